"""Progress on standard error: a bar for a terminal or notebook, and sparse lines for a log."""

import time
from typing import Any

_QUIET_SECONDS = 0.5
_SECONDS_BETWEEN_BARS = 0.1
_SECONDS_BETWEEN_LINES = 10.0


class Progress:
    """It shows nothing for work that is soon over."""

    def __init__(self, *, enabled: bool) -> None:
        self._first: tuple[float, float] | None = None  # the time and fraction of the first update
        self._next_update = time.monotonic() + _QUIET_SECONDS if enabled else float("inf")
        self._bar: Any = None

    def update(self, fraction: float, text: str) -> None:
        now = time.monotonic()
        since, begun = self._first = self._first or (now, fraction)
        if now < self._next_update:
            return
        bar = self._bar = self._bar or _new_bar()
        if bar.console.is_terminal or bar.console.is_jupyter:
            bar.start()
            bar.update(bar.task_ids[0], completed=fraction, description=text, refresh=True)
            self._next_update = now + _SECONDS_BETWEEN_BARS
        else:
            if fraction > begun:
                text += f", about {(now - since) * (1 - fraction) / (fraction - begun):.0f} s left"
            bar.console.print(f"{fraction:4.0%}  {text}", highlight=False)
            self._next_update = now + _SECONDS_BETWEEN_LINES

    def close(self) -> None:
        if self._bar is not None and self._bar.live.is_started:
            self._bar.stop()


def _new_bar() -> Any:
    import rich.console
    import rich.progress

    bar = rich.progress.Progress(
        console=rich.console.Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1.0)
    return bar

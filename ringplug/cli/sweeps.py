"""``ringplug sweep``."""

import json as json_format
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ringplug.cli.runs import split_settings, value_of
from ringplug.declare.errors import ParameterError
from ringplug.declare.units import as_quantity, is_quantity
from ringplug.sweeps.results import CSV
from ringplug.sweeps.sweep import sweep as run_sweep
from ringplug.sweeps.tables import MAX_CASES
from ringplug.tables.cells import split_unit

_RANGES: dict[str, Any] = {"log": np.geomspace, "lin": np.linspace}


def sweep(
    scenario: str,
    settings: list[str],
    table: Path | None,
    workers: int | None,
    scheduler: str | None,
    output: Path,
    json: bool,
    keep_runs: bool,
    encoding: str | None,
) -> None:
    grid = {name: _values(name, text) for name, text in split_settings(settings).items()}
    where = {"output": output, "workers": workers, "scheduler": scheduler, "encoding": encoding}
    with interruptible(f"{output / CSV} has what is done so far."):
        results = run_sweep(scenario, grid, table=table, keep_runs=keep_runs, **where)  # type: ignore[arg-type]
    cases, done = results.sizes["case"], int((results.status == "done").sum())
    counts = {"cases": cases, "done": done, "failed": cases - done, "ran": results.attrs["ran"]}
    if json:
        rest = {"seconds": results.attrs["seconds"], "results": str(output / CSV)}
        print(json_format.dumps(counts | rest))
    else:
        print("Done: {done} of {cases}. Failed: {failed}. Run this time: {ran}.".format(**counts))
        print(f"Results: {output / CSV}")


@contextmanager
def interruptible(where: str) -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        advice = "Run the same command to do the rest."
        print(f"ringplug: interrupted. {where} {advice}", file=sys.stderr)
        raise
    finally:
        signal.signal(signal.SIGTERM, before)


def _values(name: str, text: str) -> list[Any]:
    kind, *parts = text.split(":")
    if not parts:
        values = [value_of(each) for each in text.split(",")]
        if isinstance(values[0], int | float) and split_unit(text.split(",")[-1])[1]:
            raise ParameterError(f"In {name}={text}, give every value its unit, or none of them.")
        return values
    try:
        ends, unit = as_quantity(parts[:2]), ""
        if is_quantity(ends):
            ends, unit = ends.value, f" {ends.unit}"
        first, last, count = float(ends[0]), float(ends[1]), int(parts[2])
        fits = np.isfinite([first, last]).all() and (kind == "lin" or min(first, last) > 0)
    except (ValueError, IndexError):
        fits = False
    if not (fits and kind in _RANGES and len(parts) == 3 and 1 <= count <= MAX_CASES):
        raise ParameterError(
            f"Write a range as {name}=log:FIRST:LAST:COUNT with positive ends, or with lin for "
            f"even steps, a unit on both ends or neither, and a count from 1 to {MAX_CASES:,} "
            f"(got {text})."
        )
    # Rounded, so that 1e-12 in a range is the 1e-12 that one would type.
    return [
        value_of(f"{float(f'{each:.14g}')}{unit}") for each in _RANGES[kind](first, last, count)
    ]

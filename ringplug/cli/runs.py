"""``ringplug run`` and ``ringplug resume``."""

import itertools
import json as json_format
import math
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from ringplug.cli.tables import print_table
from ringplug.declare.errors import ParameterError
from ringplug.experiments.scenario import (
    SUMMARY_COLUMNS,
    Expected,
    Outcome,
    basic_summary,
    finish_stored_run,
    scenario_named,
    summary_rows,
)
from ringplug.kernels.cores import threads_by_default
from ringplug.runs.storage.checkpoint import CHECKPOINT


def run(
    scenario: str,
    settings: list[str],
    output: Path | None,
    json: bool,
    threads: int | None,
    **recording: Any,
) -> None:
    values = {name: value_of(text) for name, text in split_settings(settings).items()}
    experiment = scenario_named(scenario)(**values)
    if output is None and not json:
        candidates = (Path("runs", f"{scenario}-{number}") for number in itertools.count(1))
        output = next(each for each in candidates if not each.exists())
    with threads_by_default(threads), _running(output):
        # An outside scenario's own ``run`` need not know the options that are not given.
        given = {name: x for name, x in recording.items() if x is not None and x is not False}
        outcome = experiment.run(output, **given)
    _report(outcome.summary, experiment.expected(), output, outcome.figure_files, json)


def resume(folder: Path, until: str | None, json: bool, threads: int | None) -> None:
    with threads_by_default(threads), _running(folder):
        finished = finish_stored_run(folder, until)
    if isinstance(finished, Outcome):
        _report(finished.summary, finished.scenario.expected(), folder, finished.figure_files, json)
    else:
        _report(basic_summary(finished, finished.results), {}, folder, (), json)


def split_settings(settings: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not (name and equals):
            raise ParameterError(f"Write parameters as key=value, not {setting!r}.")
        if name in values:
            raise ParameterError(f"{name} is given twice.")
        values[name] = text
    return values


def value_of(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return None if text.lower() == "none" else text


@contextmanager
def _running(folder: Path | None) -> Iterator[None]:
    try:
        with redirect_stdout(sys.stderr):  # standard output is for the summary alone
            yield
    except (KeyboardInterrupt, SystemExit):
        saved = folder is not None and (folder / CHECKPOINT).exists()
        advice = f" Go on with: ringplug resume {shlex.quote(str(folder))}" if saved else ""
        print(f"ringplug: interrupted.{advice}", file=sys.stderr)
        raise


def _report(
    summary: dict[str, Any],
    expected: Mapping[str, Expected],
    folder: Path | None,
    figures: tuple[Path, ...],
    json: bool,
) -> None:
    if json:
        print(json_format.dumps(without_nan(summary)))
        return
    print_table(SUMMARY_COLUMNS, summary_rows(summary, expected))
    print(f"\nResults: {folder}")
    for path in figures:
        print(f"Figure:  {path}")


def without_nan(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, dict):
        return {key: without_nan(each) for key, each in value.items()}
    if isinstance(value, list):
        return [without_nan(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

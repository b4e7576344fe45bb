"""``ringplug.sweep``."""

import os
import sys
import time
import warnings
from collections.abc import Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cloudpickle

from ringplug.declare.errors import ParameterError
from ringplug.kernels.limits import usable_cores
from ringplug.runs.progress import Progress
from ringplug.sweeps import ledger, pools
from ringplug.sweeps.cases import Case, cases_of
from ringplug.sweeps.jobs import Job, job_of
from ringplug.sweeps.results import columns_of, dataset_of, write_results
from ringplug.sweeps.worker import Answer

if TYPE_CHECKING:
    import xarray

MAX_WORKERS = 512


def sweep(
    job: Any,
    grid: Mapping[str, Any] | None = None,
    *,
    table: Any = None,
    output: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    keep_runs: bool = False,
    encoding: str | None = None,
) -> "xarray.Dataset":
    """Run many cases, and return one table of their summaries, along the axis ``case``.

    ``job`` is a scenario, by its name, class or an instance, or a function that returns a dict.
    ``grid`` gives each parameter a value or a list, and every combination is run, with the last
    name changing fastest. ``table`` is a file, a DataFrame or a list of dicts, with a case in each
    row. With both, each row is run at each point of the grid. ``encoding`` is that of the file.

    Cases run in ``workers`` processes, by default one for each processor, or on the Dask cluster
    of ``scheduler``, which is an address or a Client. One that fails or crashes is recorded in
    ``status`` and ``error``. With ``output``, results go to that folder as they come, and another
    call runs only the cases that are not done. With ``keep_runs``, each case of a scenario is
    stored there as a run, and one that was killed goes on from its last checkpoint.
    """
    if not isinstance(grid, Mapping | None):
        raise ParameterError("grid must be a dict of values. For a list of cases, use table=.")
    count = worker_count(workers, scheduler)
    work = job_of(job)
    work = replace(work, run=_keeping(work, output)) if keep_runs else work
    cases = cases_of(work, grid or {}, table, encoding)
    return run_cases(work, cases, output, count, scheduler, progress)[0]


def run_cases(
    work: Job,
    cases: list[Case],
    output: str | os.PathLike[str] | None,
    count: int,
    scheduler: Any,
    progress: bool,
) -> tuple["xarray.Dataset", dict[str, Answer]]:
    """The table, and every answer that the folder has, by its key."""
    started, function = time.perf_counter(), _pickled(work.run, work.name)
    with ExitStack() as stack:
        client = None if scheduler is None else pools.client_of(scheduler, stack)
        book = ledger.Ledger({})
        if output is not None:
            book = stack.enter_context(ledger.opened(Path(output), work.name))
        _tell_of_earlier_cases(book, cases, work, progress)
        book.answers |= {
            c.key: {"status": "failed", "error": c.refusal} for c in cases if c.refusal
        }
        missing = {each.key: each for each in cases if each.key not in book.answers}
        packed = {key: _pickled(each.parameters, "A case") for key, each in missing.items()}
        if client is None:
            answers = pools.run_here(function, packed, count)
        else:
            answers = pools.run_on_cluster(function, packed, client)
        try:
            _collect(answers, missing, book, work, Progress(enabled=progress))
        finally:
            columns = columns_of(cases, book.answers)
            results = dataset_of(columns, work.name)
            results.attrs |= {"ran": len(missing), "seconds": time.perf_counter() - started}
            if output is not None:
                write_results(Path(output), columns, results)
    said = [text for case in cases if (text := book.answers[case.key].get("warnings"))]
    if said and progress:
        notice = f"{len(said)} of the cases gave a warning. The first: {said[0]}"
        print(f"ringplug: {notice}", file=sys.stderr)
    if errors := [book.answers[key]["error"] for key in missing if "error" in book.answers[key]]:
        warnings.warn(f"{len(errors)} of the cases failed. The first: {errors[0]}", stacklevel=3)
    return results, book.answers


def _keeping(work: Job, output: str | os.PathLike[str] | None) -> Any:
    if output is None:
        raise ParameterError("keep_runs needs a folder: give output= too.")
    if work.run_and_keep is None:
        raise ParameterError(
            f"keep_runs is for scenarios, and {work.name} is a function. Make it a "
            "ringplug.Scenario, or have it call model.run(output=...) and resume itself."
        )
    return partial(work.run_and_keep, Path(output).absolute(), True)


def worker_count(workers: Any, scheduler: Any) -> int:
    if workers is None:
        return usable_cores()
    if scheduler is not None:
        raise ParameterError("Give workers or scheduler, but not both.")
    if not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
        raise ParameterError(f"workers must be from 1 to {MAX_WORKERS} (got {workers!r}).")
    return workers


def _pickled(thing: Any, name: str) -> bytes:
    try:
        return bytes(cloudpickle.dumps(thing))
    except Exception as error:
        raise ParameterError(f"{name} cannot be sent to another process: {error}") from None


def _tell_of_earlier_cases(
    book: ledger.Ledger, cases: list[Case], work: Job, progress: bool
) -> None:
    reused = [book.answers[key] for key in {each.key for each in cases} & book.answers.keys()]
    if progress and book.answers:
        others = len(book.answers) - len(reused)
        left_out = (
            f" {others} more stay in {ledger.LEDGER}, but not in the table." if others else ""
        )
        print(f"ringplug: cases that are done already: {len(reused)}.{left_out}", file=sys.stderr)
    if stale := sum(each.get("edition") != work.edition for each in reused):
        warnings.warn(
            f"{work.name} has been edited since {stale} of these cases ran, and they are not run "
            "again. If their results would change, give a new output folder.",
            stacklevel=4,
        )


def _collect(
    answers: pools.Answers,
    missing: Mapping[str, Case],
    book: ledger.Ledger,
    work: Job,
    progress: Progress,
) -> None:
    with closing(answers), closing(progress):
        for done, (key, answer) in enumerate(answers, 1):
            book.add(key, missing[key].parameters, answer | {"edition": work.edition})
            progress.update(done / len(missing), f"{done:,} of {len(missing):,} cases")

"""The loop behind ``Model.run``: advance, record, checkpoint."""

import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ringplug.bridge.stepping import advance
from ringplug.declare.errors import StorageError
from ringplug.model.assembly import Assembly
from ringplug.runs.interrupts import Interrupts
from ringplug.runs.progress import Progress
from ringplug.runs.records import (
    Record,
    check_first_record,
    check_later_record,
    take_record,
    to_dataset,
)
from ringplug.runs.schedule import Schedule
from ringplug.runs.snapshot import capture
from ringplug.runs.storage.checkpoint import Tally
from ringplug.runs.storage.folder import Folder
from ringplug.runs.storage.netcdf import warn_of_stand_ins

if TYPE_CHECKING:
    import xarray

# results.nc is written whole, so it is refreshed only as often as costs this share of the time.
_SHARE_OF_TIME_FOR_RESULTS = 0.05


@dataclass
class Run:
    """What has been recorded so far, and where. It can be extended with a later schedule."""

    schedule: Schedule
    folder: Folder | None
    records: list[Record] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)

    def dataset(self) -> "xarray.Dataset":
        return to_dataset(self.records, attributes(self.tally))


def attributes(tally: Tally) -> dict[str, Any]:
    return {"steps": tally.steps} | ({"stopped": tally.stopped} if tally.stopped else {})


class Runner:
    """One uninterrupted stretch of a run."""

    def __init__(
        self, assembly: Assembly, run: Run, metadata: dict[str, Any], *, progress: bool
    ) -> None:
        self._assembly = assembly
        self._sim = assembly.sim
        self._run = run
        self._metadata = metadata
        self._latest = {name: each for record in run.records for name, each in record.items()}
        self._progress = Progress(enabled=progress)
        self._interrupts = Interrupts()
        self._checkpoint_time = self._sim.t
        self._counted_steps = self._sim.steps_done
        self._stepping_since = self._checkpoint_clock = self._results_due = time.perf_counter()

    def execute(self) -> None:
        run = self._run
        first = self._first_record()
        with ExitStack() as stack:
            stack.enter_context(self._interrupts)
            stack.callback(self._progress.close)
            if run.folder:
                stack.enter_context(run.folder.claimed())
                self._checkpoint()
            try:
                if first:
                    self._keep(first)
                while self._sim.t != run.schedule.until and not run.tally.stopped:
                    self._advance_to_next_record()
                self._checkpoint()
            except BaseException:
                with suppress(StorageError):  # the first error is the one to tell
                    self._write_results()
                raise
            self._write_results()

    def _first_record(self) -> Record | None:
        """The record of the start, if the run is new. Its size tells that of all the rest."""
        run = self._run
        first = None
        if not run.records:
            self._sim.synchronize()
            first = self._take_record()
            check_first_record(first)
            if run.folder:
                warn_of_stand_ins({*first, *(dim for each in first.values() for dim in each.dims)})
        sample = first or run.records[-1]
        size = sum(each.values.nbytes for each in sample.values() if not each.events)
        run.schedule.refuse_if_too_large(self._sim.t, size)
        return first

    def _advance_to_next_record(self) -> None:
        run = self._run
        target = run.schedule.next_record(self._sim.t)
        self._stepping_since = time.perf_counter()
        try:
            run.tally.stopped = advance(self._assembly.connection, target, self._poll)
        finally:
            self._count_stepping()
        if self._sim.t != run.records[-1]["time"].values:
            self._keep(self._take_record())
        self._look_in()

    def _take_record(self) -> Record:
        record = take_record(self._assembly, self._run.schedule.columns, self._run.tally.labels)
        check_later_record(record, self._latest)
        self._latest |= record
        return record

    def _keep(self, record: Record) -> None:
        run = self._run
        if run.folder:
            at_an_end = not run.records or run.tally.stopped or self._sim.t == run.schedule.until
            run.folder.append(
                record, self._sim if run.schedule.columns != () or at_an_end else None
            )
        run.records.append(record)

    def _count_stepping(self) -> None:
        now, tally = time.perf_counter(), self._run.tally
        tally.seconds += now - self._stepping_since
        tally.steps += self._sim.steps_done - self._counted_steps
        self._stepping_since, self._counted_steps = now, self._sim.steps_done

    def _poll(self) -> None:
        self._count_stepping()
        try:
            self._look_in()
        finally:
            self._stepping_since = time.perf_counter()

    def _look_in(self) -> None:
        schedule, t = self._run.schedule, self._sim.t
        whole = schedule.until - schedule.origin
        self._progress.update((t - schedule.origin) / whole if whole else 1.0, f"t = {t:.6g}")
        interrupted = self._interrupts.received is not None
        if (
            interrupted
            or schedule.checkpoint_due(self._checkpoint_time, t)
            or time.perf_counter() - self._checkpoint_clock >= schedule.checkpoint_seconds
        ):
            self._checkpoint()
            if interrupted:
                self._interrupts.raise_if_received()
            if time.perf_counter() >= self._results_due:
                self._write_results()

    def _checkpoint(self) -> None:
        run = self._run
        if run.folder:
            run.folder.checkpoint(capture(self._assembly), run.schedule, run.tally, self._metadata)
        self._checkpoint_time, self._checkpoint_clock = self._sim.t, time.perf_counter()

    def _write_results(self) -> None:
        if self._run.folder and self._run.records:
            began = time.perf_counter()
            self._run.folder.write_results(self._run.dataset())
            self._results_due = began + (time.perf_counter() - began) / _SHARE_OF_TIME_FOR_RESULTS

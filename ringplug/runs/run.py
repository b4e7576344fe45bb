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
from ringplug.runs.records import Record, take_record
from ringplug.runs.results import Results
from ringplug.runs.room import Memory, check_disk
from ringplug.runs.scene import scene_of
from ringplug.runs.schedule import Schedule
from ringplug.runs.snapshot import capture
from ringplug.runs.storage.checkpoint import Tally
from ringplug.runs.storage.folder import Folder
from ringplug.runs.storage.netcdf import warn_of_stand_ins

if TYPE_CHECKING:
    import xarray

# results.nc is refreshed only as often as costs this share of the time.
_SHARE_OF_TIME_FOR_RESULTS = 0.05


@dataclass
class Run:
    """What has been recorded so far, and where. It can be extended with a later schedule."""

    schedule: Schedule
    folder: Folder | None
    results: Results
    tally: Tally = field(default_factory=Tally)

    def dataset(self) -> "xarray.Dataset":
        return self.results.dataset(self.tally.attributes())


class Runner:
    """One uninterrupted stretch of a run."""

    def __init__(
        self, assembly: Assembly, run: Run, metadata: dict[str, Any], *, progress: bool
    ) -> None:
        self._assembly = assembly
        self._sim = assembly.sim
        self._run = run
        self._metadata = metadata
        self._times = run.results.outline.times
        self._memory = Memory(run.results)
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
        if not self._times:
            self._sim.synchronize()
            first = self._take_record()
            if run.folder:
                warn_of_stand_ins({*first, *(dim for each in first.values() for dim in each.dims)})
        run.tally.scene = scene_of(self._assembly, run.tally.labels)
        sample, schedule = first or run.results.records[-1], run.schedule
        to_come = schedule.records_after(self._sim.t)
        if run.folder:
            archived = self._sim.N / schedule.records_per_snapshot if schedule.columns != () else 0
            check_disk(run.folder.path, sample, to_come, archived)
        else:
            self._memory.check(sample, to_come)
        return first

    def _advance_to_next_record(self) -> None:
        run = self._run
        target = run.schedule.next_record(self._sim.t)
        self._stepping_since, self._interrupts.stepping = time.perf_counter(), True
        try:
            run.tally.stopped = advance(self._assembly.connection, target, self._poll)
        finally:
            self._count_stepping()
            self._interrupts.stepping = False
        if self._sim.t != self._times[-1]:
            self._keep(record := self._take_record())
            if not (run.folder or run.tally.stopped or self._sim.t == run.schedule.until):
                self._memory.check(record, run.schedule.records_after(self._sim.t))
        self._look_in()

    def _take_record(self) -> Record:
        record = take_record(self._assembly, self._run.schedule.columns, self._run.tally.labels)
        self._run.results.outline.check(record)
        return record

    def _keep(self, record: Record) -> None:
        run, count = self._run, len(self._times)
        if not run.folder:
            return run.results.add(record)
        at_an_end = not count or run.tally.stopped or self._sim.t == run.schedule.until
        due = run.schedule.columns != () and count % run.schedule.records_per_snapshot == 0
        run.folder.append(record, self._sim if due or at_an_end else None)

    def _count_stepping(self) -> None:
        now, tally = time.perf_counter(), self._run.tally
        tally.seconds += now - self._stepping_since
        tally.steps += self._sim.steps_done - self._counted_steps
        self._stepping_since, self._counted_steps = now, self._sim.steps_done

    def _poll(self) -> None:
        self._count_stepping()
        self._interrupts.stepping = False
        try:
            self._sim.process_messages()  # so that no checkpoint is ahead of a kernel's warning
            self._look_in()
        finally:
            self._stepping_since, self._interrupts.stepping = time.perf_counter(), True

    def _look_in(self) -> None:
        schedule, t = self._run.schedule, self._sim.t
        whole = schedule.until - schedule.origin
        self._progress.update((t - schedule.origin) / whole if whole else 1.0, f"t = {t:.6g}")
        interrupted = self._interrupts.error is not None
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
        if self._run.folder and self._times:
            began = time.perf_counter()
            self._run.folder.write_results(self._run.tally)
            self._results_due = began + (time.perf_counter() - began) / _SHARE_OF_TIME_FOR_RESULTS

"""Whether a run's records will fit in memory, or on the disk."""

import shutil
from functools import cached_property
from pathlib import Path

from ringplug.declare.errors import ParameterError
from ringplug.kernels.limits import usable_memory
from ringplug.runs.records import Record
from ringplug.runs.results import Results, memory_for

MAX_RECORDS = 1_000_000
MAX_BYTES = 4 * 2**30
_ALWAYS_FITS = 2**25  # bytes
_LABEL_BYTES = 50  # of a variable in the journal, at the least
_SNAPSHOT_BYTES = 112  # of a particle
_FEWER = "raise 'every', or name fewer columns in 'record'"


class Memory:
    """The room for a run without a folder."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._numbers = 0  # bytes, without what Python wraps them in

    def check(self, record: Record, to_come: float) -> None:
        """Count a record in, and refuse to go on if as many more like it would not fit."""
        self._numbers += sum(each.values.nbytes for each in record.values())
        lasting = _without_events(record)  # events may not go on as they have begun
        count = len(self._results.outline.times) + to_come
        numbers = self._numbers + to_come * sum(each.values.nbytes for each in lasting.values())
        needed = self._results.held_bytes + to_come * memory_for(lasting)
        if count > MAX_RECORDS or numbers > MAX_BYTES:
            limit = f"the limits are {MAX_RECORDS:,} records and {MAX_BYTES // 2**30} GiB"
        elif needed > _ALWAYS_FITS and needed > self._allowed:
            numbers, limit = needed, f"there is room for {self._allowed / 2**30:.3g} GiB"
        else:
            return
        kept = " model.results has the records so far." if self._results.records else ""
        raise ParameterError(
            f"This run would make {count:.3g} records, {numbers / 2**30:.3g} GiB in all, and in "
            f"memory {limit}. Store it with output=, {_FEWER}.{kept}"
        )

    @cached_property
    def _allowed(self) -> float:
        """The other half is for reading them."""
        return (self._results.held_bytes + usable_memory()) / 2


def check_disk(folder: Path, record: Record, to_come: float, snapshot_particles: float) -> None:
    """Refuse a run that the disk cannot hold. Its values are in the journal and in results.nc."""
    each = sum(2 * each.values.nbytes + _LABEL_BYTES for each in _without_events(record).values())
    needed = to_come * (each + _SNAPSHOT_BYTES * snapshot_particles)
    free = shutil.disk_usage(next(x for x in (folder, *folder.parents) if x.exists())).free
    if needed > max(free, _ALWAYS_FITS):
        raise ParameterError(
            f"This run would make {to_come:.3g} records, which need {needed / 2**30:.3g} GiB, and "
            f"the disk of {folder} has {free / 2**30:.3g} GiB free. Make room, raise "
            f"'records_per_snapshot', {_FEWER}."
        )


def _without_events(record: Record) -> Record:
    return {name: each for name, each in record.items() if not each.events}

"""All the records of a run, in memory or on the disk."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ringplug.runs.labels import PARTICLE_AXIS
from ringplug.runs.outline import Outline
from ringplug.runs.records import Record, read_whole

if TYPE_CHECKING:
    import xarray

    from ringplug.runs.arrays import Recorded

# Results up to this size are simply held, which is quicker and needs no open file.
_SMALL_BYTES = 16 * 2**20
_BYTES_AROUND_AN_ARRAY = 256


class OnDisk(Sequence[Record]):
    @abstractmethod
    def open(self) -> None:
        """Get ready to be read, for as long as this lives."""


def memory_for(record: Record) -> int:
    return sum(each.values.nbytes + _BYTES_AROUND_AN_ARRAY for each in record.values())


class Results:
    """With a journal, it holds the records themselves only while they are few and small."""

    def __init__(self, journal: OnDisk | None = None) -> None:
        self.outline = Outline()
        self.held_bytes = 0
        self._held: list[Record] | None = []
        self._journal = journal

    @property
    def records(self) -> Sequence[Record]:
        return self._journal or () if self._held is None else self._held

    @property
    def is_held(self) -> bool:
        return self._held is not None

    def add(self, record: Record) -> None:
        """Take in a record, which the journal has already if there is one."""
        if self._held is not None:
            self.held_bytes += memory_for(record)
            if self._journal is not None and self.held_bytes > _SMALL_BYTES:
                self._journal.open()
                self._held = None
            else:
                record = read_whole(record)
        self.outline.add(record)
        if self._held is not None:
            self._held.append(record)

    def arrays(self) -> "list[Recorded]":
        from ringplug.runs.arrays import arrays_of

        return arrays_of(self.records, self.outline)

    def dataset(self, attributes: Mapping[str, Any]) -> "xarray.Dataset":
        """Return the results by time and particle. Large ones are read only on demand."""
        from ringplug.runs.arrays import in_memory, on_demand

        arrays = self.arrays()
        small = sum(each.size * each.dtype.itemsize for each in arrays) <= _SMALL_BYTES
        data = in_memory(arrays) if small and self.is_held else on_demand(arrays)
        data.attrs.update(attributes)
        return data


class Records(Sequence["xarray.Dataset"]):
    """A run's records one by one. Each is a Dataset of the particles and events of its time alone.

    It comes from ``model.records`` or `load_records`.
    """

    def __init__(self, results: Results) -> None:
        self._results = results

    def __len__(self) -> int:
        return len(self._results.outline.times)

    @overload
    def __getitem__(self, index: int) -> "xarray.Dataset": ...
    @overload
    def __getitem__(self, index: slice) -> "list[xarray.Dataset]": ...
    def __getitem__(self, index: int | slice) -> "xarray.Dataset | list[xarray.Dataset]":
        import xarray

        from ringplug.runs.arrays import ID_LABELS

        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"The run has {len(self)} records, so there is no record {index}.")
        variables = {
            name: (each.dims, np.array(each.values), {"units": each.units, "long_name": each.help})
            for name, each in self._results.records[index % len(self)].items()
        }
        coordinates = {"time": variables.pop("time")}
        if "id" in variables:
            coordinates[PARTICLE_AXIS] = (*variables.pop("id")[:2], ID_LABELS)
        return xarray.Dataset(variables, coordinates)

    def __repr__(self) -> str:
        return f"<ringplug.Records: {len(self)}>"

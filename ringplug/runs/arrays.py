"""A run's variables as arrays over all its records, of which only the part asked for is read."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from ringplug.runs.labels import PARTICLE_AXIS
from ringplug.runs.outline import Form, Log, Outline
from ringplug.runs.records import Record

Indices = NDArray[np.intp]

ID_LABELS = {"units": "1", "long_name": "particle id"}


class Recorded(BackendArray):
    """One variable, as it was when this was made. What a record lacks is NaN."""

    def __init__(self, name: str, form: Form, axes: Mapping[str, int]) -> None:
        self.name = name
        self.dims, self.shape = tuple(axes), tuple(axes.values())
        self.attrs = {"units": form.units, "long_name": form.help}
        #: The share of its places that have a value.
        self.filled = form.size / places if (places := math.prod(self.shape)) else 1.0
        is_text = form.dtype.kind == "U"
        self.dtype = form.dtype if self.filled == 1 or is_text else np.dtype(float)

    @abstractmethod
    def read(self, *wanted: Indices) -> NDArray[Any]:
        """Return the values at every combination of the indices, which rise along each axis."""

    def read_all(self) -> NDArray[Any]:
        return self.read(*map(np.arange, self.shape))

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read_key)

    def __deepcopy__(self, _: object) -> Self:
        return self  # it never changes

    def _read_key(self, key: tuple[Any, ...]) -> NDArray[Any]:
        wanted = [
            np.arange(*each.indices(length)) if isinstance(each, slice) else np.asarray(each)
            for each, length in zip(key, self.shape, strict=True)
        ]
        values = self.read(*map(np.atleast_1d, wanted))
        return values.reshape([len(each) for each in wanted if each.ndim])

    def _blank(self, wanted: Sequence[Indices]) -> NDArray[Any]:
        shape = tuple(map(len, wanted))
        if self.dtype.kind == "f" and self.filled < 1:
            return np.full(shape, np.nan)
        return np.zeros(shape, self.dtype)


class Known(Recorded):
    """A coordinate, whose values are at hand."""

    def __init__(self, name: str, form: Form, values: NDArray[Any]) -> None:
        super().__init__(name, form, {name: len(values)})
        self.values, self.dtype, self.filled = values, values.dtype, 1.0

    def read(self, *wanted: Indices) -> NDArray[Any]:
        return self.values[wanted]


class Stacked(Recorded):
    """A variable by time, and perhaps by particle."""

    def __init__(
        self, name: str, form: Form, records: Sequence[Record], count: int, ids: NDArray[np.int64]
    ) -> None:
        axes = dict(zip(form.dims, form.shape, strict=True))
        if PARTICLE_AXIS in axes:
            axes[PARTICLE_AXIS] = len(ids)
        super().__init__(name, form, {"time": count} | axes)
        self._records, self.ids = records, ids

    def read(self, *wanted: Indices) -> NDArray[Any]:
        result, whole = self._blank(wanted), self.shape[1:]
        takes_all = all(
            len(each) == length and (np.diff(each) == 1).all()
            for each, length in zip(wanted[1:], whole, strict=True)
        )
        for row, index in enumerate(wanted[0].tolist() if result.size else ()):
            record = self._records[index]
            if (variable := record.get(self.name)) is None:
                continue
            if takes_all and variable.values.shape == whole:
                result[row] = np.asarray(variable.values)
            else:
                self._copy(record, variable.values, wanted[1:], result[row])
        return result

    def _copy(
        self, record: Record, values: Any, wanted: Sequence[Indices], target: NDArray[Any]
    ) -> None:
        places, sources = [], []
        for dim, indices, length in zip(self.dims[1:], wanted, values.shape, strict=True):
            found = indices < length
            if dim == PARTICLE_AXIS and 0 < length < len(self.ids):
                present, ids = np.asarray(record["id"].values), self.ids[indices]
                indices = np.searchsorted(present, ids)
                found = present.take(indices, mode="clip") == ids
            places.append(np.flatnonzero(found))
            sources.append(indices[found])
        if all(map(len, sources)):
            first, last = sources[0][[0, -1]]
            part = values[first : last + 1]
            target[np.ix_(*places)] = part[np.ix_(sources[0] - first, *sources[1:])]


class Joined(Recorded):
    """A column of a log of events. It is blank for those from before the log had it."""

    def __init__(self, name: str, form: Form, records: Sequence[Record], log: Log) -> None:
        shape = (log.length, *form.shape[1:])
        super().__init__(name, form, dict(zip(form.dims, shape, strict=True)))
        self._records, self._log = records, log

    def read(self, *wanted: Indices) -> NDArray[Any]:
        result, events = self._blank(wanted), wanted[0]
        starts = np.r_[0, np.array(self._log.ends)]
        parts, firsts = np.unique(np.searchsorted(starts, events, "right") - 1, return_index=True)
        for part, first, end in zip(parts, firsts, [*firsts[1:], len(events)], strict=False):
            if variable := self._records[self._log.records[part]].get(self.name):
                rows = events[first:end] - starts[part]
                result[first:end] = np.asarray(variable.values)[np.ix_(rows, *wanted[1:])]
        return result


def arrays_of(records: Sequence[Record], outline: Outline) -> list[Recorded]:
    """Return every variable and coordinate of the results."""
    count, ids = len(outline.times), np.array(outline.ids or (), np.int64)
    arrays: list[Recorded] = []
    for name, form in outline.forms.items():
        if name == "time":
            arrays.append(Known(name, form, np.array(outline.times)))
        elif form.events:
            arrays.append(Joined(name, form, records, outline.logs[form.dims[0]]))
        elif form.dims == (name,):
            arrays.append(Known(name, form, np.array(records[form.latest][name].values)))
        else:
            arrays.append(Stacked(name, form, records, count, ids))
    if outline.ids is not None:
        form = Form(
            (PARTICLE_AXIS,),
            False,
            ids.dtype,
            ids.shape,
            ID_LABELS["units"],
            ID_LABELS["long_name"],
        )
        arrays.append(Known(PARTICLE_AXIS, form, ids))
    return arrays


def in_memory(arrays: Sequence[Recorded]) -> xarray.Dataset:
    return xarray.Dataset({each.name: (each.dims, each.read_all(), each.attrs) for each in arrays})


def on_demand(arrays: Sequence[Recorded]) -> xarray.Dataset:
    return xarray.open_dataset(arrays, engine=_Backend)  # type: ignore[arg-type]


def _lazy(array: Recorded) -> Any:
    return array.values if isinstance(array, Known) else indexing.LazilyIndexedArray(array)


class _Backend(BackendEntrypoint):
    def open_dataset(self, arrays: Any, *, drop_variables: Any = None) -> xarray.Dataset:
        return xarray.Dataset({each.name: (each.dims, _lazy(each), each.attrs) for each in arrays})

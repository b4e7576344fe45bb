"""results.nc, to which only the records that it lacks are added.

Every axis can grow, and the values lie in chunks. A chunk in which no particle was alive is never
written, and reads as NaN. So a run with turnover takes about the room of its records.
"""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5netcdf
import h5py
import numpy as np

from ringplug.runs.arrays import Indices, Known, Recorded, Stacked
from ringplug.runs.labels import PARTICLE_AXIS
from ringplug.runs.records import Record
from ringplug.runs.results import Results
from ringplug.runs.storage.files import replacing
from ringplug.runs.storage.growing import Draft, growing
from ringplug.runs.storage.netcdf import storable_names

_LEAST_CHUNK = 256  # values
_WIDEST_CHUNK = 4096  # particles
_MOST_AT_ONCE = 2**20  # values
_SPARSE = 0.5  # a variable with less than this share of its values is compressed
_ATTRIBUTES = ("steps", "stopped")
_NOT_A_COORDINATE = "_nc4_non_coord_"  # netCDF's prefix for a variable that is named as an axis


class _Unfit(Exception):
    """The file is damaged or from an earlier release, or a variable has changed its form."""


def update_results(path: Path, results: Results, attributes: Mapping[str, Any]) -> None:
    writer = _Writer(results, attributes)
    if path.exists():
        with suppress(_Unfit):
            with growing(path) as draft:
                writer.add_to(draft)
            return
    with replacing(path) as file:
        file.write(writer.empty_file())
        file.flush()
        draft = Draft(file)
        writer.add_to(draft, is_new=True)
        draft.finish(file)


def discard_if_ahead(path: Path, count: int) -> None:
    """Remove a file with more than ``count`` records, as those beyond may turn out otherwise."""
    with suppress(OSError, KeyError), path.open("rb") as raw, h5py.File(raw) as file:
        if len(file["time"]) <= count:
            return
    path.unlink(missing_ok=True)


class _Writer:
    def __init__(self, results: Results, attributes: Mapping[str, Any]) -> None:
        self._records, self._attributes = results.records, attributes
        self._arrays = results.arrays()
        self._sizes = {
            dim: length
            for each in self._arrays
            for dim, length in zip(each.dims, each.shape, strict=True)
        }
        names = dict.fromkeys([*(each.name for each in self._arrays), *self._sizes])
        self._names = {name: name for name in names} | storable_names(names)
        self._most_particles = results.outline.most_particles

    def empty_file(self) -> bytes:
        with h5netcdf.File(content := io.BytesIO(), "w") as file:
            file.dimensions = {self._names[dim]: None for dim in self._sizes}
            for each in self._arrays:
                variable = file.create_variable(
                    self._names[each.name],
                    tuple(self._names[dim] for dim in each.dims),
                    _stored_type(each),
                    fillvalue=np.nan if each.dtype.kind == "f" else None,
                    chunks=self._chunk_of(each),
                    **({"compression": "gzip", "compression_opts": 1} if _is_sparse(each) else {}),
                )
                # By that attribute, xarray makes booleans of the bytes again.
                variable.attrs.update(
                    each.attrs | ({"dtype": "bool"} if each.dtype == bool else {})
                )
        return content.getvalue()

    def add_to(self, draft: Draft, *, is_new: bool = False) -> None:
        try:
            file = h5py.File(draft, "r+", rdcc_nbytes=0)
        except OSError as error:
            raise _Unfit from error
        with file:
            file.flush()
            draft.kept = draft.size  # without what a crash has left beyond its end
            stored = [self._stored(file, each) for each in self._arrays]
            if not is_new:
                self._check(file, stored)
            begun = [len(each) for each in stored]
            for dim, length in self._sizes.items():
                if file[self._names[dim]].ndim == 1:
                    file[self._names[dim]].resize((length,))
            for array, target, first in zip(self._arrays, stored, begun, strict=True):
                target.resize(array.shape)
                for wanted in self._tiles(array, target, first):
                    _write(target, wanted, array.read(*wanted))
                    draft.raise_if_failed()
            for name in _ATTRIBUTES:
                file.attrs.pop(name, None)
            file.attrs.update(self._attributes)

    def _chunk_of(self, array: Recorded) -> tuple[int, ...]:
        most = max(self._most_particles, 1)
        width = math.ceil(most / math.ceil(most / _WIDEST_CHUNK))
        if array.name == PARTICLE_AXIS:
            return (max(width, _LEAST_CHUNK),)
        row = [
            width if dim == PARTICLE_AXIS else max(length, 1)
            for dim, length in zip(array.dims[1:], array.shape[1:], strict=True)
        ]
        return max(_LEAST_CHUNK // math.prod(row), 1), *row

    def _stored(self, file: h5py.File, array: Recorded) -> Any:
        name = self._names[array.name]
        return file.get(_NOT_A_COORDINATE + name, file.get(name))

    def _can_grow(self, stored: h5py.Dataset | None, array: Recorded) -> bool:
        return bool(
            stored is not None
            and stored.maxshape == (None,) * array.ndim
            and stored.dtype == _stored_type(array)
            and all(np.less_equal(stored.shape, array.shape))
            and all(np.less_equal(self._chunk_of(array)[1:], np.multiply(stored.chunks[1:], 8)))
            and (stored.compression or not _is_sparse(array))
            and all(_text(stored.attrs.get(key)) == text for key, text in array.attrs.items())
        )

    def _check(self, file: h5py.File, stored: Sequence[h5py.Dataset | None]) -> None:
        if not all(map(self._can_grow, stored, self._arrays)):
            raise _Unfit
        times = file["time"]
        if len(times) and times[-1] != np.asarray(self._records[len(times) - 1]["time"].values):
            raise _Unfit

    def _tiles(self, array: Recorded, target: h5py.Dataset, first: int) -> Iterator[list[Indices]]:
        """Yield the indices of the values that the file lacks, in parts that fit in memory."""
        if isinstance(array, Known) and array.name not in ("time", PARTICLE_AXIS):
            first = 0  # it is the latest record's
        count = array.shape[0]
        if isinstance(array, Stacked) and PARTICLE_AXIS in array.dims and _is_sparse(array):
            width = target.chunks[array.dims.index(PARTICLE_AXIS)]
            for rows, particles in _inhabited(self._records, range(first, count), array.ids, width):
                yield [
                    rows if dim == "time" else particles if dim == PARTICLE_AXIS else np.arange(n)
                    for dim, n in zip(array.dims, array.shape, strict=True)
                ]
        elif array.size:
            step = max(_MOST_AT_ONCE // math.prod(array.shape[1:]), 1)
            for start in range(first, count, step):
                yield [np.arange(start, min(start + step, count)), *map(np.arange, array.shape[1:])]


def _stored_type(array: Recorded) -> Any:
    return {"b": np.int8, "U": h5py.string_dtype()}.get(array.dtype.kind, array.dtype)


def _is_sparse(array: Recorded) -> bool:
    return array.filled < _SPARSE and array.dtype.kind == "f"


def _inhabited(
    records: Sequence[Record], indices: range, ids: Indices, width: int
) -> Iterator[tuple[Indices, Indices]]:
    """Yield stretches of records, each with all the particles of the chunks that it lives in."""

    def tile(end: int) -> tuple[Indices, Indices]:
        particles = (np.array(sorted(chunks), int)[:, None] * width + np.arange(width)).ravel()
        return np.arange(start, end), particles[particles < len(ids)]

    start, chunks, needed = indices.start, set[int](), 0
    for index in indices:
        present = record["id"].values if "id" in (record := records[index]) else ()
        own = set(np.unique(np.searchsorted(ids, np.asarray(present)) // width).tolist())
        written = (index + 1 - start) * len(chunks | own)
        if chunks and written > min(2 * (needed + len(own)), _MOST_AT_ONCE // width):
            yield tile(index)
            start, chunks, needed = index, set(), 0
        chunks, needed = chunks | own, needed + len(own)
    if chunks:
        yield tile(indices.stop)


def _write(target: h5py.Dataset, wanted: Sequence[Indices], values: np.ndarray) -> None:
    """Write each block of neighbouring indices in one go."""
    values = values.astype(target.dtype, copy=False)
    blocks = [np.r_[0, np.flatnonzero(np.diff(each) > 1) + 1, len(each)] for each in wanted]
    for corner in np.ndindex(*(len(each) - 1 for each in blocks)):
        parts = [slice(*edges[k : k + 2]) for edges, k in zip(blocks, corner, strict=True)]
        places = [
            slice(x[at.start], x[at.stop - 1] + 1) for x, at in zip(wanted, parts, strict=True)
        ]
        target[tuple(places)] = values[tuple(parts)]


def _text(value: Any) -> Any:
    return "" if isinstance(value, h5py.Empty) else value

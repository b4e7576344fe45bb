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
_MOST_AT_ONCE, _MOST_TEXTS = 2**20, 2**15  # values; each text becomes an object
_SPARSE = 0.5  # a variable with less than this share of its values is compressed
_ATTRIBUTES = ("steps", "stopped")
_NOT_A_COORDINATE = "_nc4_non_coord_"  # netCDF's prefix for a variable that is named as an axis


class _Unfit(Exception):
    """The file is damaged or from an earlier release, or a variable has changed its form."""


def update_results(
    path: Path, results: Results, attributes: Mapping[str, Any], *, trusted: bool
) -> None:
    """Add to the file, or write it anew. Unless it is ``trusted``, its values are checked first."""
    writer = _Writer(results, attributes)
    if path.exists():
        with suppress(_Unfit):
            with growing(path) as draft:
                try:
                    writer.add_to(draft, check_form=True, check_values=not trusted)
                except (OSError, RuntimeError, KeyError, ValueError) as error:  # of HDF5's
                    draft.raise_if_failed()
                    raise _Unfit from error
            return
    with replacing(path) as file:
        file.write(writer.empty_file())
        file.flush()
        draft = Draft(file)
        writer.add_to(draft)
        draft.finish(file)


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

    def add_to(self, draft: Draft, *, check_form: bool = False, check_values: bool = False) -> None:
        with h5py.File(draft, "r+", rdcc_nbytes=0) as file:
            file.flush()
            draft.kept = draft.size  # without what a crash has left beyond its end
            stored = [self._stored(file, each) for each in self._arrays]
            if check_form and not all(map(self._can_grow, stored, self._arrays)):
                raise _Unfit
            begun = list(map(_kept_rows, stored, self._arrays))
            for dim, length in self._sizes.items():
                if file[self._names[dim]].ndim == 1:
                    file[self._names[dim]].resize((length,))
            for array, target, first in zip(self._arrays, stored, begun, strict=True):
                target.resize(array.shape)
                for place, values in self._blocks(array, target, range(first * check_values)):
                    if not _are_equal(target, place, values):
                        raise _Unfit
                for place, values in self._blocks(array, target, range(first, array.shape[0])):
                    target[place] = values.astype(target.dtype, copy=False)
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

    def _blocks(
        self, array: Recorded, target: h5py.Dataset, rows: range
    ) -> Iterator[tuple[tuple[slice, ...], np.ndarray]]:
        """Yield the values of these rows in blocks, each with its place in the file."""
        for wanted in self._tiles(array, target, rows):
            values = array.read(*wanted)
            edges = [np.r_[0, np.flatnonzero(np.diff(each) > 1) + 1, len(each)] for each in wanted]
            for corner in np.ndindex(*(len(each) - 1 for each in edges)):
                parts = [slice(*each[k : k + 2]) for each, k in zip(edges, corner, strict=True)]
                ends = (each[part][[0, -1]] for each, part in zip(wanted, parts, strict=True))
                yield tuple(slice(first, last + 1) for first, last in ends), values[tuple(parts)]

    def _tiles(self, array: Recorded, target: h5py.Dataset, rows: range) -> Iterator[list[Indices]]:
        """Yield the indices that may have values in these rows, in parts that fit in memory."""
        if isinstance(array, Stacked) and PARTICLE_AXIS in array.dims and _is_sparse(array):
            width = target.chunks[array.dims.index(PARTICLE_AXIS)]
            for times, particles in _inhabited(self._records, rows, array.ids, width):
                yield [
                    times if dim == "time" else particles if dim == PARTICLE_AXIS else np.arange(n)
                    for dim, n in zip(array.dims, array.shape, strict=True)
                ]
        elif array.size:
            most = _MOST_TEXTS if array.dtype.kind == "U" else _MOST_AT_ONCE
            step = max(most // math.prod(array.shape[1:]), 1)
            for start in rows[::step]:
                some = np.arange(start, min(start + step, rows.stop))
                yield [some, *map(np.arange, array.shape[1:])]


def _kept_rows(stored: h5py.Dataset, array: Recorded) -> int:
    """Return how many rows stay as they are. The labels of an axis are the latest record's."""
    is_labels = isinstance(array, Known) and array.name not in ("time", PARTICLE_AXIS)
    return 0 if is_labels else len(stored)


def _are_equal(stored: h5py.Dataset, place: tuple[slice, ...], values: np.ndarray) -> bool:
    if values.dtype.kind == "U":
        return np.array_equal(stored.asstr()[place], values)
    return np.array_equal(stored[place], values, equal_nan=True)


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


def _text(value: Any) -> Any:
    return "" if isinstance(value, h5py.Empty) else value

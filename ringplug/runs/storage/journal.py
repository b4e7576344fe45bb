"""The records, appended one by one. A crash can tear the last, and never those before it."""

import json
import math
import os
import struct
import weakref
import zlib
from array import array
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug.declare.errors import StorageError
from ringplug.runs.records import Record, Variable, read_whole
from ringplug.runs.results import OnDisk
from ringplug.runs.storage.files import writing

JOURNAL = "records.bin"
_FRAME = struct.Struct("<QI")  # the length and CRC-32 of the record that follows
# A longer record ends with its running CRC-32 after each block, so that a part can be checked.
_BLOCK = 16384
_SUM = struct.Struct("<I")


class Frame(NamedTuple):
    length: int
    checksum: int


class Journal(OnDisk):
    """Once it is open, it can still be read after its file has been moved or deleted."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._starts, self._checksums = array("q", [0]), array("I")
        self._descriptor = -1
        self._closer: Any = None

    @property
    def size(self) -> int:
        """The bytes that its records fill."""
        return self._starts[-1]

    def write(self, record: Record) -> Frame:
        """Append a record to the file. It belongs to the journal only after `admit`."""
        forms = tuple(
            (name, each.values.dtype.str, each.values.shape, *each[1:])
            for name, each in record.items()
        )
        body = b"".join([_header_for(forms), *(each.values.tobytes() for each in record.values())])
        checksum, sums, view = 0, bytearray(), memoryview(body)
        for start in range(0, len(body), _BLOCK):
            checksum = zlib.crc32(view[start : start + _BLOCK], checksum)
            sums += _SUM.pack(checksum) if len(body) > _BLOCK else b""
        frame = Frame(len(body) + len(sums), zlib.crc32(sums, checksum))
        with writing(self.path), self.path.open("ab") as file:
            file.writelines((_FRAME.pack(*frame), body, sums))
        return frame

    def admit(self, frame: Frame) -> None:
        self._starts.append(self.size + _FRAME.size + frame.length)
        self._checksums.append(frame.checksum)

    def read_on(self, limit: float, *, thorough: bool) -> Iterator[Record]:
        """Yield and admit the records that end within ``limit`` bytes, up to a damaged one.

        Unless it is ``thorough``, a long record's values are checked only when they are read.
        """
        if not self.path.exists():
            return
        self.open()
        limit = min(limit, os.fstat(self._descriptor).st_size)
        while self.size + _FRAME.size < limit:
            frame = Frame(*_FRAME.unpack(self.read(self.size, _FRAME.size)))
            if not 0 < frame.length <= limit - self.size - _FRAME.size:
                return
            try:
                record = StoredRecord(self, self.size, frame)
                if thorough or not record.has_sums:
                    record.check_whole()
            except StorageError:
                return
            self.admit(frame)
            yield record

    def open(self) -> None:
        if self._descriptor < 0:
            try:
                self._descriptor = os.open(self.path, os.O_RDONLY)
            except OSError as error:
                raise StorageError(f"Cannot read {self.path}: {error.strerror}.") from error
            self._closer = weakref.finalize(self, os.close, self._descriptor)

    def close(self) -> None:
        if self._closer:
            self._closer()
        self._descriptor = -1

    def read(self, start: int, length: int) -> bytes:
        data = os.pread(self._descriptor, length, start)
        if len(data) < length:
            raise self.damaged()
        return data

    def damaged(self) -> StorageError:
        return StorageError(
            f"{self.path} is truncated or damaged, or it has changed since it was loaded. Load it "
            "again, or restore it from a copy."
        )

    def __len__(self) -> int:
        return len(self._checksums)

    def __getitem__(self, index: Any) -> Any:
        index = range(len(self))[index]
        start, end = self._starts[index], self._starts[index + 1]
        return StoredRecord(self, start, Frame(end - start - _FRAME.size, self._checksums[index]))

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled by its path, unless the file is no longer there."""
        if self.path.exists():
            return _reopened, (self.path, self._starts, self._checksums)
        return list, ([read_whole(each) for each in self],)


def _reopened(path: Path, starts: "array[int]", checksums: "array[int]") -> Journal:
    journal = Journal(path)
    journal._starts, journal._checksums = starts, checksums
    journal.open()
    return journal


class _Place(NamedTuple):
    start: int  # within the record
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    description: tuple[Any, ...]  # the rest of a `Variable`


class StoredRecord(Mapping[str, Variable]):
    """A record of which only the beginning has been read."""

    def __init__(self, journal: Journal, start: int, frame: Frame) -> None:
        self._journal, self._start, self._frame = journal, start + _FRAME.size, frame
        framed = journal.read(start, _FRAME.size + min(frame.length, _BLOCK))
        self._first = head = framed[_FRAME.size :]
        while b"\n" not in head and len(head) < frame.length:
            head = journal.read(self._start, min(2 * len(head), frame.length))
        try:
            self._places, self._size = _places_in(head[: head.index(b"\n") + 1])
        except (ValueError, TypeError, AttributeError, SyntaxError) as error:
            raise journal.damaged() from error
        self.has_sums = frame.length == self._size + _SUM.size * -(-self._size // _BLOCK)
        fits = self.has_sums or frame.length == self._size
        if not fits or _FRAME.unpack_from(framed) != frame:
            raise journal.damaged()
        if self.has_sums:
            self._first = self._checked(0, len(head))

    def check_whole(self) -> None:
        checksum, length = zlib.crc32(self._first), self._frame.length
        for start in range(len(self._first), length, 256 * _BLOCK):
            part = self._journal.read(self._start + start, min(256 * _BLOCK, length - start))
            checksum = zlib.crc32(part, checksum)
        if checksum != self._frame.checksum:
            raise self._journal.damaged()

    def read(self, start: int, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        end = start + count * dtype.itemsize
        if end <= len(self._first):
            return np.frombuffer(self._first, dtype, count, start)
        if not self.has_sums:  # so it was checked as a whole when the journal was opened
            return np.frombuffer(self._journal.read(self._start + start, end - start), dtype)
        return np.frombuffer(self._checked(start, end), dtype, count, start % _BLOCK)

    def _checked(self, start: int, end: int) -> bytes:
        """Return the whole blocks that hold these bytes."""
        first, last = start // _BLOCK, max(end - 1, start) // _BLOCK
        length = min((last + 1) * _BLOCK, self._size) - first * _BLOCK
        data = self._journal.read(self._start + first * _BLOCK, length)
        if data and zlib.crc32(data, self._sum_before(first)) != self._sum_before(last + 1):
            raise self._journal.damaged()
        return data

    def _sum_before(self, block: int) -> int:
        place = self._start + self._size + (block - 1) * _SUM.size
        return _SUM.unpack(self._journal.read(place, _SUM.size))[0] if block else 0

    def __getitem__(self, name: str) -> Variable:
        start, dtype, shape, description = self._places[name]
        size = math.prod(shape)
        if start + size * dtype.itemsize <= len(self._first):
            return Variable(np.ndarray(shape, dtype, self._first, start), *description)
        return Variable(StoredArray(self, start, dtype, shape), *description)

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


class StoredArray:
    """An array in a record, which is read when it is converted or its first axis is sliced."""

    def __init__(
        self, record: StoredRecord, start: int, dtype: np.dtype[Any], shape: tuple[int, ...]
    ) -> None:
        self._record, self._start = record, start
        self.dtype, self.shape, self.size = dtype, shape, math.prod(shape)
        self.nbytes = self.size * dtype.itemsize

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        values = self._record.read(self._start, self.dtype, self.size).reshape(self.shape)
        return np.array(values, dtype, copy=copy)

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        (first, end, _), width = rows.indices(self.shape[0]), math.prod(self.shape[1:])
        start = self._start + first * width * self.dtype.itemsize
        values = self._record.read(start, self.dtype, (end - first) * width)
        return values.reshape(end - first, *self.shape[1:])


@lru_cache(maxsize=16)
def _header_for(forms: tuple[tuple[Any, ...], ...]) -> bytes:
    return json.dumps({name: rest for name, *rest in forms}).encode() + b"\n"


@lru_cache(maxsize=256)
def _places_in(header: bytes) -> tuple[dict[str, _Place], int]:
    """Return where each variable is, and where the last one ends."""
    places, start = {}, len(header)
    for name, (code, shape, dims, *rest) in json.loads(header).items():
        if (dtype := np.dtype(code)).hasobject:
            raise TypeError("a record holds only numbers and text")
        places[name] = _Place(start, dtype, tuple(shape), (tuple(dims), *rest))
        start += math.prod(shape) * dtype.itemsize
    return places, start

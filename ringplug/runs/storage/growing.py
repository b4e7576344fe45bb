"""Letting HDF5 add to a file, such that neither a crash nor a full disk can leave it torn.

HDF5 changes a file's tables in place, and does not recover from a write that fails. So its changes
are held back until all that it adds is on the disk, and it never hears of a failure.
"""

import fcntl
import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from ringplug.runs.storage.files import PARTIAL, flush_to_disk, writing


class Draft(io.RawIOBase):
    """A file as HDF5 sees it, whose first ``kept`` bytes stay as they are until `finish`."""

    def __init__(self, file: BinaryIO) -> None:
        self._descriptor = file.fileno()
        self.kept = self.size = os.fstat(self._descriptor).st_size
        self._position = 0
        self._changes: list[tuple[int, bytes]] = []
        self._failure: OSError | None = None

    def raise_if_failed(self) -> None:
        if self._failure:
            raise self._failure

    def finish(self, file: BinaryIO) -> None:
        """Make the changes, in the file itself or in a copy of it."""
        self.raise_if_failed()
        for start, data in self._changes:
            _write(file.fileno(), data, start)
        file.truncate(self.size)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self.size)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self.size = self._position if size is None else size
        return self.size

    def readinto(self, buffer: Any) -> int:
        view, first = memoryview(buffer).cast("B"), self._position
        view[:] = os.pread(self._descriptor, len(view), first).ljust(len(view), b"\0")
        self._position = end = first + len(view)
        for start, data in self._changes:
            low, high = max(start, first), min(start + len(data), end)
            if low < high:
                view[low - first : high - first] = data[low - start : high - start]
        return len(view)

    def write(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        held = len(view) if self._failure else max(self.kept - start, 0)
        try:
            _write(self._descriptor, view[held:], start + held)
        except OSError as error:
            self._failure, held = OSError(*error.args), len(view)
            error.__traceback__ = None  # which would keep a view of HDF5's memory
        if held:
            self._changes.append((start, bytes(view[:held])))
        self._position += len(view)
        self.size = max(self.size, self._position)
        return len(view)


@contextmanager
def growing(path: Path) -> Iterator[Draft]:
    """Yield a draft of the file. For the moment that its tables change, it has another name."""
    partial = path.with_name(path.name + PARTIAL)
    with writing(path), path.open("r+b") as file:
        draft = Draft(file)
        try:
            yield draft
            draft.raise_if_failed()
            os.fsync(file.fileno())
            if _is_being_read(file):
                shutil.copyfile(path, partial)  # its reader would be misled by a change
            else:
                path.replace(partial)
            with partial.open("r+b") as target:
                draft.finish(target)
            flush_to_disk(partial)
        except BaseException:
            file.truncate(draft.kept)
            partial.unlink(missing_ok=True)
            raise
    with writing(path):
        partial.replace(path)
        flush_to_disk(path.parent)


def _is_being_read(file: BinaryIO) -> bool:
    """HDF5 locks a file that it has open."""
    with suppress(OSError):  # without locks, there is no telling
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return False
    return True


def _write(descriptor: int, data: Any, start: int) -> None:
    while len(data):
        done = os.pwrite(descriptor, data, start)
        data, start = data[done:], start + done

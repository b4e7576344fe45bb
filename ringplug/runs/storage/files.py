"""Writing files so that neither a crash nor a full disk can damage what was there."""

import fcntl
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ringplug.declare.errors import StorageError

LOCK = "lock"
PARTIAL = ".partial"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's complaint into one that says what is safe."""
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"Cannot write {path}: {error.strerror or error}. What was stored before is intact."
        ) from error


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` only once all of it is on the disk."""
    partial = path.with_name(path.name + PARTIAL)
    with writing(path):
        try:
            with partial.open("w+b") as file:
                yield file
            flush_to_disk(partial)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        flush_to_disk(path.parent)


def flush_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def locked(folder: Path, *, write: bool) -> Iterator[None]:
    """The system lifts the lock when its process ends, however it ends."""
    path = folder / LOCK
    if not write and not path.exists():
        yield
        return
    with writing(path):
        file = path.open("ab" if write else "rb")
    with file:
        try:
            fcntl.flock(file, (fcntl.LOCK_EX if write else fcntl.LOCK_SH) | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StorageError(
                f"Another process is running in {folder}. Wait for it to end, or stop it."
            ) from None
        except OSError as error:  # as on Lustre, unless it is mounted with that option
            if write:
                warnings.warn(
                    f"The file system of {folder} has no locks ({error.strerror}), so nothing "
                    "keeps a second process from writing there too. Start only one.",
                    stacklevel=2,
                )
        yield

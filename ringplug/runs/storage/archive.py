"""A Simulationarchive on disk, brought up to date for the installed REBOUND."""

import mmap
import os
import shutil
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import rebound

from ringplug.bridge.archives import HEADER_SIZE, is_outdated, update
from ringplug.declare.errors import StorageError
from ringplug.runs.storage.checkpoint import read_manifest
from ringplug.runs.storage.files import replacing, writing

ARCHIVE = "particles.bin"


def open_archive(path: str | os.PathLike[str]) -> rebound.Simulationarchive:
    """A run's ``particles.bin``, or any Simulationarchive, even if an older REBOUND 5 wrote it.

    ``path`` is the file or the run's folder. Nothing there is changed: an old file is read through
    a temporary copy.
    """
    path = Path(path, ARCHIVE) if Path(path).is_dir() else Path(path)
    _warn_if_cut_short(path)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "You have to reset function pointers")
        readable = Path(folder, ARCHIVE)  # REBOUND takes only ASCII paths, and keeps the file open
        if _is_outdated(path):
            with writing(readable), readable.open("w+b") as copy:
                _copy_updated(path, copy)
        else:
            readable.symlink_to(path.absolute())
        try:
            return rebound.Simulationarchive(str(readable))
        except RuntimeError as error:
            raise StorageError(f"REBOUND cannot read {path}: {error}") from None


def _warn_if_cut_short(path: Path) -> None:
    with suppress(StorageError, OSError):  # it is no run's, or there will be a better message
        if (
            path.name == ARCHIVE
            and read_manifest(path.parent).extent.archive_bytes > path.stat().st_size
        ):
            message = f"{path} is truncated, and lacks the last snapshots. Restore it from a copy."
            warnings.warn(message, stacklevel=3)


def bring_up_to_date(path: Path) -> None:
    """The original stays until the new file is whole. Both have the same length and tail."""
    if path.exists() and _is_outdated(path):
        with replacing(path) as copy:
            _copy_updated(path, copy)


def _is_outdated(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return is_outdated(file.read(HEADER_SIZE), path)
    except OSError as error:
        raise StorageError(f"Cannot read {path}: {error.strerror}.") from error


def _copy_updated(path: Path, copy: BinaryIO) -> None:
    with path.open("rb") as original:
        shutil.copyfileobj(original, copy)
    copy.flush()
    with mmap.mmap(copy.fileno(), 0) as memory:
        update(memory, path)

"""A run's folder as a whole: claiming it, adding to it, and going back to its checkpoint."""

import errno
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rebound

from ringplug.bridge.snapshots import append_to_archive
from ringplug.declare.errors import StorageError
from ringplug.runs.records import Record
from ringplug.runs.schedule import Schedule
from ringplug.runs.snapshot import Snapshot
from ringplug.runs.storage.archive import ARCHIVE, bring_up_to_date
from ringplug.runs.storage.checkpoint import (
    CHECKPOINT,
    Extent,
    Manifest,
    Tally,
    read_checkpoint,
    versions,
    write_checkpoint,
)
from ringplug.runs.storage.files import LOCK, PARTIAL, flush_to_disk, locked, replacing, writing
from ringplug.runs.storage.journal import JOURNAL, append_record, read_records
from ringplug.runs.storage.netcdf import as_netcdf

if TYPE_CHECKING:
    import xarray

RESULTS = "results.nc"
# A whole snapshot ends with the name of its last field and three 32-bit links to its neighbours.
_END_OF_SNAPSHOT = b"end\0"
_TAIL_BYTES = len(_END_OF_SNAPSHOT) + 12


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._serial: str | None = None  # of the checkpoint that this model last saw there
        self._extent = Extent()

    @classmethod
    def open(cls, path: Path) -> tuple["Folder", Manifest, Snapshot, list[Record]]:
        """Read a stored run as of its checkpoint, and change nothing."""
        with locked(path, write=False):
            manifest, snapshot = read_checkpoint(path)
            records, filled = read_records(path, manifest.extent.journal_bytes)
        folder = cls(path)
        folder._serial, folder._extent = manifest.serial, manifest.extent
        if filled != manifest.extent.journal_bytes:
            raise folder._damaged(JOURNAL)
        folder._check_lengths()
        return folder, manifest, snapshot, records

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the folder for writing, and drop whatever a crash left beyond its checkpoint."""
        if self._serial is None:
            self._refuse_if_used()
            with writing(self.path):
                self.path.mkdir(parents=True, exist_ok=True)
        with locked(self.path, write=True):
            if self._serial is None:
                self._refuse_if_used()  # again, now that nobody else can start here
            elif read_checkpoint(self.path)[0].serial != self._serial:
                raise StorageError(
                    f"The run in {self.path} has moved on since this model was read from it. "
                    "Resume it again, or give another output folder."
                )
            self._rewind()
            bring_up_to_date(self.path / ARCHIVE)
            yield

    def append(self, record: Record, sim: rebound.Simulation | None) -> None:
        """Add a record, and with a simulation a snapshot too. Both count, or neither."""
        extent = self._extent.model_copy()
        extent.journal_bytes += append_record(self.path, record)
        if sim is not None:
            extent.archive_bytes, extent.archive_tail = self._append_snapshot(sim)
        self._extent = extent

    def checkpoint(
        self, snapshot: Snapshot, schedule: Schedule, tally: Tally, metadata: dict[str, Any]
    ) -> None:
        for path in (self.path / JOURNAL, self.path / ARCHIVE):
            if path.exists():
                with writing(path):
                    flush_to_disk(path)
        manifest = Manifest(
            serial=uuid.uuid4().hex,
            versions=versions(),
            schedule=schedule,
            tally=tally,
            extent=self._extent,
            metadata=metadata,
            model=snapshot.model,
        )
        write_checkpoint(self.path, manifest, snapshot)
        self._serial = manifest.serial

    def write_results(self, data: "xarray.Dataset") -> None:
        content = as_netcdf(data)
        with replacing(self.path / RESULTS) as file:
            file.write(content)

    def _append_snapshot(self, sim: rebound.Simulation) -> tuple[int, str]:
        path = self.path / ARCHIVE
        with writing(path):
            path.touch()  # REBOUND would not say why it cannot
            if not self._extent.archive_bytes:
                path.unlink()
            append_to_archive(sim, path)
            size = path.stat().st_size
            with path.open("rb") as file:
                file.seek(max(size - _TAIL_BYTES, 0))
                tail = file.read()
            # Nor does it look whether its writes succeed.
            if size <= self._extent.archive_bytes or not tail.startswith(_END_OF_SNAPSHOT):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return size, tail.hex()

    def _refuse_if_used(self) -> None:
        if not self.path.exists():
            return
        if not self.path.is_dir():
            raise StorageError(f"The output {self.path} is a file. Name a new folder.")
        if {each.name for each in self.path.iterdir()} - {LOCK, CHECKPOINT + PARTIAL}:
            with locked(self.path, write=False):
                raise StorageError(
                    f"The output folder {self.path} exists and is not empty. Name a new one, or "
                    "continue the run in it with resume."
                )

    def _lengths(self) -> dict[str, int]:
        return {JOURNAL: self._extent.journal_bytes, ARCHIVE: self._extent.archive_bytes}

    def _check_lengths(self) -> None:
        for name, length in self._lengths().items():
            path = self.path / name
            if (path.stat().st_size if path.exists() else 0) < length:
                raise self._damaged(name)

    def _damaged(self, name: str) -> StorageError:
        return StorageError(
            f"{self.path / name} is truncated or damaged: it holds less than the checkpoint says. "
            "Restore it from a copy."
        )

    def _rewind(self) -> None:
        self._check_lengths()
        with writing(self.path):
            for name, length in self._lengths().items():
                if length:
                    os.truncate(self.path / name, length)
                else:
                    (self.path / name).unlink(missing_ok=True)
            if tail := bytes.fromhex(self._extent.archive_tail):
                with (self.path / ARCHIVE).open("r+b") as file:
                    file.seek(-len(tail), os.SEEK_END)
                    if file.read() != tail:
                        file.seek(-len(tail), os.SEEK_END)
                        file.write(tail)

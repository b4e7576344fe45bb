"""A run's folder as a whole: claiming it, adding to it, and going back to its checkpoint."""

import errno
import math
import os
import uuid
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import rebound

from ringplug.bridge.snapshots import append_to_archive
from ringplug.declare.errors import StorageError
from ringplug.runs.progress import Progress
from ringplug.runs.records import Record
from ringplug.runs.results import Results
from ringplug.runs.schedule import Schedule
from ringplug.runs.snapshot import Snapshot
from ringplug.runs.storage.archive import ARCHIVE, bring_up_to_date
from ringplug.runs.storage.checkpoint import (
    CHECKPOINT,
    Extent,
    Manifest,
    Tally,
    read_checkpoint,
    read_manifest,
    versions,
    write_checkpoint,
)
from ringplug.runs.storage.files import LOCK, PARTIAL, flush_to_disk, locked, writing
from ringplug.runs.storage.journal import JOURNAL, Journal

RESULTS = "results.nc"
# A whole snapshot ends with the name of its last field and three 32-bit links to its neighbours.
_END_OF_SNAPSHOT = b"end\0"
_TAIL_BYTES = len(_END_OF_SNAPSHOT) + 12


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._serial: str | None = None  # of the checkpoint that this model last saw there
        self._extent = Extent()
        self._written = False  # whether this has written results.nc, or checked it
        self._journal = Journal(self.path / JOURNAL)
        self.results = Results(self._journal)

    @classmethod
    def open(cls, path: Path) -> tuple["Folder", Manifest, Snapshot]:
        """Read a stored run as of its checkpoint, and change nothing."""
        folder = cls(path)
        with locked(path, write=False):
            manifest, snapshot = read_checkpoint(path)
            folder._read_records(manifest.extent.journal_bytes, thorough=True)
        folder._serial, folder._extent = manifest.serial, manifest.extent
        if folder._journal.size != manifest.extent.journal_bytes:
            raise folder._damaged(JOURNAL)
        folder._check_lengths()
        return folder, manifest, snapshot

    @classmethod
    def load(cls, path: Path) -> tuple[Results, dict[str, Any]]:
        """Read all that a run has recorded, even while it runs, and its results' attributes."""
        folder, faults, attributes = cls(path), [], {}
        try:
            manifest = read_manifest(path)  # first, as the journal is never behind it
        except StorageError as error:
            faults.append(error)
        else:
            attributes, promised = manifest.tally.attributes(), manifest.extent.journal_bytes
            folder._read_records(promised, thorough=False)
            if folder._journal.size < promised:
                faults.append(folder._cut_short(promised))
        if not attributes or not faults:
            folder._read_records(math.inf, thorough=True)  # a crash may have torn these
        for fault in faults:
            if not folder.results.records:
                raise fault
            warnings.warn(str(fault), stacklevel=3)
            attributes["damaged"] = str(fault)
        return folder.results, attributes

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
            elif read_manifest(self.path).serial != self._serial:
                raise StorageError(
                    f"The run in {self.path} has moved on since this model was read from it. "
                    "Resume it again, or give another output folder."
                )
            self._rewind()
            bring_up_to_date(self.path / ARCHIVE)
            yield

    def append(self, record: Record, sim: rebound.Simulation | None) -> None:
        """Add a record, and with a simulation a snapshot too. Both count, or neither."""
        frame, extent = self._journal.write(record), self._extent
        if sim is not None:
            extent.archive_bytes, extent.archive_tail = self._append_snapshot(sim)
        self._journal.admit(frame)
        extent.journal_bytes = self._journal.size
        self.results.add(record)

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

    def write_results(self, tally: Tally) -> None:
        from ringplug.runs.storage.results_file import update_results

        update_results(self.path / RESULTS, self.results, tally.attributes(), trusted=self._written)
        self._written = True

    def _read_records(self, limit: float, *, thorough: bool) -> None:
        whole = min(limit, self._length_of(JOURNAL))
        with closing(Progress(enabled=True)) as progress:
            for record in self._journal.read_on(limit, thorough=thorough):
                self.results.add(record)
                progress.update(self._journal.size / max(whole, 1), f"reading {JOURNAL}")
        if self.results.is_held:
            self._journal.close()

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
                raise OSError(errno.ENOSPC, "the disk is full, or the file is damaged")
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
            if self._length_of(name) < length:
                raise self._damaged(name)

    def _length_of(self, name: str) -> int:
        return path.stat().st_size if (path := self.path / name).exists() else 0

    def _cut_short(self, promised: int) -> StorageError:
        count, share = len(self._journal), self._journal.size / promised
        return StorageError(
            f"{self._journal.path} is truncated or damaged. Only its first {count:,} records can "
            f"be read, which are {math.floor(100 * share)}% of the run. Restore it from a copy, "
            f"or open {RESULTS} with xarray."
        )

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

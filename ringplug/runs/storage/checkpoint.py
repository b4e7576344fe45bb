"""The checkpoint: one zip file of a manifest, REBOUND's own bytes and NumPy arrays."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pydantic

from ringplug.declare.errors import StorageError
from ringplug.runs.labels import Labels
from ringplug.runs.schedule import Schedule
from ringplug.runs.snapshot import Snapshot, StoredModel
from ringplug.runs.storage.files import replacing

FORMAT = 1
CHECKPOINT = "checkpoint.zip"
_MANIFEST = "manifest.json"
_SIMULATION = "simulation.bin"


class Extent(pydantic.BaseModel, defer_build=True):
    """How much of the two growing files belongs to a checkpoint."""

    journal_bytes: int = 0
    archive_bytes: int = 0
    archive_tail: str = ""  # in hexadecimal: REBOUND rewrites these bytes when it appends


class Tally(pydantic.BaseModel, defer_build=True):
    steps: int = 0
    seconds: float = 0.0
    stopped: str | None = None
    labels: Labels = {}
    scene: dict[str, str | float] = {}  # for pictures

    def attributes(self) -> dict[str, Any]:
        """Return what the results say of the run as a whole."""
        return (
            {"steps": self.steps} | ({"stopped": self.stopped} if self.stopped else {}) | self.scene
        )


class Manifest(pydantic.BaseModel, defer_build=True):
    format: int = FORMAT
    serial: str
    versions: dict[str, str]
    schedule: Schedule
    tally: Tally
    extent: Extent
    metadata: dict[str, Any]
    model: StoredModel


@cache
def versions() -> dict[str, str]:
    """Of the packages that decide a run's bits."""
    return {name: version(name) for name in ("ringplug", "rebound", "numba", "numpy")}


def write_checkpoint(folder: Path, manifest: Manifest, snapshot: Snapshot) -> None:
    with replacing(folder / CHECKPOINT) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest.model_dump(), indent=1, default=_as_json))
        archive.writestr(_SIMULATION, snapshot.simulation)
        for name, values in snapshot.arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, values, allow_pickle=False)


def _as_json(value: object) -> Any:
    if isinstance(value, np.generic) or type(value) is np.ndarray:
        return value.tolist()
    raise StorageError(
        f"model.metadata and a plugin's saved state must be JSON data, not {value!r}."
    )


def read_manifest(folder: Path) -> Manifest:
    with _opened(folder) as (manifest, archive):
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"bad CRC-32 for {damaged}")
        return manifest


def read_checkpoint(folder: Path) -> tuple[Manifest, Snapshot]:
    with _opened(folder) as (manifest, archive):
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
            for name in archive.namelist()
            if name.endswith(".npy")
        }
        return manifest, Snapshot(archive.read(_SIMULATION), manifest.model, arrays)


@contextmanager
def _opened(folder: Path) -> Iterator[tuple[Manifest, zipfile.ZipFile]]:
    path = folder / CHECKPOINT
    if not path.exists():
        swept = (folder / "cases.jsonl").exists()
        hint = " It holds a sweep: run that command again to finish it." if swept else ""
        raise StorageError(f"{folder} is not a ringplug run: it has no {CHECKPOINT}.{hint}")
    try:
        with zipfile.ZipFile(path) as archive:
            content = json.loads(archive.read(_MANIFEST))
            if content["format"] > FORMAT:
                raise StorageError(
                    f"{folder} is in format {content['format']}, and this ringplug reads formats "
                    f"up to {FORMAT}. Upgrade ringplug."
                )
            yield Manifest.model_validate(content), archive
    except PermissionError as error:
        raise StorageError(f"Cannot read {path}: {error.strerror}.") from error
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, KeyError, TypeError, ValueError,
            RuntimeError) as error:  # fmt: skip
        raise StorageError(
            f"{path} is truncated or damaged ({str(error).splitlines()[0]}). Restore it from a "
            "copy. The results can still be read with ringplug.load."
        ) from error

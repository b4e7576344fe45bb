"""What there is to see of a folder, a model or a Dataset, and where its picture goes."""

import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import rebound

from ringplug.bridge import snapshots
from ringplug.bridge.layout import particle_view
from ringplug.declare.errors import ParameterError, StorageError
from ringplug.declare.units import LENGTH, TIME, unit_label
from ringplug.handle import Model, load
from ringplug.model.space import space_of
from ringplug.runs.storage.checkpoint import read_checkpoint
from ringplug.runs.storage.files import replacing

if TYPE_CHECKING:
    import xarray


class Seen(NamedTuple):
    title: str
    records: "xarray.Dataset"
    particles: "xarray.Dataset | None"  # the latest that there are, as one record


def seen_in(source: Any) -> Seen:
    if isinstance(source, Model):
        title = ", ".join(each.title for each in source.plugins) or "A simulation"
        return Seen(title, source.results, _particles_of(source.sim, source.fields["id"]))
    if isinstance(source, str | os.PathLike):
        records = load(source)
        title = f"{source} (damaged)" if "damaged" in records.attrs else str(source)
        # A checkpoint has every column, but while the run goes on a record may be later.
        found = filter(None, (_checkpointed(Path(source)), _recorded(records)))
        return Seen(title, records, max(found, key=lambda each: float(each.time[0]), default=None))
    if hasattr(source, "data_vars") and "time" in source.coords and "time" not in source.dims:
        source = source.expand_dims("time")  # one record
    if "time" not in getattr(source, "dims", ()) or not hasattr(source, "data_vars"):
        raise ParameterError(
            "Give a run's folder, a model, or the Dataset that model.run returns, not "
            f"{type(source).__name__}."
        )
    return Seen("A run", source, _recorded(source))


def _recorded(records: "xarray.Dataset") -> "xarray.Dataset | None":
    return records.isel(time=[-1]) if {"x", "y"} <= records.keys() else None


def _checkpointed(folder: Path) -> "xarray.Dataset | None":
    try:
        snapshot = read_checkpoint(folder)[1]
    except StorageError:  # of which load has warned
        return None
    sim = snapshots.from_bytes(snapshot.simulation, f"The run in {folder}")
    return _particles_of(sim, snapshot.arrays["fields/id"])


def _particles_of(sim: rebound.Simulation, ids: Any) -> "xarray.Dataset":
    import xarray

    particles, length = particle_view(sim), {"units": unit_label(LENGTH, sim)}
    return xarray.Dataset(
        {
            name: (("time", "particle"), [particles[name].copy()], length if name in "xyzr" else {})
            for name in (*"xyzrm", "vx", "vy", "vz")
        },
        {"time": ("time", [sim.t], {"units": unit_label(TIME, sim)}), "particle": ids.copy()},
        {"space": space_of(sim).kind, "G": sim.G},
    )


def free_name(folder: Path, stem: str, suffix: str) -> Path:
    names = (folder / f"{stem}{f'-{k}' if k > 1 else ''}{suffix}" for k in itertools.count(1))
    return next(each for each in names if not each.exists())


@contextmanager
def new_file(path: Path, mark: str = "") -> Iterator[Path]:
    """A scratch path with the same suffix, whose content becomes the file if all goes well.

    Only a file that has the ``mark`` in it is replaced.
    """
    if path.exists() and not (mark and path.is_file() and mark.encode() in path.read_bytes()):
        raise ParameterError(f"{path} exists already. Give another output.")
    if not path.parent.is_dir():
        raise ParameterError(f"There is no folder {path.parent} to write {path.name} in.")
    with tempfile.TemporaryDirectory() as folder:
        yield (scratch := Path(folder, f"picture{path.suffix}"))
        try:
            with replacing(path) as file:
                file.write(scratch.read_bytes())
        except OSError as error:
            raise StorageError(f"Cannot write {path}: {error.strerror}.") from None

"""The model: plugins attached to a user's simulation."""

import dataclasses
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import rebound

from ringplug.bridge import snapshots
from ringplug.declare.errors import ParameterError, SetupError
from ringplug.declare.parameters import to_number
from ringplug.declare.units import TIME
from ringplug.model.assembly import Assembly
from ringplug.model.context import Context
from ringplug.model.description import Description, describe, references
from ringplug.model.expectations import warn_of_the_unmet
from ringplug.model.fields import Fields
from ringplug.model.fit import check_run
from ringplug.model.roles import Plugin
from ringplug.runs.records import chosen_columns
from ringplug.runs.results import Records, Results
from ringplug.runs.run import Run, Runner
from ringplug.runs.schedule import Schedule
from ringplug.runs.snapshot import capture, find_plugins, restore
from ringplug.runs.storage.checkpoint import versions
from ringplug.runs.storage.folder import Folder

if TYPE_CHECKING:
    import xarray

_CHECKPOINT_SECONDS = 60.0


class Model:
    """Made by `attach` or `resume`. It acts, whether or not you keep it, until `detach`."""

    def __init__(self, assembly: Assembly, callbacks: dict[str, str] | None = None) -> None:
        self._assembly = assembly
        self._run: Run | None = None
        self._expected_callbacks = callbacks or {}
        #: JSON data of your own, which is stored with the checkpoints.
        self.metadata: dict[str, Any] = {}
        if lost := self._lost_callbacks():
            warnings.warn(_lost_message(lost), stacklevel=3)

    @property
    def sim(self) -> rebound.Simulation:
        return self._assembly.sim

    @property
    def plugins(self) -> tuple[Plugin, ...]:
        """In the order of the attach call, with their parameters in the simulation's units."""
        return self._assembly.plugins

    @property
    def fields(self) -> Fields:
        return self._attached().fields

    @property
    def threads(self) -> int:
        """How many its kernels may use. No result depends on it."""
        return self._assembly.threads

    @property
    def results(self) -> "xarray.Dataset":
        """What the latest run has recorded, even if it ended with an exception."""
        return self._run.dataset() if self._run else Results().dataset({})

    @property
    def records(self) -> Records:
        """The same record by record, each with only the particles that there were at its time."""
        return Records(self._run.results if self._run else Results())

    @property
    def seconds(self) -> float:
        """The wall time that the latest run has spent stepping."""
        return self._run.tally.seconds if self._run else 0.0

    def run(
        self,
        until: Any = None,
        every: Any = None,
        output: str | os.PathLike[str] | None = None,
        *,
        record: Iterable[str] | None = None,
        checkpoint_every: Any = None,
        checkpoint_seconds: float | None = None,
        progress: bool = True,
        records_per_snapshot: int | None = None,
    ) -> "xarray.Dataset":
        """Integrate to ``until``, with a record at the start, ``every`` so often, and at the end.

        A record holds the diagnostics and the per-particle columns named in ``record``: by
        default positions, velocities, masses, radii and all fields. If a plugin ends the run
        early, the result's ``attrs["stopped"]`` says why.

        With ``output``, records go to that new folder as they are made. So do checkpoints:
        after ``checkpoint_every`` of simulated time, after ``checkpoint_seconds`` of wall time
        (60), on Ctrl-C or SIGTERM, and at the end. A model that has a folder, from an earlier
        run or from `resume`, extends the run in it, and what you leave out stays as it was.
        With ``records_per_snapshot=10``, particles.bin takes only every tenth record and the last.

        Large results are read on demand: select from them before you ask for their values.
        """
        assembly = self._attached()
        if lost := self._lost_callbacks() - {"heartbeat", snapshots.ARCHIVE}:
            raise SetupError(_lost_message(lost))
        check_run(self.sim)
        warn_of_the_unmet(self.sim, self.plugins)
        times = {"until": until, "every": every, "checkpoint_every": checkpoint_every}
        given: dict[str, Any] = {
            name: self._time(name, value) for name, value in times.items() if value is not None
        }
        if checkpoint_seconds is not None:
            given["checkpoint_seconds"] = _real("checkpoint_seconds", checkpoint_seconds)
        if records_per_snapshot is not None:
            given["records_per_snapshot"] = records_per_snapshot
        if record is not None:
            given["columns"] = chosen_columns(assembly, record)
        run = self._extended_run(output, given) or self._new_run(output, given)
        assembly.bind()
        runner = Runner(assembly, run, self.metadata, progress=progress)
        before, self._run = self._run, run
        try:
            runner.execute()
        finally:
            if not run.results.records:  # a run that was refused does not displace the one before
                self._run = before
        return run.dataset()

    def context(self, kind: type[Plugin]) -> Context:
        """That of the first attached plugin of a kind, for functions that read or set its state."""
        for plugin, context in self._attached().contexts():
            if isinstance(plugin, kind):
                return context
        raise SetupError(f"This needs a model with {kind.label()} attached.")

    def copy(self) -> "Model":
        """An independent model on a copy of the simulation, with the same state and fields."""
        assembly = self._attached()
        snapshot = capture(assembly)
        sim = snapshots.from_bytes(snapshot.simulation)
        snapshots.share_callbacks(assembly.connection, sim)
        twin = restore(
            snapshot,
            sim,
            self.plugins,
            compiled=assembly.compiled,
            threads=self.threads,
            recipes=assembly.connection.recipes,
        )
        # Two simulations must not write to one archive.
        callbacks = {k: v for k, v in snapshot.model.callbacks.items() if k != snapshots.ARCHIVE}
        return Model(twin, self._expected_callbacks | callbacks)

    def detach(self) -> None:
        """Leave the simulation with the callbacks and integrator that it would have without us."""
        self._assembly.stop()

    def describe(self) -> Description:
        """The plugins in step order, their parameters, which are compiled, and their times."""
        return describe(self._assembly)

    def cite(self) -> str:
        """The references for REBOUND and for what is attached, one on each line."""
        return "\n".join(map(str, references(self.plugins)))

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "A model cannot be pickled or deep-copied. Use model.copy(), or store a run."
        )

    def __repr__(self) -> str:
        return f"<ringplug.Model of {', '.join(each.title for each in self.plugins) or 'nothing'}>"

    def _repr_html_(self) -> str:
        return self.describe()._repr_html_()

    def _attached(self) -> Assembly:
        if not self._assembly.active:
            raise SetupError("This model was detached. Call ringplug.attach to make a new one.")
        return self._assembly

    def _lost_callbacks(self) -> set[str]:
        connection = self._assembly.connection
        self._expected_callbacks = snapshots.missing_callbacks(connection, self._expected_callbacks)
        return set(self._expected_callbacks)

    def _time(self, name: str, value: Any) -> float:
        return _real(name, to_number(name, value, TIME, self.sim))

    def _new_run(self, output: str | os.PathLike[str] | None, given: dict[str, Any]) -> Run:
        if "until" not in given:
            raise ParameterError("Say how far to run: model.run(until=...).")
        defaults: dict[str, Any] = {
            "every": None,
            "columns": None,
            "checkpoint_every": None,
            "checkpoint_seconds": _CHECKPOINT_SECONDS,
        }
        if output is None and (given.keys() & {"checkpoint_every", "checkpoint_seconds"}):
            raise ParameterError("Checkpoints need a folder: model.run(..., output=...).")
        schedule = Schedule(origin=self.sim.t, **defaults | given)
        folder = None if output is None else Folder(Path(output))
        return Run(schedule, folder, folder.results if folder else Results())

    def _extended_run(
        self, output: str | os.PathLike[str] | None, given: dict[str, Any]
    ) -> Run | None:
        run = self._run
        if run is None or run.folder is None:
            return None
        if output is not None and Path(output).resolve() != run.folder.path.resolve():
            return None
        schedule = dataclasses.replace(run.schedule, **given)
        if (
            self.sim.t != schedule.origin
            and (schedule.until - self.sim.t) * run.schedule.direction < 0
        ):
            raise ParameterError(
                f"The run in {run.folder.path} is at t = {self.sim.t:.9g}, already past until = "
                f"{schedule.until:.9g}. Give a later time, or a new output folder."
            )
        if run.tally.stopped and schedule.until != run.schedule.until:
            raise ParameterError(
                f"The run in {run.folder.path} ended at t = {self.sim.t:.9g}: {run.tally.stopped}. "
                "To go on from there regardless, give model.run a new output folder."
            )
        return Run(schedule, run.folder, run.results, run.tally)


def attach(
    sim: rebound.Simulation, *plugins: Plugin, compiled: bool = True, threads: int | None = None
) -> Model:
    """Set plugins to work on a simulation, in ``sim.integrate`` as well as in ``model.run``.

    With ``compiled=False`` Python runs the bodies of the kernels, so that you can debug them.

    ``threads`` is by default the number of cores that the process may use, or fewer if
    OMP_NUM_THREADS or NUMBA_NUM_THREADS says so. It changes no bit of the result.
    """
    assembly = Assembly(sim, plugins, compiled=compiled, threads=threads)
    assembly.start()
    warn_of_the_unmet(sim, assembly.plugins)
    return Model(assembly)


def resume(
    folder: str | os.PathLike[str], *plugins: Plugin | type[Plugin], threads: int | None = None
) -> Model:
    """The model of a stored run at its last checkpoint. ``model.run()`` then finishes the run.

    Code is never stored, so pass the plugins that are defined in your script.
    """
    opened, manifest, snapshot = Folder.open(Path(folder))
    sim = snapshots.from_bytes(snapshot.simulation, f"The run in {folder}")
    for name, stored in manifest.versions.items():
        if versions().get(name, stored) != stored:
            warnings.warn(
                f"The run was stored with {name} {stored} and goes on with {versions()[name]}, so "
                "its round-off may differ from that of an unbroken run.",
                stacklevel=2,
            )
    found = find_plugins(snapshot.model.plugins, plugins, sim)
    assembly = restore(snapshot, sim, found, threads=threads)
    model = Model(assembly, snapshot.model.callbacks)
    model.metadata = manifest.metadata
    model._run = Run(manifest.schedule, opened, opened.results, manifest.tally)
    return model


def load(folder: str | os.PathLike[str]) -> "xarray.Dataset":
    """Return all that a run has recorded, even while it runs. This needs none of its plugins.

    Large results are read on demand. A damaged run gives a warning and ``attrs["damaged"]``.
    """
    results, attributes = Folder.load(Path(folder))
    return results.dataset(attributes)


def load_records(folder: str | os.PathLike[str]) -> Records:
    """Return a stored run record by record, each with only the particles of its time."""
    return Records(Folder.load(Path(folder))[0])


def _real(name: str, value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ParameterError(f"{name} must be a number (got {value!r}).") from None


_REMEDIES = {
    snapshots.ODES: (
        "Make its ODEs again with model.sim.create_ode, in the same order, and they get their "
        "stored values."
    ),
    snapshots.ARCHIVE: "Call model.sim.save_to_file again to go on with your own archive.",
}


def _lost_message(names: set[str]) -> str:
    remedies = [_REMEDIES[name] for name in sorted(names & _REMEDIES.keys())]
    if callbacks := sorted(names - _REMEDIES.keys()):
        attributes = " and ".join(f"model.sim.{name}" for name in callbacks)
        remedies.insert(
            0, f"Set {attributes} again, or add the REBOUNDx effects again, before you go on."
        )
    return " ".join(
        [
            "The original simulation had callbacks that are not plugins, which cannot be stored.",
            *remedies,
        ]
    )

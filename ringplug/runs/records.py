"""Taking one record of a model: its particles' columns and its diagnostics."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge.layout import particle_view
from ringplug.declare.errors import ParameterError, SetupError, suggestion
from ringplug.declare.sizes import blaming_extremes
from ringplug.declare.units import LENGTH, MASS, TIME, in_simulation_units, is_quantity, unit_label
from ringplug.model.assembly import Assembly
from ringplug.model.events import drain_events
from ringplug.model.roles import Diagnostic, Measurement
from ringplug.runs.labels import PARTICLE_AXIS, Labels, labelled

_PARTICLE_COLUMNS = {
    **{axis: (LENGTH, f"position along {axis}") for axis in "xyz"},
    **{f"v{axis}": (LENGTH / TIME, f"velocity along {axis}") for axis in "xyz"},
    "m": (MASS, "mass"),
    "r": (LENGTH, "radius"),
}


class Variable(NamedTuple):
    values: Any  # an array, or a stored one that is read when it is sliced or converted
    dims: tuple[str, ...]
    units: str
    help: str
    events: bool


#: Its particles are in order of id, and "id" is there whenever any variable is by particle.
Record = Mapping[str, Variable]


def read_whole(record: Record) -> Record:
    """Return a record that no longer needs the disk."""
    if isinstance(record, dict):
        return record
    return {name: Variable(np.asarray(each.values), *each[1:]) for name, each in record.items()}


def chosen_columns(assembly: Assembly, record: Iterable[str] | None) -> tuple[str, ...]:
    """The per-particle columns to record. None is all of them."""
    known = [*_PARTICLE_COLUMNS, *assembly.fields]
    chosen = known if record is None else [record] if isinstance(record, str) else list(record)
    for name in chosen:
        if name not in known:
            raise ParameterError(
                f"There is no column {name!r} to record. {suggestion(name, known)}"
            )
    return tuple(chosen)


def take_record(assembly: Assembly, columns: Sequence[str] | None, labels: Labels) -> Record:
    sim, chosen = assembly.sim, chosen_columns(assembly, columns)
    found = {"time": Measurement(sim.t, "time", TIME), "id": _column(assembly, "id")}
    wanted = {name: _column(assembly, name) for name in chosen if name != "id"}
    found |= labelled(wanted, found, labels, "columns", "field")
    for position, (plugin, context) in enumerate(assembly.contexts()):
        if not isinstance(plugin, Diagnostic):
            continue
        try:
            with blaming_extremes(plugin.title, plugin):
                measured = plugin.measure(context)
        except Exception as error:
            error.add_note(f"{plugin.title} stopped the run at t = {sim.t:.9g}.")
            raise
        _check(plugin, measured, sim.N)
        found |= labelled(measured, found, labels, str(position), plugin.title)
    if keeper := assembly.log_keeper():
        found |= labelled(drain_events(keeper, assembly.plugins), found, labels, "events", "log")
    if "id" not in chosen and sum(PARTICLE_AXIS in each.dims for each in found.values()) == 1:
        del found["id"]
    by_id = np.argsort(assembly.fields["id"], kind="stable")
    return {name: _variable(each, sim, by_id) for name, each in found.items()}


def _variable(each: Measurement, sim: rebound.Simulation, by_id: NDArray[np.intp]) -> Variable:
    value: Any = each.value
    units = unit_label(each.dimension, sim)
    if is_quantity(value):
        try:
            value = in_simulation_units(value, each.dimension, sim)
        except ValueError:  # so it keeps its own
            units = str(value.unit)
    values = np.array(value)
    for axis, dim in enumerate(each.dims):
        if dim == PARTICLE_AXIS:
            values = values.take(by_id, axis)
    return Variable(values, each.dims, units, each.help, each.events)


def _check(plugin: Diagnostic, measured: Any, particles: int) -> None:
    if not isinstance(measured, Mapping) or not all(
        isinstance(name, str) and isinstance(each, Measurement) for name, each in measured.items()
    ):
        raise SetupError(
            f"{plugin.title}.measure must return a dict from names to ringplug.Measurement, and "
            f"returned {'nothing' if measured is None else reprlib.repr(measured)}."
        )
    for name, each in measured.items():
        values = np.asarray(each.value)
        named = isinstance(each.dims, tuple | list) and all(isinstance(d, str) for d in each.dims)
        if not (
            named
            and values.ndim == len(each.dims)
            and values.dtype.kind in ("biufU" if each.events else "biuf")
        ):
            raise SetupError(
                f"{plugin.title} must record {name!r} as real numbers, with a name in dims for "
                f"each of its {values.ndim} axes."
            )
        lengths = dict(zip(each.dims, values.shape, strict=True))
        if (
            "time" in lengths
            or lengths.get(PARTICLE_AXIS, particles) != particles
            or (each.events and not lengths)
        ):
            raise SetupError(
                f"{plugin.title} records {name!r} on axes that do not fit. 'time' is taken, "
                f"'{PARTICLE_AXIS}' needs a value for each particle, and events need an axis."
            )


def _column(assembly: Assembly, name: str) -> Measurement:
    if name in _PARTICLE_COLUMNS:
        dimension, description = _PARTICLE_COLUMNS[name]
        values = particle_view(assembly.sim)[name]
        return Measurement(values, description, dimension, (PARTICLE_AXIS,))
    field = assembly.fields.declared[name]
    dims = (PARTICLE_AXIS, f"{name}_component") if field.components > 1 else (PARTICLE_AXIS,)
    return Measurement(assembly.fields[name], field.help or name, field.dimension, dims)

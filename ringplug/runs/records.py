"""The records of a run, and the xarray Dataset that they make."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge.layout import particle_view
from ringplug.declare.errors import ParameterError, SetupError, suggestion
from ringplug.declare.units import LENGTH, MASS, TIME, in_simulation_units, is_quantity, unit_label
from ringplug.model.assembly import Assembly
from ringplug.model.roles import Diagnostic, Measurement
from ringplug.runs.labels import PARTICLE_AXIS, Labels, labelled

if TYPE_CHECKING:
    import xarray

_PARTICLE_COLUMNS = {
    **{axis: (LENGTH, f"position along {axis}") for axis in "xyz"},
    **{f"v{axis}": (LENGTH / TIME, f"velocity along {axis}") for axis in "xyz"},
    "m": (MASS, "mass"),
    "r": (LENGTH, "radius"),
}


class Variable(NamedTuple):
    values: NDArray[Any]
    dims: tuple[str, ...]
    units: str
    help: str
    events: bool


Record = dict[str, Variable]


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
            measured = plugin.measure(context)
        except Exception as error:
            error.add_note(f"{plugin.title} stopped the run at t = {sim.t:.9g}.")
            raise
        _check(plugin, measured, sim.N)
        found |= labelled(measured, found, labels, str(position), plugin.title)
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


def to_dataset(records: Sequence[Record], attributes: Mapping[str, Any]) -> "xarray.Dataset":
    """Particles are labelled by id. What a record lacks, such as a particle now gone, is NaN."""
    import xarray

    with_ids = [record["id"].values for record in records if "id" in record]
    ids = np.unique(np.concatenate(with_ids)) if with_ids else np.empty(0, dtype=np.int64)
    described = {name: each for record in records for name, each in record.items() if name != "id"}
    variables = {}
    for name, each in described.items():
        labels = {"units": each.units, "long_name": each.help}
        if each.events:
            variables[name] = each.dims, _join(records, name, each), labels
        elif each.dims == (name,):
            variables[name] = each.dims, each.values, labels
        else:
            variables[name] = ("time", *each.dims), _stack(records, name, each.dims, ids), labels
    particles = {PARTICLE_AXIS: (PARTICLE_AXIS, ids, {"units": "1", "long_name": "particle id"})}
    return xarray.Dataset(variables, particles if with_ids else None, dict(attributes))


def check_first_record(record: Record) -> None:
    """The results are put together at the end, which is too late to learn that they cannot be."""
    lengths: dict[str, tuple[str, int]] = {}
    for name, each in record.items():
        for dim, length in zip(each.dims, each.values.shape, strict=True):
            other, expected = lengths.setdefault(dim, (name, length))
            if length != expected or each.dims.count(dim) > 1:
                raise SetupError(
                    f"{other!r} and {name!r} use the axis {dim!r} in ways that do not fit. Give "
                    "each axis one length, and each of a variable's axes its own name."
                )


def check_later_record(record: Record, earlier: Record) -> None:
    """``earlier`` has each variable as it was last recorded."""
    for name in record.keys() & earlier.keys():
        now, then = record[name], earlier[name]
        if (now.events, [dim == PARTICLE_AXIS for dim in now.dims]) != (
            then.events,
            [dim == PARTICLE_AXIS for dim in then.dims],
        ):
            raise SetupError(
                f"{name!r} has the axes {now.dims}, and had {then.dims} earlier in this run. Keep "
                "its axes, or record it under another name."
            )


def _join(records: Sequence[Record], name: str, last: Variable) -> NDArray[Any]:
    """A log may have gained a column since an earlier release began the run."""
    parts = []
    for record in records:
        beside = (v.values for v in record.values() if v.events and v.dims[0] == last.dims[0])
        if name in record:
            parts.append(record[name].values)
        elif missed := len(next(beside, ())):
            blank = "" if last.values.dtype.kind == "U" else np.nan
            parts.append(np.full((missed, *last.values.shape[1:]), blank))
    return np.concatenate(parts)


def _stack(
    records: Sequence[Record], name: str, dims: tuple[str, ...], ids: NDArray[np.int64]
) -> NDArray[Any]:
    present = {index: record[name].values for index, record in enumerate(records) if name in record}
    shapes = {values.shape for values in present.values()}
    shape = tuple(
        len(ids) if dim == PARTICLE_AXIS else max(each[axis] for each in shapes)
        for axis, dim in enumerate(dims)
    )
    # A record's rows are in order of id.
    if shapes == {shape} and len(present) == len(records):
        return np.stack(list(present.values()))
    stacked = np.full((len(records), *shape), np.nan)
    for index, values in present.items():
        places = [
            np.searchsorted(ids, records[index]["id"].values)
            if dim == PARTICLE_AXIS
            else np.arange(length)
            for dim, length in zip(dims, values.shape, strict=True)
        ]
        stacked[np.ix_(np.array([index]), *places)] = values
    return stacked

"""The records of a run, and the xarray Dataset that they make."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug.assembly import Assembly
from ringplug.bridge.layout import particle_view
from ringplug.errors import ParameterError, SetupError, suggestion
from ringplug.roles import Diagnostic, Measurement
from ringplug.units import LENGTH, MASS, TIME, unit_label

if TYPE_CHECKING:
    import xarray

PARTICLE_AXIS = "particle"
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


def take_record(assembly: Assembly, columns: Sequence[str] | None) -> Record:
    sim = assembly.sim
    found = {"time": Measurement(sim.t, "time", TIME)}
    found |= {name: _column(assembly, name) for name in chosen_columns(assembly, columns)}
    for plugin, context in assembly.contexts():
        if not isinstance(plugin, Diagnostic):
            continue
        try:
            measured = plugin.measure(context)
        except Exception as error:
            error.add_note(f"{plugin.title} stopped the run at t = {sim.t:.9g}.")
            raise
        for name, measurement in measured.items():
            _check(plugin, name, measurement, found)
            found[name] = measurement
    if any(PARTICLE_AXIS in each.dims for each in found.values()):
        found["id"] = _column(assembly, "id")
    return {
        name: Variable(
            np.array(each.value), each.dims, unit_label(each.dimension, sim), each.help, each.events
        )
        for name, each in found.items()
    }


def _check(plugin: Diagnostic, name: str, measured: Measurement, found: Mapping[str, Any]) -> None:
    if name in found:
        raise SetupError(f"{plugin.title} records {name!r}, which something else records too.")
    values = np.asarray(measured.value)
    if values.ndim != len(measured.dims) or values.dtype.kind not in (
        "biufU" if measured.events else "biuf"
    ):
        raise SetupError(
            f"{plugin.title} must record {name!r} as real numbers, with a name in dims for each "
            f"of its {values.ndim} axes."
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
            variables[name] = each.dims, _join(records, name), labels
        elif each.dims == (name,):
            variables[name] = each.dims, each.values, labels
        else:
            variables[name] = ("time", *each.dims), _stack(records, name, each.dims, ids), labels
    particles = {PARTICLE_AXIS: (PARTICLE_AXIS, ids, {"units": "1", "long_name": "particle id"})}
    return xarray.Dataset(variables, particles if with_ids else None, dict(attributes))


def _join(records: Sequence[Record], name: str) -> NDArray[Any]:
    return np.concatenate([record[name].values for record in records if name in record])


def _stack(
    records: Sequence[Record], name: str, dims: tuple[str, ...], ids: NDArray[np.int64]
) -> NDArray[Any]:
    present = {index: record[name].values for index, record in enumerate(records) if name in record}
    shapes = {values.shape for values in present.values()}
    shape = tuple(
        len(ids) if dim == PARTICLE_AXIS else max(each[axis] for each in shapes)
        for axis, dim in enumerate(dims)
    )
    # Rows are always in order of id, since particles are added at the end and never reordered.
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

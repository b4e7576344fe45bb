"""`add_particles`."""

import warnings
from typing import Any

import numpy as np
import rebound

from ringplug.bridge.adding import COLUMNS, add_rows, name_particles
from ringplug.declare.errors import ParameterError, SetupError
from ringplug.declare.fields import ID, Field
from ringplug.declare.units import MASS
from ringplug.kernels.compiled import Array
from ringplug.model.assembly import assembly_on
from ringplug.model.body import find_particle
from ringplug.model.fields import Fields
from ringplug.particles.catalogues import in_our_terms
from ringplug.particles.names import (
    ANGLES,
    CARTESIAN,
    DIMENSIONS,
    ORBITAL,
    looks_like_an_element,
    meanings_of,
    warn_of_unused,
)
from ringplug.particles.orbits import Refuse, relative_state
from ringplug.particles.sources import Column, Source, source_of

_MANY_NAMES = 50_000


def add_particles(
    sim: rebound.Simulation,
    source: Any,
    primary: rebound.Particle | int | str | None = None,
    *,
    encoding: str | None = None,
) -> None:
    """Add a particle for each row of a file, a DataFrame, an astropy Table or a dict of arrays.

    The columns have the names of ``sim.add``: m, r and name, with x, y, z, vx, vy and vz, or with a
    or P, e, inc, Omega, omega or pomega, and one of f, M, E, l, theta and T. Letter case matters
    only where it tells two apart. A column that is left out is 0.

    Units come from quantities, from a header such as "a [km]", or from a row under the header. Bare
    numbers are in the simulation's units, and bare angles in radians. Rows are relative to
    ``primary``, which is a particle, an index or a name. Without it, orbits are about the centre of
    mass of all before them, as in ``sim.add``.

    Tables of JPL's small-body database, of Horizons and of the MPC are known by their own names
    for the node and the periapse, and have their own units.

    If a model is attached, other columns of numbers become its fields. A warning lists those that
    are left out. If any row is bad, the error names it, and nothing is added.
    """
    if not isinstance(sim, rebound.Simulation):
        raise SetupError(f"add_particles needs a rebound.Simulation first, not {sim!r}.")
    table = in_our_terms(source_of(source, encoding), sim)
    masses = [each.name == "M" and each.dimension() == MASS for each in table.columns]
    meanings = meanings_of([each.name for each in table.columns], masses)
    known = {name: each for name, each in zip(meanings, table.columns, strict=True) if name}
    names = known.pop("name").texts() if "name" in known else []
    if not table.rows:
        return

    def refuse(bad: Any, problem: str) -> None:
        if np.any(bad):
            raise ParameterError(f"{table.where(int(np.argmax(bad)))}: {problem}.")

    refuse(["\0" in each for each in names], "a name cannot hold a null character")
    values = {name: each.converted(DIMENSIONS[name], sim) for name, each in known.items()}
    _check_angles(known, values, refuse)
    rows = _rows(sim, values, _particle(sim, primary), refuse)
    assembly = assembly_on(sim)
    others = [each for name, each in zip(meanings, table.columns, strict=True) if not name]
    declared, orbits = assembly.fields.declared if assembly else {}, bool(known.keys() & {"a", "P"})
    fields = _fields(sim, table, others, assembly.fields if assembly else None)
    new = [field.name for field, _ in fields if field.name not in declared]
    warn_of_unused([name for name in new if looks_like_an_element(name, orbits)])
    if len(names) > _MANY_NAMES:
        warnings.warn(
            f"With {len(names):,} names, REBOUND will be slow to copy or load this simulation, as "
            "that takes it N² comparisons. Leave the column out if you can.",
            stacklevel=2,
        )
    first = sim.N
    add_rows(sim, rows)
    if names:
        name_particles(sim, first, names)
    for field, numbers in fields:
        if assembly:
            assembly.fields.add(field)[first:] = numbers


def _check_angles(columns: dict[str, Column], values: dict[str, Array], refuse: Refuse) -> None:
    bare = [name for name in ANGLES if name in columns and columns[name].known_unit() is None]
    advice = 'is in radians. For degrees, name the column "{} [deg]"'
    if "inc" in bare:
        refuse(abs(values["inc"]) > 2 * np.pi, f"inc is over 2π, but it {advice.format('inc')}")
    if large := [name for name in bare if (abs(values[name]) > 10 * np.pi).any()]:
        message = f"add_particles: {large[0]} is large, but it {advice.format(large[0])}."
        warnings.warn(message, stacklevel=3)


def _particle(sim: rebound.Simulation, primary: Any) -> rebound.Particle | None:
    if isinstance(primary, int | str | np.integer):
        return sim.particles[find_particle(sim, primary, "add_particles")]  # type: ignore[arg-type]
    if not isinstance(primary, rebound.Particle | None):
        raise ParameterError("add_particles: primary must be a particle, an index or a name.")
    return primary


def _rows(sim: rebound.Simulation, values: dict[str, Array], primary: Any, refuse: Refuse) -> Array:
    count, elements = len(next(iter(values.values()))), values.keys() & set(ORBITAL)
    # The first row of a whole system may be its star, with no orbit.
    star = bool(elements and not sim.N and primary is None)
    if star := star and all(np.isnan(values[name][0]) or not values[name][0] for name in elements):
        values = values | {x: np.r_[float(x in ("a", "P")), values[x][1:]] for x in elements}
    for name, numbers in values.items():
        refuse(~np.isfinite(numbers), f"{name} is blank, or not finite")
        refuse((numbers < 0) & (name in ("m", "r")), f"{name} must not be negative")
    rows = np.column_stack([values.get(name, np.zeros(count)) for name in COLUMNS])
    state, masses = rows[:, : len(CARTESIAN)], rows[:, COLUMNS.index("m")]
    centre = (
        primary if primary is not None else sim.com() if elements and sim.N else rebound.Particle()
    )
    if elements:
        inside = centre.m + (masses if primary is not None else np.cumsum(masses))
        central = (inside - masses)[int(star) :] > 0 if primary is None else centre.m > 0
        if not np.all(central):
            raise SetupError(
                "add_particles: orbits need a central body with a mass. Add that first."
            )
        with np.errstate(all="ignore"):
            state[:] = relative_state(
                {x: values[x] for x in elements}, sim.G * inside, sim.t, refuse
            )
        state[: int(star)] = 0
        if primary is None:  # each moves the centre of mass for those after it
            state[1:] += np.cumsum((masses / inside)[:, None] * state, axis=0)[:-1]
    state += [*centre.xyz, *centre.vxyz]
    refuse(~np.isfinite(state).all(axis=1), "its position or velocity is not finite")
    if sim.root_size > 0 and (sim.boundary != "none" or "tree" in sim.gravity + sim.collision):
        half = sim.root_size * np.array([sim.N_root_x, sim.N_root_y, sim.N_root_z]) / 2
        refuse((abs(state[:, :3]) > half).any(axis=1), "it is outside the simulation's box")
    return rows


def _fields(
    sim: rebound.Simulation, table: Source, columns: list[Column], fields: Fields | None
) -> list[tuple[Field, Array]]:
    """It warns of those that cannot be one."""
    found, left_out = [], []
    for column in columns:
        declared = fields.declared.get(column.name) if fields is not None else None
        if declared and declared is not ID and declared.components == 1:
            numbers = column.converted(declared.dimension, sim)
            if declared.dtype == np.int64 and (bad := numbers % 1 != 0).any():
                where = table.where(int(bad.argmax()))
                raise ParameterError(f"{where}: {column.name} must be a whole number.")
            found.append((declared, numbers))
            continue
        try:
            if fields is None or declared or (dimension := column.dimension()) is None:
                left_out.append(column.name)
            else:
                field = Field(column.name, np.nan, dimension=dimension)
                found.append((field, column.converted(dimension, sim)))
        except ParameterError:  # text, an unknown unit, or a name that no field can have
            left_out.append(column.name)
    if left_out:
        hint = " Attach a model first, and columns of numbers become its fields." * (fields is None)
        listed = ", ".join(map(repr, left_out))
        warnings.warn(f"add_particles: these columns are left out: {listed}.{hint}", stacklevel=3)
    return found

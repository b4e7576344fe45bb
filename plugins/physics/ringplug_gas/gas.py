"""The fact of the gas, which any plugin may ask about any place."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, Body, Call, Context, Particles, SetupError, Sim, jit
from ringplug.vectors import Vector, row_of


class GasState(NamedTuple):
    """The gas at one place."""

    density: float
    sound_speed: float  # isothermal
    velocity: Vector  # relative to the central body, or to the frame
    free_path: float  # of a molecule, or NaN if that is not known
    surface_density: float  # of the column there
    surface_slope: float  # d ln Σ / d ln r


class Probe(NamedTuple):
    """The call of a `Gas`, as a kernel's argument for `gas_at`."""

    kernel: Callable[..., GasState]
    arguments: tuple[Any, ...]


@dataclass(frozen=True)
class Gas:
    """The fact of the gas.

    ``probe.kernel(particles, sim, place, t, *probe.arguments)`` is a `jit` function that gives the
    `GasState` at a place. That counts from ``body``, or if that is None from the frame's origin.
    """

    source: str
    body: Body | None
    probe: Probe


def gas_of(context: Context) -> Gas:
    """Return the fact, or refuse the model if it has no gas."""
    if gas := context.ask(Gas):
        return gas
    raise SetupError(f"{context.plugin.title} needs a gas. Attach GasDisc too.")


@jit
def gas_at(probe: Probe, particles: Particles, sim: Sim, place: Vector, t: float) -> GasState:
    """Return the gas at a place, which counts from its body."""
    return probe.kernel(particles, sim, place, t, *probe.arguments)


def gas_now(context: Context, places: Any) -> GasState:
    """Do as `gas_at` does at rows of (x, y, z), for plain Python. Each member is an array."""
    places = np.array(places, dtype=float, order="C", ndmin=2)
    rows = np.zeros((len(places), 8))
    context.run(Call(probe_gas, gas_of(context).probe, places, rows))
    columns: Any = rows[:, 0], rows[:, 1], rows[:, 2:5], *rows[:, 5:].T
    return GasState(*columns)


@jit
def probe_gas(particles: Particles, sim: Sim, probe: Probe, places: Array, rows: Array) -> None:
    for k in range(len(places)):
        gas, row = gas_at(probe, particles, sim, row_of(places, k), sim.t), rows[k]
        row[0], row[1], (row[2], row[3], row[4]), row[5], row[6], row[7] = gas

"""Where a moon sends the guiding centre of a particle that comes by on a circular orbit."""

from functools import cache
from typing import NamedTuple

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug import Array
from ringplug_grid.mesh import SHEAR, Mesh

# In Hill radii. Nearer particles turn back on horseshoes, and further ones are hardly moved.
_NEAREST, _FURTHEST, _START, _SOFTENING = 1.2, 8.0, 40.0, 0.1
_ORBITS = 800  # evenly spaced in the logarithm of the distance
_SAMPLES = 32  # across a row


class Scattering(NamedTuple):
    """What passes the moon in row ``source`` goes on, for that ``share``, in row ``target``."""

    source: NDArray[np.int64]
    target: NDArray[np.int64]
    share: Array


def scattering_of(mesh: Mesh, hill_radius: float) -> Scattering:
    source = np.repeat(np.arange(mesh.rows), _SAMPLES)
    x = ((np.arange(len(source)) + 0.5) / _SAMPLES - mesh.rows / 2) * mesh.dx
    moved = hill_radius * scattered(x / hill_radius) - x
    place = np.clip(source + moved / mesh.dx, 0, mesh.rows - 1)
    turns_back = abs(x) < _NEAREST * hill_radius
    place[turns_back] = mesh.rows - 1 - source[turns_back]  # row for row, with no smearing
    below = np.minimum(place.astype(int), mesh.rows - 2)
    routes = np.tile(source, 2) * mesh.rows + np.r_[below, below + 1]
    routes, which = np.unique(routes, return_inverse=True)
    shares = np.bincount(which, np.r_[below + 1 - place, place - below]) / _SAMPLES
    return Scattering(routes // mesh.rows, routes % mesh.rows, shares)


def scattered(before: Array) -> Array:
    """The distance from the moon's orbit long after an encounter, in Hill radii."""
    starts, ends = _encounters()
    distance = np.abs(before)
    nearest = np.minimum(np.searchsorted(starts, distance), len(starts) - 1)
    # Far out the shift falls as the fifth power. Near by it is chaotic, so nothing is interpolated.
    shift = (ends - starts)[nearest] * (starts[nearest] / np.maximum(distance, _NEAREST)) ** 5
    return np.where(distance < _NEAREST, -before, np.sign(before) * (distance + shift))


@cache
def _encounters() -> tuple[Array, Array]:
    starts = np.geomspace(_NEAREST, _FURTHEST, _ORBITS)
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.dt, sim.softening = "sei", 1.0, 0.004, _SOFTENING
    sim.add(m=3)
    # By Jacobi's integral, a guiding centre at a distance r has x² = x²(∞) − 8 / r.
    for x, y in zip(*_approaching(starts), strict=True):
        sim.add(x=x, y=y, vy=-SHEAR * x)
    sim.N_active = 1
    sim.integrate(2 * _START / (SHEAR * _NEAREST))
    state = np.zeros((sim.N, 6))
    sim.serialize_particle_data(xyzvxvyvz=state)
    x, y, _, _, vy, _ = state[1:].T
    guiding = 4 * x + 2 * vy
    return starts, np.sign(guiding) * np.sqrt(guiding**2 + 8 / np.hypot(x, y))


def _approaching(starts: Array) -> tuple[Array, Array]:
    """Places from which all reach the moon at about the same time."""
    y = _START * starts / _NEAREST
    return np.sqrt(starts**2 - 8 / y), y

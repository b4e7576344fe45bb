"""Dense random packings of spheres, which are grown from random points."""

from math import pi
from typing import Any

import numpy as np
import rebound

import ringplug
from ringplug import Array
from ringplug_collisions import SoftSpheres
from ringplug_placing import power_law_radii

#: Just short of where smooth spheres of one size jam.
FILLING = 0.62
_LARGEST_TILE = 20_000
_GROWING, _RESTING = 150, 100  # rounds of a few steps


def periodic_cube(side: float) -> rebound.Simulation:
    sim = rebound.Simulation()
    sim.integrator, sim.gravity, sim.boundary, sim.root_size = "leapfrog", "none", "periodic", side
    sim.N_ghost_x = sim.N_ghost_y = sim.N_ghost_z = 1
    return sim


def packed_cube(n: int, size_ratio: float, exponent: float, seed: int) -> tuple[Array, Array]:
    """Centres and radii in a periodic cube of side 1 about the origin."""
    random = np.random.default_rng(seed)
    radii = random.permutation(power_law_radii(n, 1, size_ratio, exponent))
    radii *= np.cbrt(FILLING / (4 / 3 * pi * (radii**3).sum()))
    sim, places = periodic_cube(1), random.random((n, 3)) - 0.5
    sim.dt = 0.06
    for x, y, z in places[_order_in_space(places, radii)]:
        sim.add(m=1, x=x, y=y, z=z)
    model = ringplug.attach(sim, _Growing(contact_time=1, eps_n=0.3))
    for grown in np.minimum(np.arange(1, _GROWING + _RESTING) / _GROWING, 1):
        particles = model.context(SoftSpheres).particles
        particles.r[:] = np.cbrt(grown) * radii
        for name in ("vx", "vy", "vz"):
            particles[name] *= 0.9
        sim.steps(4)
    sim.serialize_particle_data(xyz=places)
    return places, radii


def packed_ellipsoid(
    axes: Array, n: int, size_ratio: float, exponent: float, seed: int
) -> tuple[Array, Array]:
    """The centres and radii of ``n`` spheres, cut from such a packing."""
    places, radii = packed_cube(min(2 * n, _LARGEST_TILE), size_ratio, exponent, seed)
    side = np.cbrt(4 / 3 * pi * axes.prod() * len(radii) / n)
    reach = np.ceil(1.2 * axes / side - 0.5).astype(int)
    tiles = np.indices(2 * reach + 1).reshape(3, -1).T - reach
    places, radii = (
        side * (tiles[:, None] + places).reshape(-1, 3),
        side * np.tile(radii, len(tiles)),
    )
    inside = np.argsort(np.linalg.norm(places / axes, axis=1))[:n]
    inside = inside[_order_in_space(places[inside], radii)]
    return places[inside], radii[inside]


def _order_in_space(places: Array, radii: Array) -> Any:
    """Neighbours that are near each other in memory too are faster to work on."""
    return np.lexsort((places // (4 * radii.mean())).T)


class _Growing(SoftSpheres):
    """They start deep in each other, which calls for no warning."""

    def monitor(self, context: ringplug.Context) -> None:  # type: ignore[override]
        return None

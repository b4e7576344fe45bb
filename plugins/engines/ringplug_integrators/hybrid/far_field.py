"""The bodies' pull on each other, but for the near part that the encounters take.

It is summed in single precision, in units of the star's mass and the bodies' mean distance.
"""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, atan2, blocks_in, in_parallel, jit, simd
from ringplug.vectors import scaled
from ringplug_gravity import DirectSum, Points, far_pair, point_of, sum_directly
from ringplug_integrators.hybrid.bodies import BLOCK, Bodies
from ringplug_orbits import State, position_in

Floats = NDArray[np.float32]

# The grid of Beaugé et al., and the mass above which a body is an embryo, in the first masses.
RINGS, SECTORS, EMBRYO = 18, 100, 10


class Neighbourhood(NamedTuple):
    unit_mass: float  # 0 for all pairs
    inner: float
    outer: float
    ring: Floats
    sector: Floats
    range: Floats  # in bins, within which each body pulls


def new_neighbourhood(room: int, unit_mass: float, inner: float, outer: float) -> Neighbourhood:
    return Neighbourhood(unit_mass, inner, outer, *np.zeros((3, room), dtype=np.float32))


@jit
def far_field(bodies: Bodies, G: float, direct: DirectSum, neighbours: Neighbourhood) -> float:
    """Fill the points' accelerations, and return their unit."""
    frame, points = bodies.frame, direct.points
    unit = _mean_distance(frame.first_test, bodies.state) if frame.massive else 1.0
    _scale_down(frame.count, unit, bodies.state, bodies.mass, bodies.reach, frame.star_mass, points)
    if neighbours.unit_mass:
        _find_bins(bodies, neighbours)
        for i in range(frame.massive):
            _on_neighbours(0, frame.first_test, point_of(points, i), i, points, neighbours)
            _on_neighbours(
                frame.first_test, frame.count, point_of(points, i), i, points, neighbours
            )
    else:
        sum_directly(direct, frame.active, frame.massive)
        for i in range(frame.active, frame.massive):
            if bodies.pulls[i]:
                _among_test_particles(frame.active, frame.massive, i, points, bodies)
        blocks = blocks_in(frame.count - frame.first_test, BLOCK)
        in_parallel(bodies.team, _pull_on_tests, blocks, bodies, points)
    return G * frame.star_mass / unit**2


@jit
def _pull_on_tests(block: int, _: int, bodies: Bodies, points: Points) -> None:
    first = bodies.frame.first_test + block * BLOCK
    for i in range(bodies.frame.massive):
        if bodies.pulls[i]:
            _pull_on(first, min(first + BLOCK, bodies.frame.count), point_of(points, i), points)


@simd
def _pull_on(first: int, end: int, own: tuple[Any, ...], points: Points) -> None:
    for j in range(np.uint64(first), np.uint64(end)):
        dx, dy, dz, force = far_pair(own, points, j)
        points.ax[j] -= force * own[3] * dx
        points.ay[j] -= force * own[3] * dy
        points.az[j] -= force * own[3] * dz


@jit
def _among_test_particles(active: int, count: int, i: int, points: Points, bodies: Bodies) -> None:
    """See to a fragment that pulls, which stands among the test particles until the step ends."""
    for j in range(active, count):
        if j > i or not bodies.pulls[j]:
            dx, dy, dz, force = far_pair(point_of(points, i), points, j)
            for k, pull in ((i, force * points.m[j]), (j, -force * points.m[i])):
                points.ax[k] += pull * dx
                points.ay[k] += pull * dy
                points.az[k] += pull * dz


@simd
def _mean_distance(count: int, state: State) -> float:
    total = 0.0
    for k in range(count):
        total += abs(state.x[k]) + abs(state.y[k]) + abs(state.z[k])
    return total / count


@simd
def _scale_down(
    count: int,
    unit: float,
    state: State,
    mass: Array,
    reach: Array,
    star_mass: float,
    points: Points,
) -> None:
    for k in range(count):
        points.x[k], points.y[k], points.z[k] = scaled(1 / unit, position_in(state, k))
        points.m[k] = mass[k] * (1 / star_mass)
        points.inverse_reach[k] = unit / max(reach[k], 1e-15 * unit)
        points.ax[k] = points.ay[k] = points.az[k] = 0


@jit
def _find_bins(bodies: Bodies, neighbours: Neighbourhood) -> None:
    state = bodies.state
    for k in range(bodies.frame.count):
        across = (sqrt(state.x[k] ** 2 + state.y[k] ** 2) - neighbours.inner) / (
            neighbours.outer - neighbours.inner
        )
        neighbours.ring[k] = min(max(np.floor(RINGS * across), 0), RINGS - 1)
        neighbours.sector[k] = np.floor(SECTORS * atan2(state.y[k], state.x[k]) / (2 * pi))
        mass = bodies.mass[k] / neighbours.unit_mass
        neighbours.range[k] = (
            SECTORS if mass > EMBRYO else np.floor(1 + 2 * sqrt(mass) + 1e-9)
        )  # Eq. 11


@simd
def _on_neighbours(
    first: int, end: int, own: tuple[Any, ...], i: int, points: Points, bins: Neighbourhood
) -> None:
    """Sum the neighbour scheme: embryos pull on all and feel all, and others only within range."""
    ring, sector, reach, everywhere = (
        bins.ring[i],
        bins.sector[i],
        bins.range[i],
        np.float32(SECTORS),
    )
    for j in range(np.uint64(first), np.uint64(end)):
        dx, dy, dz, force = far_pair(own, points, j)
        apart = abs(bins.sector[j] - sector)
        apart = max(min(apart, everywhere - apart), abs(bins.ring[j] - ring))
        reaction = (
            force * own[3] if (apart <= reach) | (bins.range[j] == everywhere) else np.float32(0)
        )
        points.ax[j] -= reaction * dx
        points.ay[j] -= reaction * dy
        points.az[j] -= reaction * dz

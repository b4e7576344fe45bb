"""The bodies' pull on each other, but for the near part that the encounters take.

It is summed in single precision, in units of the star's mass and the bodies' mean distance.
"""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import aligned_zeros, atan2, jit, simd
from ringplug_swarm.bodies import Bodies

Floats = NDArray[np.float32]

_VECTOR = 16  # rows are padded to a multiple of this, so that no scalar loop remains
_ZERO, _ONE, _TINY = np.float32(0), np.float32(1), np.float32(1e-20)
# The grid of Beaugé et al., and the mass above which a body is an embryo, in the first masses.
RINGS, SECTORS, EMBRYO = 18, 100, 10


class Points(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    mass: Floats
    inverse_reach: Floats
    ax: Floats
    ay: Floats
    az: Floats


class Neighbourhood(NamedTuple):
    unit_mass: float  # 0 for all pairs
    inner: float
    outer: float
    ring: Floats
    sector: Floats
    range: Floats  # in bins, within which each body pulls


def new_points(room: int) -> Points:
    return Points(*aligned_zeros(len(Points._fields), room // 2 + _VECTOR).view(np.float32))


def new_neighbourhood(room: int, unit_mass: float, inner: float, outer: float) -> Neighbourhood:
    return Neighbourhood(
        unit_mass, inner, outer, *aligned_zeros(3, room // 2 + _VECTOR).view(np.float32)
    )


@jit
def far_share(distance_over_reach: Any) -> Any:
    """The kicks' part of a pair's force: 0 within a tenth of the reach, 1 beyond it."""
    y = min(max(np.float32(10 / 9) * distance_over_reach - np.float32(1 / 9), _ZERO), _ONE)
    return y * y * y * (np.float32(10) + y * (np.float32(6) * y - np.float32(15)))


@jit
def far_field(
    bodies: Bodies, active: int, G: float, points: Points, neighbours: Neighbourhood
) -> float:
    """Fill the points' accelerations, and return their unit."""
    count = bodies.frame.count
    unit = _scale_down(count, bodies, points)
    padded = (count + _VECTOR - 1) // _VECTOR * _VECTOR
    for values in points:
        values[count:padded] = 0
    if not neighbours.unit_mass:
        for i in range(active):
            start = (i + 1) // _VECTOR * _VECTOR
            later = Points(
                points.x[start:], points.y[start:], points.z[start:], points.mass[start:],
                points.inverse_reach[start:],
                points.ax[start:], points.ay[start:], points.az[start:],
            )  # fmt: skip
            ax, ay, az = _both_ways(padded - start, i - start, _point(points, i), later)
            points.ax[i], points.ay[i], points.az[i] = (
                points.ax[i] + ax,
                points.ay[i] + ay,
                points.az[i] + az,
            )
        for i in range(active, count):
            if bodies.pulls[i]:
                _among_test_particles(active, count, i, points, bodies)
    else:
        _find_bins(bodies, neighbours)
        for i in range(count):
            if i < active or bodies.pulls[i]:
                _on_neighbours(count, i, _point(points, i), points, neighbours)
    return G * bodies.frame.star_mass / unit**2


@jit
def _among_test_particles(active: int, count: int, i: int, points: Points, bodies: Bodies) -> None:
    """A fragment that pulls stands among them until the end of the step."""
    for j in range(active, count):
        if j > i or not bodies.pulls[j]:
            dx, dy, dz, force = _pair(_point(points, i), points, j)
            for k, pull in ((i, force * points.mass[j]), (j, -force * points.mass[i])):
                points.ax[k] += pull * dx
                points.ay[k] += pull * dy
                points.az[k] += pull * dz


@jit
def _point(points: Points, i: int) -> tuple[Any, ...]:
    return points.x[i], points.y[i], points.z[i], points.mass[i], points.inverse_reach[i]


@simd
def _scale_down(count: int, bodies: Bodies, points: Points) -> float:
    state, total = bodies.state, 0.0
    for k in range(count):
        total += abs(state.x[k]) + abs(state.y[k]) + abs(state.z[k])
    unit = total / count
    inverse_unit, inverse_mass = 1 / unit, 1 / bodies.frame.star_mass
    for k in range(count):
        points.x[k], points.y[k], points.z[k] = (
            state.x[k] * inverse_unit,
            state.y[k] * inverse_unit,
            state.z[k] * inverse_unit,
        )
        points.mass[k] = bodies.mass[k] * inverse_mass
        points.inverse_reach[k] = unit / max(bodies.reach[k], 1e-15 * unit)
        points.ax[k] = points.ay[k] = points.az[k] = 0
    return unit


@jit
def _pair(own: tuple[Any, ...], points: Points, j: int) -> tuple[Any, Any, Any, Any]:
    """The separation, and the far force over the distance for unit masses."""
    dx, dy, dz = points.x[j] - own[0], points.y[j] - own[1], points.z[j] - own[2]
    r2 = dx * dx + dy * dy + dz * dz + _TINY
    r = sqrt(r2)
    return dx, dy, dz, far_share(r * min(own[4], points.inverse_reach[j])) / (r2 * r)


@simd
def _both_ways(
    count: int, last_done: int, own: tuple[Any, ...], points: Points
) -> tuple[Any, Any, Any]:
    ax = ay = az = _ZERO
    for j in range(count):
        dx, dy, dz, force = _pair(own, points, j)
        force = force if np.int32(j) > np.int32(last_done) else _ZERO
        pull, reaction = force * points.mass[j], force * own[3]
        ax, ay, az = ax + pull * dx, ay + pull * dy, az + pull * dz
        points.ax[j] -= reaction * dx
        points.ay[j] -= reaction * dy
        points.az[j] -= reaction * dz
    return ax, ay, az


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
    count: int, i: int, own: tuple[Any, ...], points: Points, bins: Neighbourhood
) -> None:
    """Embryos pull on all and feel all. Others pull only within their range."""
    ring, sector, reach, everywhere = (
        bins.ring[i],
        bins.sector[i],
        bins.range[i],
        np.float32(SECTORS),
    )
    for j in range(count):
        dx, dy, dz, force = _pair(own, points, j)
        apart = abs(bins.sector[j] - sector)
        apart = max(min(apart, everywhere - apart), abs(bins.ring[j] - ring))
        reaction = force * own[3] if (apart <= reach) | (bins.range[j] == everywhere) else _ZERO
        points.ax[j] -= reaction * dx
        points.ay[j] -= reaction * dy
        points.az[j] -= reaction * dz

"""The work that the streamline forces share: polar coordinates, and each tracer's neighbours.

Every array has a row for each streamline, with its tracers in order of longitude. Kernels are
split into short loops over such rows, which vectorise.
"""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Body, Particles, Sim, aligned_zeros, atan2, index_of, jit, simd
from ringplug.vectors import (
    Axes,
    Vector,
    add,
    back_from,
    onto,
    position_of,
    subtract,
    velocity_of,
)

TURN = 2 * pi
_STRETCH = 32  # tracers that are tested at once


class Flow(NamedTuple):
    """What one streamline needs to know of another."""

    r: Array
    radial_speed: Array
    angular_speed: Array
    density: Array  # λ, the mass per length
    slope: Array  # dr/dθ of the curve, which only `sample` fills in


class Plane(NamedTuple):
    """Places and velocities in the planet's equator, from the planet."""

    x: Array
    y: Array
    vx: Array
    vy: Array


class Geometry(NamedTuple):
    mass: Array  # of each streamline
    counts: NDArray[np.int64]  # of its tracers
    indices: NDArray[np.uint64]  # of each tracer in sim.particles
    plane: Plane
    # Where the forces add up. They are zero between two forces, unless the ring is held.
    radial: Array
    tangential: Array
    # While it is, an integrator fills `plane` and takes the sums. The particles are then stale.
    held: NDArray[np.bool_]
    cos: Array  # of a tracer's longitude
    sin: Array
    inverse_speed: Array
    # These two repeat a row's last tracer before its first, and its first after its last.
    longitude: Array
    padded: Flow
    # The streamlines on either side, at each tracer's longitude.
    inside: Flow
    outside: Flow
    planet: Body
    tilt: Axes | None  # None spares an upright ring the cost of turning


def new_flow(rows: int, columns: int) -> Flow:
    return Flow(*(aligned_zeros(rows, columns) for _ in Flow._fields))


def new_geometry(mass: Array, tracers: list[NDArray[Any]], planet: Body) -> Geometry:
    count = np.array([len(each) for each in tracers])
    shape = (len(tracers), int(count.max()) + 2)
    index = np.zeros(shape, dtype=np.uint64)
    for row, each in zip(index, tracers, strict=True):
        row[: len(each)] = each
    radial, tangential, cos, sin, inverse_speed, longitude = (
        aligned_zeros(*shape) for _ in range(6)
    )
    padded, inside, outside = (new_flow(*shape) for _ in range(3))
    tilt = planet.axes if planet.tilted else None
    return Geometry(
        mass,
        count,
        index,
        Plane(*(aligned_zeros(*shape) for _ in Plane._fields)),
        radial,
        tangential,
        np.zeros(1, bool),
        cos,
        sin,
        inverse_speed,
        longitude,
        padded,
        inside,
        outside,
        planet,
        tilt,
    )


@jit
def row_of(flow: Flow, row: int, start: int) -> Flow:
    return Flow(
        flow.r[row, start:],
        flow.radial_speed[row, start:],
        flow.angular_speed[row, start:],
        flow.density[row, start:],
        flow.slope[row, start:],
    )


@jit
def plane_of(geometry: Geometry, line: int) -> Plane:
    x, y, vx, vy = geometry.plane
    return Plane(x[line], y[line], vx[line], vy[line])


@jit
def own_flow(geometry: Geometry, line: int) -> Flow:
    return row_of(geometry.padded, line, 1)


@jit
def survey_streamlines(particles: Particles, sim: Sim, geometry: Geometry) -> None:
    lines = len(geometry.counts)
    for line in range(lines):
        if not geometry.held[0]:
            _fetch(particles, geometry, line)
        # Tracers rarely pass each other, so the order of the last step is nearly always right.
        for _ in range(2):
            _locate(geometry, line)
            if _unwind(geometry.longitude[line], geometry.counts[line]):
                break
            _sort(geometry, line)
        _weigh(geometry, line)
    for line in range(lines):
        if line > 0:
            sample(geometry, line, line - 1, geometry.padded, geometry.inside, line)
        if line < lines - 1:
            sample(geometry, line, line + 1, geometry.padded, geometry.outside, line)


@jit
def planet_of(particles: Particles, geometry: Geometry) -> Any:
    return particles[index_of(particles, geometry.planet)]


@jit
def in_plane(tilt: Axes | None, vector: Vector) -> tuple[float, float]:
    return vector[:2] if tilt is None else onto(tilt, vector)[:2]


@jit
def _push(p: Any, tilt: Axes | None, ax: float, ay: float) -> None:
    if tilt is None:
        p.ax += ax
        p.ay += ay
    else:
        p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), back_from(tilt, (ax, ay, 0.0)))


@jit
def _fetch(particles: Particles, geometry: Geometry, line: int) -> None:
    plane, index = plane_of(geometry, line), geometry.indices[line]
    planet = planet_of(particles, geometry)
    origin, drift = position_of(planet), velocity_of(planet)
    for i in range(geometry.counts[line]):
        p = particles[index[i]]
        plane.x[i], plane.y[i] = in_plane(geometry.tilt, subtract(position_of(p), origin))
        plane.vx[i], plane.vy[i] = in_plane(geometry.tilt, subtract(velocity_of(p), drift))


@jit
def _locate(geometry: Geometry, line: int) -> None:
    count, plane = geometry.counts[line], plane_of(geometry, line)
    cos, sin, flow = geometry.cos[line], geometry.sin[line], own_flow(geometry, line)
    longitude = geometry.longitude[line, 1:]
    _to_polar(count, plane, cos, sin, flow, longitude, geometry.inverse_speed[line])


@simd
def _to_polar(
    count: int,
    plane: Plane,
    cos: Array,
    sin: Array,
    flow: Flow,
    longitude: Array,
    inverse_speed: Array,
) -> None:
    for i in range(count):
        x, y, vx, vy = plane.x[i], plane.y[i], plane.vx[i], plane.vy[i]
        r, speed = sqrt(x * x + y * y), sqrt(vx * vx + vy * vy)
        inverse_both = 1.0 / (r * speed)
        inverse_r = inverse_both * speed
        cos[i], sin[i] = x * inverse_r, y * inverse_r
        flow.r[i] = r
        flow.radial_speed[i] = (x * vx + y * vy) * inverse_r
        flow.angular_speed[i] = (x * vy - y * vx) * inverse_r * inverse_r
        inverse_speed[i] = inverse_both * r
        longitude[i] = atan2(y, x)


@simd
def _unwind(longitude: Array, count: int) -> bool:
    """Make a padded row run on from its first tracer without a jump. True if it is in order."""
    first, tracers, following = longitude[1], longitude[1:], longitude[2:]
    for i in range(count):
        tracers[i] += TURN if tracers[i] < first else 0.0
    longitude[0], longitude[count + 1] = longitude[count] - TURN, first + TURN
    reversals = 0
    for i in range(count):
        reversals += following[i] < tracers[i]
    return reversals == 0


@jit
def _sort(geometry: Geometry, line: int) -> None:
    """Insertion sort. The first tracer stays first, so the order does not depend on history."""
    longitude, index = geometry.longitude[line, 1:], geometry.indices[line]
    x, y, vx, vy = plane_of(geometry, line)
    for i in range(2, geometry.counts[line]):
        j = i
        while j > 1 and longitude[j] < longitude[j - 1]:
            index[j], index[j - 1] = index[j - 1], index[j]
            for values in (longitude, geometry.radial[line], x, y, vx, vy):
                values[j], values[j - 1] = values[j - 1], values[j]
            j -= 1


@jit
def _weigh(geometry: Geometry, line: int) -> None:
    """λ = m / (v T), Eq. 2 of Hahn et al., with the period T taken round the streamline."""
    count, flow = geometry.counts[line], own_flow(geometry, line)
    mass_flux = geometry.mass[line] / _period(count, geometry.longitude[line], flow.angular_speed)
    inverse_speed = geometry.inverse_speed[line]
    for i in range(count):
        flow.density[i] = mass_flux * inverse_speed[i]
    for values in row_of(geometry.padded, line, 0):
        values[0], values[count + 1] = values[count], values[1]


@simd
def _period(count: int, longitude: Array, angular_speed: Array) -> float:
    following = longitude[2:]
    period = 0.0
    for i in range(count):
        period += 0.5 * (following[i] - longitude[i]) / angular_speed[i]
    return period


@jit
def sample(geometry: Geometry, line: int, other: int, source: Flow, out: Flow, row: int) -> None:
    """The flow of streamline ``other`` at the longitude of each tracer of ``line``.

    Consecutive tracers mostly have consecutive nearest neighbours. Each such run is
    interpolated at once, from contiguous memory.
    """
    count, other_count = geometry.counts[line], geometry.counts[other]
    longitude, nodes = geometry.longitude[line, 1:], geometry.longitude[other]
    lowest = 0.5 * (nodes[0] + nodes[1])
    i = 0
    while i < count:
        shift = -TURN * np.floor((longitude[i] - lowest) / TURN)
        j = _nearest(nodes, other_count, longitude[i] + shift)
        run = _run_length(min(count - i, other_count - j), longitude[i:], shift, nodes[j:])
        into = row_of(out, row, i)
        _interpolate(run, longitude[i:], shift, nodes[j:], row_of(source, other, j), into)
        i += run


@jit
def _nearest(nodes: Array, count: int, longitude: float) -> int:
    low, high = 0, count - 1
    while low < high:
        middle = (low + high + 1) // 2
        if 2 * longitude >= nodes[middle] + nodes[middle + 1]:
            low = middle
        else:
            high = middle - 1
    return low


@jit
def _run_length(limit: int, longitude: Array, shift: float, nodes: Array) -> int:
    """For how long tracer k stays nearest to the node at k + 1."""
    for first in range(0, limit, _STRETCH):
        count = min(_STRETCH, limit - first)
        if _strays(count, longitude[first:], shift, nodes[first:]):
            for k in range(max(first, 1), first + count):
                if _strayed(k, longitude, shift, nodes):
                    return k
    return limit


@simd
def _strays(count: int, longitude: Array, shift: float, nodes: Array) -> int:
    strays = 0
    for k in range(count):
        strays += _strayed(k, longitude, shift, nodes)
    return strays


@jit
def _strayed(k: int, longitude: Array, shift: float, nodes: Array) -> bool:
    twice = 2 * (longitude[k] + shift) - nodes[k + 1]
    return not ((nodes[k] <= twice) & (twice < nodes[k + 2]))


@simd
def _interpolate(
    count: int, longitude: Array, shift: float, nodes: Array, source: Flow, out: Flow
) -> None:
    """A parabola through the three nearest tracers."""
    for k in range(count):
        behind, ahead = nodes[k + 1] - nodes[k], nodes[k + 2] - nodes[k + 1]
        offset = longitude[k] + shift - nodes[k + 1]
        inverse = 1.0 / (behind * ahead * (behind + ahead))
        back, forth = inverse * ahead, inverse * behind
        weights = back * offset * (offset - ahead), forth * offset * (offset + behind)
        gradients = back * (2 * offset - ahead), forth * (2 * offset + behind)
        out.slope[k] = _change(source.r, k, gradients)
        out.r[k] = source.r[k + 1] + _change(source.r, k, weights)
        out.radial_speed[k] = source.radial_speed[k + 1] + _change(source.radial_speed, k, weights)
        out.angular_speed[k] = source.angular_speed[k + 1] + _change(
            source.angular_speed, k, weights
        )
        out.density[k] = source.density[k + 1] + _change(source.density, k, weights)


@jit
def _change(values: Array, k: int, weights: tuple[float, float]) -> float:
    middle = values[k + 1]
    return weights[0] * (values[k] - middle) + weights[1] * (values[k + 2] - middle)


@jit
def accelerate(particles: Particles, geometry: Geometry, line: int) -> None:
    """Move a streamline's sums to its tracers' accelerations."""
    if geometry.held[0]:
        return
    count, index = geometry.counts[line], geometry.indices[line]
    radial, tangential = geometry.radial[line], geometry.tangential[line]
    to_cartesian(count, geometry.cos[line], geometry.sin[line], radial, tangential)
    for i in range(count):
        _push(particles[index[i]], geometry.tilt, radial[i], tangential[i])
    clear_sums(geometry, line)


@jit
def clear_sums(geometry: Geometry, line: int) -> None:
    for sums in (geometry.radial[line], geometry.tangential[line]):
        for i in range(len(sums)):
            sums[i] = 0.0


@simd
def to_cartesian(count: int, cos: Array, sin: Array, first: Array, second: Array) -> None:
    for i in range(count):
        first[i], second[i] = (
            first[i] * cos[i] - second[i] * sin[i],
            first[i] * sin[i] + second[i] * cos[i],
        )

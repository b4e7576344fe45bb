"""The bodies other than the star, in democratic heliocentric coordinates and contiguous arrays.

Positions are from the star, and velocities from the barycentre. The bodies whose mass is felt come
first, and all their sums end before the test particles begin, so that those change no bit of them.
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Array, Particles, Record, Sim, Team, blocks_in, in_parallel, jit, simd
from ringplug.vectors import (
    Vector,
    add,
    cross,
    dot,
    norm,
    plus,
    position_of,
    scaled,
    subtract,
    velocity_of,
)
from ringplug_orbits import State, new_state, position_in, put, velocity_in

BLOCK = 512  # bodies
NOBODY = -1
#: The kinds of body, in their order. Test particles that are solid can touch each other.
MASSIVE, SOLID, POINTLIKE = range(3)
# The reach of an encounter is at least this many of a body's own radii.
_RADII_WITHIN_REACH = 4.0
_MIGRATED = 1.1  # the factor by which an orbit must have left the distance of its Hill radius
_VECTOR = 16  # singles


class Frame(Record):
    """The barycentre, the masses, and how many bodies there are."""

    x: float
    y: float
    z: float
    vx: float
    vy: float
    vz: float
    mass: float
    star_mass: float
    star_radius: float
    active: int  # massive bodies before sim.N_active
    massive: int
    first_test: int  # after some padding
    first_point: int
    count: int
    changed: bool  # by a collision, so that there may be masses among the test particles


class Reaches(NamedTuple):
    """What sets each particle's reach, by its index."""

    values: Array
    distances: Array  # at which the Hill radius is taken
    hill_radii: Array  # how many of those, which is fewer in a crowd
    # A cube root is slow, so each is kept with the mass ratio that it is of.
    ratios: Array
    roots: Array
    heirs: NDArray[np.bool_]  # that have come to pull in this step, beyond sim.N_active


class Bodies(NamedTuple):
    state: State
    pull: State  # of the forces, in the first three rows
    mass: Array  # that anybody feels: 0 for a test particle of type 0
    radius: Array
    reach: Array  # of its encounters
    particle: NDArray[np.int64]  # its index, or NOBODY in the padding
    pulls: NDArray[np.bool_]  # two that do not, do not feel each other
    removed: NDArray[np.bool_]
    frame: Frame
    reaches: Reaches
    rows: NDArray[np.int64]  # by block of particles and kind: how many, and then where they go
    collisions: bool
    team: Team


def new_bodies(room: int, reaches: Reaches, collisions: bool, team: Team) -> Bodies:
    mass, radius, reach, *pull = ringplug.aligned_zeros(6, room)
    pulls, removed = np.zeros((2, room), bool)
    index, rows = np.zeros(room, np.int64), np.zeros((room // BLOCK + 1, 3), np.int64)
    given = mass, radius, reach, index, pulls, removed, Frame.zero(), reaches, rows
    return Bodies(new_state(room), State(*pull, *pull), *given, collisions, team)


@jit
def survey(particles: Particles, sim: Sim, bodies: Bodies, opening: bool) -> None:
    """Find each particle's reach, and count the kinds."""
    blocks = blocks_in(len(particles), BLOCK)
    in_parallel(bodies.team, _survey_block, blocks, particles, sim, bodies, opening)


@jit
def _survey_block(
    block: int, _: int, particles: Particles, sim: Sim, bodies: Bodies, opening: bool
) -> None:
    star, reaches, counts = particles[0], bodies.reaches, (0, 0, 0)
    for i in range(max(block * BLOCK, 1), min((block + 1) * BLOCK, len(particles))):
        p, distance = particles[i], reaches.distances[i]
        place, kind = subtract(position_of(p), position_of(star)), _kind_of(p, i, sim, bodies)
        usual = distance**2 / _MIGRATED**2 < dot(place, place) < (distance * _MIGRATED) ** 2
        if not distance or (
            opening and kind == MASSIVE and not usual and _has_migrated(p, star, sim, distance)
        ):
            reaches.distances[i] = distance = norm(place)
        ratio = p.m * (1 / star.m) if kind == MASSIVE else 0.0
        if reaches.ratios[i] != ratio:
            reaches.ratios[i], reaches.roots[i] = ratio, np.cbrt(ratio / 3)
        reaches.values[i] = reach_of(reaches, reaches.roots[i] * distance, p.r)
        counts = (
            counts[0] + (kind == MASSIVE),
            counts[1] + (kind == SOLID),
            counts[2] + (kind == POINTLIKE),
        )
    bodies.rows[block, 0], bodies.rows[block, 1], bodies.rows[block, 2] = counts


@jit
def reach_of(reaches: Reaches, hill_radius: float, radius: float) -> float:
    return float(max(reaches.hill_radii[0] * hill_radius, _RADII_WITHIN_REACH * radius))


@jit
def _has_migrated(p: Any, star: Any, sim: Sim, distance: float) -> bool:
    """Tell whether a distance is off its orbit. A reach that went with r is not symplectic."""
    place = subtract(position_of(p), position_of(star))
    velocity, gm = subtract(velocity_of(p), velocity_of(star)), sim.G * (star.m + p.m)
    h = cross(place, velocity)
    e = sqrt(max(1 - dot(h, h) * (2 * gm / norm(place) - dot(velocity, velocity)) / gm**2, 0.0))
    rectum = dot(h, h) / gm
    return bool(distance * _MIGRATED * (1 + e) < rectum or distance * (1 - e) > _MIGRATED * rectum)


@jit
def _pulls(i: int, sim: Sim, bodies: Bodies) -> bool:
    return bool(sim.N_active < 0 or i < sim.N_active or bodies.reaches.heirs[i])


@jit
def _kind_of(p: Any, i: int, sim: Sim, bodies: Bodies) -> int:
    pulls = _pulls(i, sim, bodies)
    if (pulls or p.m != 0) if sim.testparticle_type else (pulls and p.m != 0):
        return MASSIVE
    return SOLID if p.r > 0 and bodies.collisions else POINTLIKE


@jit
def load(particles: Particles, sim: Sim, bodies: Bodies, opening: bool) -> None:
    survey(particles, sim, bodies, opening)
    frame, star, state, blocks = (
        bodies.frame,
        particles[0],
        bodies.state,
        blocks_in(len(particles), BLOCK),
    )
    frame.massive = frame.active = _share_rows(bodies.rows[:blocks, MASSIVE], 0)
    frame.first_test = _VECTOR * blocks_in(frame.massive, _VECTOR)
    frame.first_point = _share_rows(bodies.rows[:blocks, SOLID], frame.first_test)
    frame.count = _share_rows(bodies.rows[:blocks, POINTLIKE], frame.first_point)
    frame.star_mass, frame.star_radius, frame.changed = star.m, star.r, False
    in_parallel(bodies.team, _load_block, blocks, particles, sim, bodies)
    for k in range(frame.massive, frame.first_test):  # as a loop's remainder is slow
        put(state, k, position_in(state, 0), velocity_in(state, 0))
        bodies.mass[k] = bodies.reach[k] = bodies.radius[k] = 0.0
        bodies.particle[k], bodies.pulls[k], bodies.removed[k] = NOBODY, False, False
    while frame.active and 0 <= sim.N_active <= bodies.particle[frame.active - 1]:
        frame.active -= 1
    frame.mass = star.m + _total(frame.first_test, bodies.mass)
    frame.x, frame.y, frame.z = plus(position_of(star), 1 / frame.mass, moment_of(bodies))
    momentum = plus(momentum_of(bodies), star.m, velocity_of(star))
    frame.vx, frame.vy, frame.vz = drift = scaled(1 / frame.mass, momentum)
    shift(frame.count, state.vx, state.vy, state.vz, scaled(-1.0, drift))


@jit
def _share_rows(counts: NDArray[np.int64], row: int) -> int:
    for block in range(len(counts)):
        counts[block], row = row, row + counts[block]
    return row


@jit
def _load_block(block: int, _: int, particles: Particles, sim: Sim, bodies: Bodies) -> None:
    origin, rows = (
        position_of(particles[0]),
        (bodies.rows[block, 0], bodies.rows[block, 1], bodies.rows[block, 2]),
    )
    for i in range(max(block * BLOCK, 1), min((block + 1) * BLOCK, len(particles))):
        p = particles[i]
        kind = _kind_of(p, i, sim, bodies)
        k: Any = np.uint64(rows[kind])
        rows = rows[0] + (kind == MASSIVE), rows[1] + (kind == SOLID), rows[2] + (kind == POINTLIKE)
        put(bodies.state, k, subtract(position_of(p), origin), velocity_of(p))
        bodies.pull.x[k], bodies.pull.y[k], bodies.pull.z[k] = p.ax, p.ay, p.az
        bodies.mass[k], bodies.radius[k] = p.m if kind == MASSIVE else 0.0, p.r
        bodies.reach[k], bodies.particle[k] = bodies.reaches.values[i], i
        bodies.pulls[k], bodies.removed[k] = _pulls(i, sim, bodies), False


@jit
def write_star(star: Any, bodies: Bodies) -> None:
    frame = bodies.frame
    star.x, star.y, star.z = plus(position_of(frame), -1 / frame.mass, moment_of(bodies))
    star.vx, star.vy, star.vz = plus(velocity_of(frame), -1 / frame.star_mass, momentum_of(bodies))


@jit
def store(particles: Particles, bodies: Bodies) -> None:
    """Write the bodies back in REBOUND's inertial coordinates, with no accelerations."""
    write_star(particles[0], bodies)
    ringplug.clear_accelerations(particles[:1])
    in_parallel(bodies.team, _store_block, blocks_in(bodies.frame.count, BLOCK), particles, bodies)


@jit
def _store_block(block: int, _: int, particles: Particles, bodies: Bodies) -> None:
    origin, drift = position_of(particles[0]), velocity_of(bodies.frame)
    for k in range(block * BLOCK, min((block + 1) * BLOCK, bodies.frame.count)):
        if bodies.particle[k] != NOBODY and not bodies.removed[k]:
            p = particles[np.uint64(bodies.particle[k])]
            p.x, p.y, p.z = add(position_in(bodies.state, k), origin)
            p.vx, p.vy, p.vz = add(velocity_in(bodies.state, k), drift)
            p.ax = p.ay = p.az = 0.0


@jit
def moment_of(bodies: Bodies) -> Vector:
    return by_mass(bodies, bodies.state.x, bodies.state.y, bodies.state.z)


@jit
def momentum_of(bodies: Bodies) -> Vector:
    return by_mass(bodies, bodies.state.vx, bodies.state.vy, bodies.state.vz)


@jit
def by_mass(bodies: Bodies, x: Array, y: Array, z: Array) -> Vector:
    """Return the sum of a vector times each body's mass."""
    frame = bodies.frame
    total = _weighted_sum(frame.first_test, bodies.mass, x, y, z)
    for k in range(frame.first_test, frame.count if frame.changed else 0):
        if bodies.mass[k]:
            total = plus(total, bodies.mass[k], (x[k], y[k], z[k]))
    return total


@simd
def _total(count: int, values: Array) -> float:
    total = 0.0
    for k in range(count):
        total += values[k]
    return total


@simd
def _weighted_sum(count: int, weights: Array, x: Array, y: Array, z: Array) -> Vector:
    total = 0.0, 0.0, 0.0
    for k in range(count):
        total = plus(total, weights[k], (x[k], y[k], z[k]))
    return total


@simd
def shift(count: int, x: Array, y: Array, z: Array, by: Vector) -> None:
    for k in range(count):
        x[k], y[k], z[k] = x[k] + by[0], y[k] + by[1], z[k] + by[2]

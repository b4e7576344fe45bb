"""The bodies other than the star, in democratic heliocentric coordinates and contiguous arrays.

Positions are from the star, and velocities from the barycentre. Body k is particle k + 1.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Array, Particles, Record, Sim, aligned_zeros, jit, simd
from ringplug.vectors import Vector, add, norm, plus, position_of, scaled, subtract, velocity_of
from ringplug_orbits import State, new_state, position_in, put, velocity_in

#: The reach of an encounter is at least this many of a body's own radii.
_RADII_WITHIN_REACH = 4.0
_VECTOR = 8  # doubles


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
    count: int
    lanes: int  # the count, with padding


class Bodies(NamedTuple):
    state: State
    mass: Array  # that anybody feels: 0 for a test particle of type 0
    pulls: NDArray[np.bool_]  # two that do not, do not feel each other
    radius: Array
    reach: Array  # of its encounters
    removed: NDArray[np.bool_]
    frame: Frame
    hill_radii: float
    # A cube root is slow, so each is kept with the mass ratio that it is of.
    ratios: Array
    roots: Array


def new_bodies(room: int, hill_radii: float) -> Bodies:
    mass, radius, reach, ratios, roots = aligned_zeros(5, room)
    frame = Frame.zero()
    pulls, removed = np.zeros((2, room), bool)
    return Bodies(
        new_state(room), mass, pulls, radius, reach, removed, frame, hill_radii, ratios, roots
    )


@jit
def load(particles: Particles, sim: Sim, bodies: Bodies, first_distance: Array) -> None:
    frame, star = bodies.frame, particles[0]
    mass, moment, momentum = 0.0, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    active = ringplug.active_count(sim)
    for i in range(len(particles) if sim.testparticle_type else active):
        p = particles[i]
        mass, moment, momentum = (
            mass + p.m,
            plus(moment, p.m, position_of(p)),
            plus(momentum, p.m, velocity_of(p)),
        )
    frame.x, frame.y, frame.z = scaled(1 / mass, moment)
    frame.vx, frame.vy, frame.vz = scaled(1 / mass, momentum)
    frame.star_mass, frame.mass, frame.count = star.m, mass, len(particles) - 1
    frame.star_radius = star.r
    for k in range(frame.count):
        bodies.pulls[k] = k + 1 < active
        if not first_distance[k + 1]:
            first_distance[k + 1] = norm(subtract(position_of(particles[k + 1]), position_of(star)))
        read(particles, sim, bodies, k, position_of(star), first_distance[k + 1])
    pad(bodies)


@jit
def pad(bodies: Bodies) -> None:
    """Fill the last vector with massless copies of the first body, as a remainder is slow."""
    frame, state = bodies.frame, bodies.state
    frame.lanes = _VECTOR * ringplug.blocks_in(frame.count, _VECTOR)
    for k in range(frame.count, frame.lanes):
        put(state, k, position_in(state, 0), velocity_in(state, 0))
        bodies.mass[k] = 0.0


@jit
def read(
    particles: Particles, sim: Sim, bodies: Bodies, k: int, origin: Vector, distance: float
) -> None:
    p = particles[k + 1]
    put(
        bodies.state,
        k,
        subtract(position_of(p), origin),
        subtract(velocity_of(p), velocity_of(bodies.frame)),
    )
    bodies.mass[k] = p.m if bodies.pulls[k] or sim.testparticle_type else 0.0
    ratio = bodies.mass[k] * (1 / bodies.frame.star_mass)
    if bodies.ratios[k] != ratio:
        bodies.ratios[k], bodies.roots[k] = ratio, np.cbrt(ratio / 3)
    bodies.radius[k], bodies.removed[k] = p.r, False
    bodies.reach[k] = max(bodies.hill_radii * bodies.roots[k] * distance, _RADII_WITHIN_REACH * p.r)


@jit
def write(particle: Any, bodies: Bodies, k: int, origin: Vector) -> None:
    particle.x, particle.y, particle.z = add(position_in(bodies.state, k), origin)
    particle.vx, particle.vy, particle.vz = add(
        velocity_in(bodies.state, k), velocity_of(bodies.frame)
    )


@jit
def write_star(star: Any, bodies: Bodies) -> None:
    frame, state = bodies.frame, bodies.state
    moment = weighted_sum(frame.lanes, bodies.mass, state.x, state.y, state.z)
    star.x, star.y, star.z = plus(position_of(frame), -1 / frame.mass, moment)
    star.vx, star.vy, star.vz = plus(velocity_of(frame), -1 / frame.star_mass, momentum_of(bodies))


@jit
def store(particles: Particles, bodies: Bodies) -> None:
    """Write the bodies back in REBOUND's inertial coordinates, with no accelerations."""
    write_star(particles[0], bodies)
    origin = position_of(particles[0])
    for k in range(bodies.frame.count):
        write(particles[k + 1], bodies, k, origin)
    ringplug.clear_accelerations(particles)


@jit
def momentum_of(bodies: Bodies) -> Vector:
    return weighted_sum(
        bodies.frame.lanes, bodies.mass, bodies.state.vx, bodies.state.vy, bodies.state.vz
    )


@simd
def weighted_sum(count: int, weights: Array, x: Array, y: Array, z: Array) -> Vector:
    sum_x = sum_y = sum_z = 0.0
    for k in range(count):
        sum_x, sum_y, sum_z = (
            sum_x + weights[k] * x[k],
            sum_y + weights[k] * y[k],
            sum_z + weights[k] * z[k],
        )
    return sum_x, sum_y, sum_z


@simd
def shift(count: int, x: Array, y: Array, z: Array, by: Vector) -> None:
    for k in range(count):
        x[k], y[k], z[k] = x[k] + by[0], y[k] + by[1], z[k] + by[2]


@jit
def drop_removed(sim: Sim, bodies: Bodies) -> None:
    kept = 0
    for k in range(bodies.frame.count):
        if bodies.removed[k] and ringplug.remove_particle(sim, kept + 1):
            continue
        put(bodies.state, kept, position_in(bodies.state, k), velocity_in(bodies.state, k))
        bodies.mass[kept], bodies.radius[kept] = bodies.mass[k], bodies.radius[k]
        bodies.reach[kept], bodies.removed[kept] = bodies.reach[k], False
        bodies.pulls[kept] = bodies.pulls[k]
        kept += 1
    bodies.frame.count = kept
    pad(bodies)

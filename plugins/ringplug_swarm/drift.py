"""Half of a hybrid step: Kepler's motion for all, and then again with care for close groups."""

from math import sqrt
from typing import Any, NamedTuple

import ringplug
from ringplug import REMOVE_I, REMOVE_J, Array, Sim, jit, simd
from ringplug.vectors import cross, dot, norm, plus, position_of, velocity_of
from ringplug_orbits import (
    Drift,
    State,
    kepler_drift,
    new_drift,
    new_state,
    position_in,
    put,
    velocity_in,
)
from ringplug_swarm.bodies import Bodies, drop_removed, read, shift, write, write_star
from ringplug_swarm.encounter import Group, advance_group, new_group
from ringplug_swarm.groups import NOBODY, Groups, find_groups, new_groups


class Drifter(NamedTuple):
    collisions: bool
    start: State
    kepler: Drift
    groups: Groups
    group: Group
    contact: Any


def new_drifter(room: int, collisions: bool) -> Drifter:
    contact = ringplug.new_contacts(1)[0]
    return Drifter(
        collisions, new_state(room), new_drift(room), new_groups(room), new_group(room), contact
    )


@jit
def drift(sim: Sim, bodies: Bodies, drifter: Drifter, dt: float) -> None:
    frame, count, began = bodies.frame, bodies.frame.count, sim.t
    for axis in range(len(bodies.state)):
        _copy(count, bodies.state[axis], drifter.start[axis])
    kepler_drift(count, sim.G * frame.star_mass, dt, drifter.start, bodies.state, drifter.kepler)
    frame.x, frame.y, frame.z = plus(position_of(frame), dt, velocity_of(frame))
    collided = False
    if find_groups(bodies, drifter.start, dt, drifter.collisions, drifter.groups):
        for k in range(count):
            if drifter.groups.first[k] == k:
                collided |= _follow_group(sim, bodies, drifter, k, began + dt, dt)
    sim.t = began + dt
    if drifter.collisions:
        star_radius = ringplug.particles_of(sim)[0].r
        for k in range(count if star_radius else 0):
            if not bodies.removed[k] and _hit_the_star(sim, bodies, drifter, k, star_radius, dt):
                _collide(sim, bodies, drifter.contact, NOBODY, k)
                collided = True
    if collided:
        drop_removed(sim, bodies)


@simd
def _copy(count: int, source: Array, to: Array) -> None:
    for k in range(count):
        to[k] = source[k]


@jit
def _follow_group(
    sim: Sim, bodies: Bodies, drifter: Drifter, k: int, end: float, left: float
) -> bool:
    members, size, collided, stuck = drifter.group.members, 0, False, False
    while k != NOBODY:
        members[size] = k
        put(bodies.state, k, position_in(drifter.start, k), velocity_in(drifter.start, k))
        size, k = size + 1, drifter.groups.following[k]
    while True:
        left, first, second = advance_group(
            drifter.group, size, bodies, sim.G, left, drifter.collisions, stuck
        )
        if first == NOBODY:
            return collided
        i, j, known = members[first], members[second], bodies.frame.count
        sim.t = end - left
        _collide(sim, bodies, drifter.contact, i, j)
        # A rule may let two bodies pass through each other. They are asked again after a substep.
        separation = plus(position_in(bodies.state, j), -1.0, position_in(bodies.state, i))
        closing = dot(
            separation, plus(velocity_in(bodies.state, j), -1.0, velocity_in(bodies.state, i))
        )
        stuck = closing * left < 0 and not (bodies.removed[i] or bodies.removed[j])
        kept, collided = 0, True
        for n in range(size):
            members[kept] = members[n]
            kept += not bodies.removed[members[n]]
        size = kept
        for fragment in range(known, bodies.frame.count):
            members[size] = fragment
            size += 1


@jit
def _hit_the_star(
    sim: Sim, bodies: Bodies, drifter: Drifter, k: int, star_radius: float, dt: float
) -> bool:
    """By the periapse of its orbit, if it has passed that."""
    position, velocity = position_in(bodies.state, k), velocity_in(bodies.state, k)
    touch = star_radius + bodies.radius[k]
    if dot(position, position) <= touch**2:
        return True
    if not drifter.kepler.eta[k] * dt < 0 <= dot(position, velocity) * dt:
        return False
    gm, h = sim.G * bodies.frame.star_mass, cross(position, velocity)
    e2 = 1 - dot(h, h) * (2 * gm / norm(position) - dot(velocity, velocity)) / gm**2
    return dot(h, h) / (gm * (1 + sqrt(max(e2, 0.0)))) <= touch


@jit
def _collide(sim: Sim, bodies: Bodies, contact: Any, i: int, j: int) -> None:
    """Hand two bodies to the rule in inertial coordinates. NOBODY, as the first, is the star."""
    frame, particles = bodies.frame, ringplug.particles_of(sim)
    write_star(particles[0], bodies)
    origin, known = position_of(particles[0]), frame.count
    for k in (i, j):
        if k != NOBODY:
            write(particles[k + 1], bodies, k, origin)
    contact.i, contact.j = i + 1, j + 1
    outcome = ringplug.resolve_contact(sim, contact)
    particles = ringplug.particles_of(sim)
    if len(particles) > len(bodies.mass):
        raise ValueError("more fragments were made in one step than there is room for; lower dt")
    if i == NOBODY and outcome & REMOVE_I:
        raise ValueError("the collision rule removed the star")
    frame.count, frame.star_mass = len(particles) - 1, particles[0].m
    distance = norm(position_in(bodies.state, j))
    for k in range(known, frame.count):
        read(particles, sim, bodies, k, origin, distance)
    for k, gone in ((i, outcome & REMOVE_I), (j, outcome & REMOVE_J)):
        if k != NOBODY:
            read(particles, sim, bodies, k, origin, distance)
            if gone:
                bodies.removed[k], bodies.mass[k] = True, 0.0
    frame.mass = frame.star_mass + bodies.mass[: frame.count].sum()
    if i == NOBODY:
        state = bodies.state
        shift(frame.count, state.x, state.y, state.z, plus(origin, -1.0, position_of(particles[0])))

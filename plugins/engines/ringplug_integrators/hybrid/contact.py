"""Handing two members that touch to the collision rule, and taking in what it makes of them."""

from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import KEEP_BOTH, REMOVE_I, REMOVE_J, Contact, Particles, Sim, jit
from ringplug.vectors import (
    Vector,
    add,
    norm,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    subtract,
    velocity_of,
)
from ringplug_integrators.hybrid.bodies import (
    Bodies,
    reach_of,
    shift,
    write_star,
)
from ringplug_integrators.hybrid.encounter import STAR
from ringplug_integrators.hybrid.members import Group, add_to_rows, append, scatter, strike
from ringplug_orbits import State, position_in, put, velocity_in

_NONE = (0.0, 0.0, 0.0)


class Gain(NamedTuple):
    """What a collision has added to the sums over the masses that are felt."""

    mass: float
    moment: Vector
    momentum: Vector


@jit
def join_copies(group: Group, first: int, second: int) -> None:
    """Merge two copies, whose real bodies the rule sees to. A copy that hits the star just goes."""
    b, moving = group.members[second], group.moving
    if first != STAR:
        a = group.members[first]
        for rows in (moving.position, moving.velocity):
            way = subtract(row_of(rows, second), row_of(rows, first))
            set_row(
                rows, first, plus(row_of(rows, first), b.mass / ((a.mass + b.mass) or 1.0), way)
            )
        a.mass, a.radius, a.reach = a.mass + b.mass, max(a.radius, b.radius), max(a.reach, b.reach)
    strike(b)


@jit
def collide(
    sim: Sim,
    bodies: Bodies,
    start: State,
    group: Group,
    contact: Contact,
    before: Particles,
    first: int,
    second: int,
    left: float,
) -> bool:
    """Hand two members to the rule in inertial coordinates. Return whether it left them alone."""
    frame, particles, known = bodies.frame, ringplug.particles_of(sim), sim.N
    if (
        first != STAR
        and bodies.particle[group.members[first].body] > bodies.particle[group.members[second].body]
    ):
        first, second = second, first
    if first == STAR and group.members[second].mass:
        scatter(group, bodies)
        write_star(particles[0], bodies)
    origin, star_velocity = position_of(particles[0]), velocity_of(particles[0])
    contact.i, contact.j = (
        _write(particles, bodies, group, first),
        _write(particles, bodies, group, second),
    )
    before[0], before[1] = particles[contact.i], particles[contact.j]
    outcome = ringplug.resolve_contact(sim, contact)
    particles = ringplug.particles_of(sim)
    if frame.count + len(particles) - known > len(bodies.mass) or group.tally.size + 2 + len(
        particles
    ) - known > len(group.members):
        raise ValueError("more fragments were made in one step than there is room for; lower dt")
    if first == STAR and outcome & REMOVE_I:
        raise ValueError("the collision rule removed the star")
    gone, indices = (bool(outcome & REMOVE_I), bool(outcome & REMOVE_J)), (contact.i, contact.j)
    if (
        outcome == KEEP_BOTH
        and known == len(particles)
        and _is_same(particles[contact.j], before[1])
        and _is_same(particles[contact.i], before[0])
    ):
        return True

    # Whatever takes mass from a body that pulled, pulls. ringplug moves it up after the step.
    heirs_pull, gain = sim.N_active < 0, Gain(0.0, _NONE, _NONE)
    for side, n in enumerate((first, second)):
        lost = gone[side] or particles[indices[side]].m < before[side].m
        heirs_pull |= lost and (n == STAR or group.members[n].pulls != 0)
    distance = norm(row_of(group.moving.position, second))
    for side, n in enumerate((first, second)):
        p = particles[indices[side]]
        if n == STAR:
            gain = _with(_with(gain, -frame.star_mass, before[side]), p.m, p)
            continue
        member = group.members[n]
        pulls = member.pulls != 0 or (heirs_pull and p.m > before[side].m)
        felt = _take_in(sim, bodies, member.body, p, pulls, distance, gone[side])
        gain = _with(_with(gain, -member.mass, before[side]), felt, p)
        _renew(bodies, group, n, p, before[side], left)
    for i in range(known, len(particles)):
        k, p, frame.count = frame.count, particles[i], frame.count + 1
        bodies.particle[k], pulls = i, heirs_pull or i < sim.N_active
        gain = _with(gain, _take_in(sim, bodies, k, p, pulls, distance, False), p)
        place, velocity = (
            subtract(position_of(p), origin),
            subtract(velocity_of(p), velocity_of(frame)),
        )
        append(group, bodies, k, place, velocity)
    frame.changed, frame.star_radius, doubt = (
        True,
        particles[0].r,
        1e-13 * (before[0].m + before[1].m),
    )
    moved = subtract(origin, position_of(particles[0]))
    if (
        particles[0].m != frame.star_mass
        or abs(gain.mass) > doubt
        or norm(gain.moment) > doubt * norm(position_of(before[1]))
        or norm(gain.momentum) > doubt * norm(velocity_of(before[1]))
    ):
        frame.star_mass = particles[0].m
        _recentre(bodies, start, group, gain, moved, star_velocity, left)
    return False


@jit
def _with(gain: Gain, mass: float, p: Any) -> Gain:
    moment, momentum = (
        plus(gain.moment, mass, position_of(p)),
        plus(gain.momentum, mass, velocity_of(p)),
    )
    return Gain(gain.mass + mass, moment, momentum)


@jit
def _write(particles: Particles, bodies: Bodies, group: Group, n: int) -> int:
    if n == STAR:
        return 0
    index = int(bodies.particle[group.members[n].body])
    p = particles[index]
    p.x, p.y, p.z = add(row_of(group.moving.position, n), position_of(particles[0]))
    p.vx, p.vy, p.vz = add(row_of(group.moving.velocity, n), velocity_of(bodies.frame))
    return index


@jit
def _is_same(p: Any, before: Any) -> bool:
    moves = position_of(p) == position_of(before) and velocity_of(p) == velocity_of(before)
    return bool(moves and p.m == before.m and p.r == before.r)


@jit
def _take_in(
    sim: Sim, bodies: Bodies, k: int, p: Any, pulls: bool, distance: float, gone: bool
) -> float:
    """Note what a body now is, and return the mass of it that is felt."""
    mass = p.m if (pulls or sim.testparticle_type) and not gone else 0.0
    if k >= bodies.frame.massive or (mass, p.r) != (bodies.mass[k], bodies.radius[k]):
        hill_radius = np.cbrt(mass / bodies.frame.star_mass / 3) * distance
        bodies.reach[k] = reach_of(bodies.reaches, hill_radius, p.r)
    bodies.mass[k], bodies.radius[k], bodies.pulls[k], bodies.removed[k] = mass, p.r, pulls, gone
    return float(mass)


@jit
def _renew(bodies: Bodies, group: Group, n: int, p: Any, before: Any, left: float) -> None:
    """Take a member's new state, and have it tried against all. A copy's body is moved too."""
    member, moving = group.members[n], group.moving
    k, is_copy, drag_index = member.body, member.is_copy, moving.indices[n]
    moved = subtract(position_of(p), position_of(before))
    kicked = subtract(velocity_of(p), velocity_of(before))
    if is_copy:
        place = add(position_in(bodies.state, k), plus(moved, left, kicked))
        put(bodies.state, k, place, add(velocity_in(bodies.state, k), kicked))
    place, velocity = (
        add(row_of(moving.position, n), moved),
        add(row_of(moving.velocity, n), kicked),
    )
    if member.partners == 0 and not bodies.removed[k]:  # it is tried against all already
        member.mass, member.radius, member.reach, member.pulls = (
            bodies.mass[k],
            bodies.radius[k],
            bodies.reach[k],
            bodies.pulls[k],
        )
        set_row(moving.position, n, place)
        set_row(moving.velocity, n, velocity)
        return
    strike(member)
    if not bodies.removed[k]:
        n = append(group, bodies, k, place, velocity)
        group.members[n].is_copy, moving.indices[n] = is_copy, drag_index


@jit
def _recentre(
    bodies: Bodies,
    start: State,
    group: Group,
    gain: Gain,
    moved: Vector,
    star_velocity: Vector,
    left: float,
) -> None:
    """Move the frame, as the star has moved or the mass that is felt has changed.

    The barycentre and the star are already where they will be when ``left`` has passed.
    """
    frame = bodies.frame
    frame.mass += gain.mass
    moment = plus(gain.moment, left, plus(gain.momentum, -gain.mass, star_velocity))
    frame.x, frame.y, frame.z = plus(
        position_of(frame), 1 / frame.mass, plus(moment, -gain.mass, position_of(frame))
    )
    gained = scaled(1 / frame.mass, plus(gain.momentum, -gain.mass, velocity_of(frame)))
    frame.vx, frame.vy, frame.vz = add(velocity_of(frame), gained)
    for each in (bodies.state, start):
        shift(frame.count, each.x, each.y, each.z, moved)
        shift(frame.count, each.vx, each.vy, each.vz, scaled(-1.0, gained))
    add_to_rows(group.moving.position, group.tally.size, moved)
    add_to_rows(group.moving.velocity, group.tally.size, scaled(-1.0, gained))

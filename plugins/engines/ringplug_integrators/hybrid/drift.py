"""Half of a hybrid step: Kepler's motion for all, and then again with care for close groups."""

from math import sqrt
from typing import Any, NamedTuple

import ringplug
from ringplug import KEEP_BOTH, REMOVE_I, REMOVE_J, Array, Contact, Record, Sim, jit, simd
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
from ringplug_integrators.hybrid.bodies import (
    Bodies,
    drop_removed,
    momentum_of,
    read,
    shift,
    weighted_sum,
    write,
    write_star,
)
from ringplug_integrators.hybrid.encounter import STAR, Group, advance_group, new_group
from ringplug_integrators.hybrid.groups import NOBODY, Groups, find_groups, new_groups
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


class Halt(Record):
    """A contact that ends the run is found again, in steps that are cut until one ends at it."""

    possible: bool  # no contact has changed anything yet, so the step can be taken back
    wanted: bool
    time: float  # of the first contact since then, or NaN
    start: float  # of the step


class Drifter(NamedTuple):
    collisions: bool
    halt: Halt
    start: State
    kepler: Drift
    groups: Groups
    group: Group
    contact: Contact


def new_drifter(room: int, collisions: bool, team: ringplug.Team) -> Drifter:
    contact = ringplug.new_contacts(1)[0]
    halt = Halt.zero()
    return Drifter(
        collisions,
        halt,
        new_state(room),
        new_drift(room),
        new_groups(room, team),
        new_group(room),
        contact,
    )


@jit
def drift(sim: Sim, bodies: Bodies, drifter: Drifter, dt: float) -> None:
    frame, count, began = bodies.frame, bodies.frame.count, sim.t
    _copy(frame.lanes, bodies.state, drifter.start)
    gm = sim.G * frame.star_mass
    kepler_drift(frame.lanes, gm, dt, drifter.start, bodies.state, drifter.kepler)
    frame.x, frame.y, frame.z = plus(position_of(frame), dt, velocity_of(frame))
    groups, collided = drifter.groups, False
    found = find_groups(bodies, drifter.start, dt, drifter.collisions, groups)
    solid = drifter.collisions and frame.star_radius > 0
    grazers = solid and _grazers(frame.lanes, gm, frame.star_radius, bodies.state, bodies.radius)
    for k in range(count if grazers else 0):
        if groups.first[k] == NOBODY and _hit_the_star(sim, bodies, drifter, k, dt):
            groups.first[k], groups.following[k], found = k, NOBODY, True
    for k in range(count if found else 0):
        if groups.first[k] == k:
            collided |= _follow_group(sim, bodies, drifter, k, began + dt, dt)
    sim.t = began + dt
    if collided:
        drop_removed(sim, bodies)


@simd
def _copy(count: int, source: State, to: State) -> None:
    for k in range(count):
        put(to, k, position_in(source, k), velocity_in(source, k))


@simd
def _grazers(count: int, gm: float, star_radius: float, state: State, radius: Array) -> bool:
    """Tell whether any body has so little angular momentum that it could touch the star."""
    found = 0
    for k in range(count):
        velocity, touch = velocity_in(state, k), star_radius + radius[k]
        h = cross(position_in(state, k), velocity)
        found += dot(h, h) <= touch * (2 * gm + touch * dot(velocity, velocity))
    return found > 0


@jit
def _follow_group(
    sim: Sim, bodies: Bodies, drifter: Drifter, k: int, end: float, left: float
) -> bool:
    members, size, collided, halt = drifter.group.members, 0, False, drifter.halt
    # A run that has halted at a contact must be able to go on.
    stuck = halt.possible and abs(end - left - halt.start) < abs(left) / 2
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
        i, j, known = STAR if first == STAR else members[first], members[second], bodies.frame.count
        sim.t = end - left
        if not halt.wanted:
            unchanged = _collide(sim, bodies, drifter, i, j)
            halt.possible = halt.wanted = halt.possible and unchanged and sim.status >= 0
        if halt.wanted:
            halt.time = halt.time if (halt.time - sim.t) * sim.dt < 0 else sim.t
            return collided
        # A rule may let two bodies pass through each other. They are asked again after a substep.
        separation, velocity = position_in(bodies.state, j), velocity_in(bodies.state, j)
        if i != STAR:
            separation = subtract(separation, position_in(bodies.state, i))
            velocity = subtract(velocity, velocity_in(bodies.state, i))
        gone = bodies.removed[j] or (i != STAR and bodies.removed[i])
        stuck = dot(separation, velocity) * sim.dt < 0 and not gone
        kept, collided = 0, True
        for n in range(size):
            members[kept] = members[n]
            kept += not bodies.removed[members[n]]
        size = kept
        for fragment in range(known, bodies.frame.count):
            members[size] = fragment
            size += 1


@jit
def _hit_the_star(sim: Sim, bodies: Bodies, drifter: Drifter, k: int, dt: float) -> bool:
    """Judge a hit on the star by the periapse of a body's orbit, if it has passed that."""
    position, velocity = position_in(bodies.state, k), velocity_in(bodies.state, k)
    touch = bodies.frame.star_radius + bodies.radius[k]
    if dot(position, position) <= touch**2:
        return True
    if not drifter.kepler.eta[k] * dt < 0 <= dot(position, velocity) * dt:
        return False
    gm, h = sim.G * bodies.frame.star_mass, cross(position, velocity)
    e2 = 1 - dot(h, h) * (2 * gm / norm(position) - dot(velocity, velocity)) / gm**2
    return dot(h, h) / (gm * (1 + sqrt(max(e2, 0.0)))) <= touch


@jit
def _collide(sim: Sim, bodies: Bodies, drifter: Drifter, i: int, j: int) -> bool:
    """Hand two bodies to the rule in inertial coordinates. Return whether it left them alone."""
    frame, particles, contact = bodies.frame, ringplug.particles_of(sim), drifter.contact
    write_star(particles[0], bodies)
    origin, known = position_of(particles[0]), frame.count
    for k in (i, j):
        if k != STAR:
            write(particles[k + 1], bodies, k, origin)
    contact.i, contact.j = 0 if i == STAR else i + 1, j + 1
    masses, velocity = (particles[contact.i].m, particles[j + 1].m), velocity_of(particles[j + 1])
    outcome = ringplug.resolve_contact(sim, contact)
    particles = ringplug.particles_of(sim)
    if len(particles) > len(bodies.mass):
        raise ValueError("more fragments were made in one step than there is room for; lower dt")
    if i == STAR and outcome & REMOVE_I:
        raise ValueError("the collision rule removed the star")
    frame.count, frame.star_mass, frame.star_radius = (
        len(particles) - 1,
        particles[0].m,
        particles[0].r,
    )
    frame.lanes = frame.count
    gone = bool(outcome & REMOVE_I), bool(outcome & REMOVE_J)
    gains = particles[contact.i].m - masses[0], particles[j + 1].m - masses[1]
    # Whatever takes mass from a body that pulled, pulls. ringplug moves it up after the step.
    heirs_pull = sim.N_active < 0
    for side, k in enumerate((i, j)):
        heirs_pull |= (k == STAR or bodies.pulls[k]) and (gone[side] or gains[side] < 0)
    distance = norm(position_in(bodies.state, j))
    for k in range(known, frame.count):
        bodies.pulls[k] = heirs_pull or k + 1 < sim.N_active
        read(particles, sim, bodies, k, origin, distance)
    for side, k in enumerate((i, j)):
        if k != STAR:
            bodies.pulls[k] |= heirs_pull and gains[side] > 0
            read(particles, sim, bodies, k, origin, distance)
            if gone[side]:
                bodies.removed[k], bodies.mass[k] = True, 0.0
    _recentre(particles[0], origin, bodies, drifter.start, known)
    return (
        outcome == KEEP_BOTH and known == frame.count and velocity == velocity_of(particles[j + 1])
    )


@jit
def _recentre(star: Any, origin: Vector, bodies: Bodies, start: State, known: int) -> None:
    """Find the frame anew, as the star may have moved or the mass that is felt changed."""
    frame, state = bodies.frame, bodies.state
    frame.mass = frame.star_mass + bodies.mass[: frame.count].sum()
    moved = subtract(origin, position_of(star))
    recoil = subtract(velocity_of(star), velocity_of(frame))
    gained = scaled(1 / frame.mass, plus(momentum_of(bodies), frame.star_mass, recoil))
    for each, count in ((state, frame.count), (start, known)):
        shift(count, each.x, each.y, each.z, moved)
        shift(count, each.vx, each.vy, each.vz, scaled(-1.0, gained))
    moment = weighted_sum(frame.count, bodies.mass, state.x, state.y, state.z)
    frame.x, frame.y, frame.z = plus(position_of(star), 1 / frame.mass, moment)
    frame.vx, frame.vy, frame.vz = add(velocity_of(frame), gained)

"""Half of a hybrid step: Kepler's motion for all, and then again with care for close groups."""

from math import sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import (
    Array,
    Contact,
    Context,
    Particles,
    Rebuild,
    Record,
    Sim,
    blocks_in,
    in_parallel,
    jit,
    simd,
)
from ringplug.vectors import (
    Vector,
    add,
    cross,
    dot,
    norm,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    subtract,
    velocity_of,
)
from ringplug_integrators.hybrid.bodies import BLOCK, NOBODY, Bodies, momentum_of, shift, write_star
from ringplug_integrators.hybrid.contact import collide, join_copies
from ringplug_integrators.hybrid.encounter import STAR, advance_group
from ringplug_integrators.hybrid.groups import DIVES, DRAGGED, Groups, find_groups, new_groups
from ringplug_integrators.hybrid.meetings import (
    Meetings,
    Pairs,
    find_pairs,
    new_meetings,
    pole_of,
    set_radii,
)
from ringplug_integrators.hybrid.members import (
    JUMP,
    OTHERS,
    SMALL,
    Group,
    add_to_rows,
    arrays_in,
    gather,
    mean_of,
    new_group,
    scatter,
)
from ringplug_orbits import (
    Drift,
    Resister,
    State,
    is_stiff,
    kepler_drift,
    new_drift,
    new_state,
    position_in,
    put,
    resistance_to,
    velocity_in,
)

#: That one step may make.
ROOM_FOR_FRAGMENTS = 2048
_GROUPS = 32  # that a thread takes at once
# A body dives if its periapse takes it through more than the first of these angles in a step, for
# as long as a circular orbit where it is would go through more than the second.
_FAST_PERIAPSE, _FAST_CIRCLE = 0.5, 0.1
_NONE = (0.0, 0.0, 0.0)


class Halt(Record):
    """A contact that ends the run is found again, in steps that are cut until one ends at it."""

    possible: bool  # no contact has changed anything yet, so the step can be taken back
    wanted: bool
    time: float  # of the first contact since then, or NaN
    start: float  # of the step


class Half(NamedTuple):
    """The first half of a step has the jump after its drift, and the second before."""

    opening: bool
    dt: float
    end: float
    carry: Vector  # the bodies' momentum at its start, over the star's mass


class Drifter(NamedTuple):
    halt: Halt
    start: State
    kepler: Drift
    meetings: Meetings
    groups: Groups
    room: Group
    jumps: Array  # 1 for each body that takes the jump
    extras: Array  # what each group adds to the jump, or NaN if it has met a contact
    contact: Contact
    before: Particles
    needed: NDArray[np.int64]  # members of a group, and their pairs


def new_drifter(context: Context, room: int, halt: Halt) -> Drifter:
    needed = context.kept.setdefault("room for a group", np.zeros(2, dtype=np.int64))
    members, pairs = 2 * needed + (2 * ROOM_FOR_FRAGMENTS, 1024)
    return Drifter(
        halt,
        new_state(room),
        new_drift(room),
        new_meetings(context, room),
        new_groups(room),
        new_group(context.team.size, members, pairs),
        np.zeros(room),
        np.zeros((room, 3)),
        ringplug.new_contacts(1)[0],
        np.zeros(2, context.particles.dtype).view(np.recarray),
        needed,
    )


@jit
def coast(
    sim: Sim, bodies: Bodies, drifter: Drifter, drag: Resister | None, opening: bool, dt: float
) -> tuple[Half, Pairs]:
    """Move all on their Kepler orbits, and return the pairs that meet. It may raise `Rebuild`."""
    frame, state = bodies.frame, bodies.state
    half = Half(opening, dt, sim.t + dt, scaled(1 / frame.star_mass, momentum_of(bodies)))
    if not opening:
        shift(frame.count, state.x, state.y, state.z, scaled(dt, half.carry))
    blocks = blocks_in(frame.first_test, BLOCK) + blocks_in(frame.count - frame.first_test, BLOCK)
    in_parallel(
        bodies.team, _coast_block, blocks, sim, bodies, drifter, drag, half, pole_of(bodies)
    )
    frame.x, frame.y, frame.z = plus(position_of(frame), dt, velocity_of(frame))
    return half, find_pairs(drifter.meetings, drifter.meetings.search, bodies, drifter.start, dt)


@jit
def _coast_block(
    block: int,
    _: int,
    sim: Sim,
    bodies: Bodies,
    drifter: Drifter,
    drag: Resister | None,
    half: Half,
    pole: Vector,
) -> None:
    frame, tests = bodies.frame, block - blocks_in(bodies.frame.first_test, BLOCK)
    first = block * BLOCK if tests < 0 else frame.first_test + tests * BLOCK
    count = min(BLOCK, (frame.first_test if tests < 0 else frame.count) - first)
    start, end, gm = (
        _from(drifter.start, first),
        _from(bodies.state, first),
        sim.G * frame.star_mass,
    )
    r, eta, beta, s, unsettled = drifter.kepler
    _copy(count, end, start)
    kepler_drift(
        count,
        gm,
        half.dt,
        start,
        end,
        Drift(r[first:], eta[first:], beta[first:], s[first:], unsettled[first:]),
    )
    set_radii(
        count, gm, half.dt, pole, start, end, bodies.reach[first:], drifter.meetings.radii[first:]
    )
    surface = frame.star_radius if bodies.collisions and frame.star_radius > 0 else -np.inf
    cares, heads = drifter.groups.cares[first:], drifter.groups.first[first:]
    _find_divers(count, gm, half.dt, surface, start, end, bodies.radius[first:], cares)
    for k in range(count):
        index, drifter.jumps[first + k] = bodies.particle[first + k], 1.0
        if index == NOBODY:
            cares[k] = 0
        elif drag is not None:
            velocity = add(velocity_in(start, k), half.carry)
            resistance = resistance_to(drag, sim, index, position_in(start, k), velocity, sim.t)
            cares[k] |= DRAGGED * is_stiff(resistance, sim.dt)
        heads[k] = first + k if cares[k] else NOBODY


@jit
def _from(state: State, k: int) -> State:
    return State(state.x[k:], state.y[k:], state.z[k:], state.vx[k:], state.vy[k:], state.vz[k:])


@simd
def _copy(count: int, source: State, to: State) -> None:
    for k in range(count):
        put(to, k, position_in(source, k), velocity_in(source, k))


@simd
def _find_divers(
    count: int,
    gm: float,
    dt: float,
    surface: float,
    start: State,
    end: State,
    radius: Array,
    cares: NDArray[np.uint8],
) -> None:
    """Mark the bodies that pass the star too fast for the step, or near enough to touch it."""
    for k in range(count):
        before, after, velocity = position_in(start, k), position_in(end, k), velocity_in(start, k)
        r, h2 = norm(before), dot(cross(before, velocity), cross(before, velocity))
        e2 = 1 - h2 * (2 * gm - r * dot(velocity, velocity)) / (r * gm * gm)
        periapse = h2 / (gm * (1 + sqrt(max(e2, 0.0))))
        turned = (dot(before, velocity) * dt < 0) & (dot(after, velocity_in(end, k)) * dt >= 0)
        nearest = periapse if turned | (gm * dt * dt > r**3) else min(r, norm(after))
        is_fast = h2 * (2 * dt) ** 2 >= (_FAST_PERIAPSE * periapse**2) ** 2
        is_near = gm * (2 * dt) ** 2 > _FAST_CIRCLE**2 * nearest**3
        cares[k] = DIVES * ((is_fast & is_near) | (nearest <= surface + radius[k]))


@jit
def follow_groups(
    sim: Sim, bodies: Bodies, drifter: Drifter, drag: Resister | None, half: Half, pairs: Pairs
) -> None:
    """Take the groups through the drift again, and then jump. It may raise `Rebuild` at first."""
    frame, state, room = bodies.frame, bodies.state, drifter.room
    count, largest = find_groups(drifter.groups, bodies, pairs)
    members = room.members.shape[1]
    listed = len(pairs) if largest > SMALL else 0
    if largest + ROOM_FOR_FRAGMENTS > members or members + listed > room.partners.shape[1]:
        drifter.needed[0], drifter.needed[1] = (
            max(drifter.needed[0], largest),
            max(drifter.needed[1], listed),
        )
        raise Rebuild
    given = sim, bodies, drifter, drag, half, pairs
    in_parallel(bodies.team, _follow_until_contact, blocks_in(count, _GROUPS), count, *given)
    jump, has_star = _NONE, False
    for number in range(count):
        if np.isnan(drifter.extras[number, 0]):
            if not has_star:
                write_star(ringplug.particles_of(sim)[0], bodies)
            has_star = True
            _follow_through_contacts(number, *given)
        jump = add(jump, row_of(drifter.extras, number))
    if half.opening:
        jump = plus(jump, half.dt / frame.star_mass, momentum_of(bodies))
    if jump != _NONE:
        _jump(frame.count, drifter.jumps, state.x, state.y, state.z, jump)
    sim.t = half.end


@simd
def _jump(count: int, shares: Array, x: Array, y: Array, z: Array, by: Vector) -> None:
    """Shift the bodies by the star's own motion about the barycentre."""
    for k in range(count):
        x[k], y[k], z[k] = plus((x[k], y[k], z[k]), shares[k], by)


@jit
def _follow_until_contact(
    block: int,
    thread: int,
    count: int,
    sim: Sim,
    bodies: Bodies,
    drifter: Drifter,
    drag: Resister | None,
    half: Half,
    pairs: Pairs,
) -> None:
    """A group that meets a contact is left, as the rule must have them one by one."""
    group = Group(drifter.room.tally[thread], *arrays_in(drifter.room, thread))
    for number in range(block * _GROUPS, min((block + 1) * _GROUPS, count)):
        own, stuck = _begin(group, number, bodies, drifter, half, pairs)
        if _to_contact(group, sim, bodies, drag, half, half.dt, stuck)[1] == NOBODY:
            _finish(group, number, bodies, drifter, half, own)
        else:
            drifter.extras[number, 0] = np.nan


@jit
def _follow_through_contacts(
    number: int,
    sim: Sim,
    bodies: Bodies,
    drifter: Drifter,
    drag: Resister | None,
    half: Half,
    pairs: Pairs,
) -> None:
    group = Group(drifter.room.tally[0], *arrays_in(drifter.room, 0))
    halt, contact, left = drifter.halt, drifter.contact, half.dt
    own, stuck = _begin(group, number, bodies, drifter, half, pairs)
    while True:
        left, first, second = _to_contact(group, sim, bodies, drag, half, left, stuck)
        if first == NOBODY:
            break
        sim.t = half.end - left
        if not halt.wanted:
            unchanged = collide(
                sim, bodies, drifter.start, group, contact, drifter.before, first, second, left
            )
            halt.possible = halt.wanted = halt.possible and unchanged and sim.status >= 0
        if halt.wanted:
            halt.time = halt.time if (halt.time - sim.t) * sim.dt < 0 else sim.t
            break
        # A rule may let two bodies pass through each other. They are asked again after a substep.
        a, b = ringplug.particles_of(sim)[contact.i], ringplug.particles_of(sim)[contact.j]
        closing = dot(
            subtract(position_of(b), position_of(a)), subtract(velocity_of(b), velocity_of(a))
        )
        stuck = (
            closing * sim.dt < 0
            and group.members[second].body != NOBODY
            and (first == STAR or group.members[first].body != NOBODY)
        )
    _finish(group, number, bodies, drifter, half, own)


@jit
def _begin(
    group: Group, number: int, bodies: Bodies, drifter: Drifter, half: Half, pairs: Pairs
) -> tuple[Vector, bool]:
    """Return its momentum over the star's mass, and whether to let a first contact pass."""
    gather(group, drifter.groups, pairs, bodies, drifter.start, drifter.groups.heads[number])
    tally, own = group.tally, mean_of(group, group.moving.velocity, bodies.frame.star_mass)[0]
    set_row(tally.vectors, OTHERS, subtract(half.carry, own))
    set_row(tally.vectors, JUMP, _NONE)
    if tally.is_carried and not half.opening:
        add_to_rows(group.moving.position, tally.size, scaled(-half.dt, half.carry))
    return own, bool(half.opening and drifter.halt.possible)  # a run that has halted must go on


@jit
def _to_contact(
    group: Group,
    sim: Sim,
    bodies: Bodies,
    drag: Resister | None,
    half: Half,
    left: float,
    stuck: bool,
) -> tuple[float, int, int]:
    while True:
        left, first, second = advance_group(
            group, bodies.frame, sim, drag, half.end, left, bodies.collisions, stuck
        )
        if (
            first == NOBODY
            or not group.members[second].is_copy
            or not (first == STAR or group.members[first].is_copy)
        ):
            return left, first, second
        join_copies(group, first, second)
        stuck = False


@jit
def _finish(
    group: Group, number: int, bodies: Bodies, drifter: Drifter, half: Half, own: Vector
) -> None:
    """``own`` is its momentum at the start, over the star's mass."""
    scatter(group, bodies)
    tally, extra = group.tally, _NONE
    for member in group.members[: tally.size]:
        if member.body != NOBODY and not member.is_copy:
            drifter.jumps[member.body] = 0.0 if tally.is_carried else 1.0
    if tally.is_carried and drifter.groups.heads[number] < bodies.frame.first_test:
        if half.opening:
            own = mean_of(group, group.moving.velocity, bodies.frame.star_mass)[0]
        extra = plus(row_of(tally.vectors, JUMP), -half.dt, own)
    set_row(drifter.extras, number, extra)

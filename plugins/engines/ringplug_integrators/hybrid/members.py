"""One group's own copy of its bodies, and who is tried against whom."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Record, jit
from ringplug.vectors import Vector, add, plus, row_of, scaled, set_row, subtract
from ringplug_integrators.hybrid.bodies import NOBODY, Bodies
from ringplug_integrators.hybrid.groups import DRAGGED, Groups, pairs_of
from ringplug_integrators.hybrid.meetings import Pairs, bodies_of
from ringplug_orbits import (
    UNDRAGGED,
    Dragged,
    State,
    dragged_in,
    new_dragged,
    position_in,
    put,
    velocity_in,
)

OTHERS, JUMP = range(2)
LEVELS = 4  # of extrapolation
SMALL = 16  # members, up to which every pair is tried and not just those that have met
_SLIGHT = 0.01  # of a body's mass, below which one of a large group is not copied for its sake
_NONE = (0.0, 0.0, 0.0)


class Member(Record):
    body: int  # or NOBODY, once it is gone
    is_copy: int
    pulls: int
    mass: float
    radius: float
    reach: float
    partners: int  # where the earlier members that it is tried against begin, in their list
    partners_end: int


class Tally(Record):
    """A group that is carried has velocities from the star, and so takes its share of the jump."""

    size: int
    is_carried: int
    is_dragged: int
    #: The momentum of all other bodies over the star's mass, and the jump that it has given them.
    vectors: Annotated[Array, (4, 3)]  # with room to keep the threads' cache lines apart


class Group(NamedTuple):
    """With an axis of threads in front, this is the room for one on each."""

    tally: Any
    members: Any
    partners: NDArray[np.int32]  # it begins with 0, 1, 2 and so on, for those that try all
    moving: Dragged
    trials: Array  # places, velocities and pulls, by level and then by member


def new_group(threads: int, room: int, pairs: int) -> Group:
    partners = np.zeros((threads, room + pairs), dtype=np.int32)
    partners[:, :room] = np.arange(room)
    trials = np.zeros((threads, 3, LEVELS * room, 3))
    return Group(
        Tally.zeros(threads),
        Member.zeros(threads, room),
        partners,
        new_dragged(threads, room),
        trials,
    )


@jit
def arrays_in(room: Group, thread: int) -> tuple[Any, NDArray[np.int32], Dragged, Array]:
    """Return all of a thread's group but the tally, as numba cannot return a record in a tuple."""
    moving = dragged_in(room.moving, thread, room.members.shape[1])
    return room.members[thread], room.partners[thread], moving, room.trials[thread]


@jit
def gather(
    group: Group, groups: Groups, pairs: Pairs, bodies: Bodies, start: State, head: int
) -> None:
    """Fill in a group as it was at the start of the drift."""
    tally, k, tests = group.tally, head, bodies.frame.first_test
    tally.size = tally.is_carried = tally.is_dragged = 0
    while k != NOBODY:
        _enter(group, groups, bodies, start, k, False)
        k = int(groups.following[k])
    own, free = tally.size, len(group.members)
    for n in range(own if own > SMALL or head >= tests else 0):
        member = group.members[n]
        if own > SMALL:
            member.partners = free
        for pair in pairs_of(pairs, member.body):
            i = bodies_of(pair)[0]
            if i < tests <= head:
                _enter_copies(group, groups, bodies, start, i, own)
            elif own > SMALL:
                group.partners[free], free = _place_of(group.members[:own], i), free + 1
        if own > SMALL:
            member.partners_end = free


@jit
def _place_of(members: Any, body: int) -> int:
    low, high = 0, len(members)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if members[middle].body < body else (low, middle)
    return low


@jit
def _enter_copies(
    group: Group, groups: Groups, bodies: Bodies, start: State, met: int, own: int
) -> None:
    """Enter a massive body that a test particle meets, and those that bend its path."""
    head = int(groups.first[met])
    k, is_small = met if head == NOBODY else head, head == NOBODY or groups.sizes[head] <= SMALL
    while k != NOBODY:
        apart = subtract(position_in(start, k), position_in(start, met))
        near = max(abs(apart[0]), abs(apart[1]), abs(apart[2])) <= max(
            bodies.reach[k], bodies.reach[met]
        )
        wanted = (
            is_small or (near and bodies.mass[k] >= _SLIGHT * bodies.mass[met])
        ) and not bodies.removed[k]
        for n in range(own, group.tally.size):
            wanted &= group.members[n].body != k
        if wanted:
            _enter(group, groups, bodies, start, k, True)
        k = NOBODY if head == NOBODY else int(groups.following[k])


@jit
def _enter(
    group: Group, groups: Groups, bodies: Bodies, start: State, k: int, is_copy: bool
) -> None:
    n = append(group, bodies, k, position_in(start, k), velocity_in(start, k))
    group.members[n].is_copy = is_copy
    group.tally.is_carried |= groups.cares[k]
    if groups.cares[k] & DRAGGED:
        group.moving.indices[n], group.tally.is_dragged = bodies.particle[k], True


@jit
def append(group: Group, bodies: Bodies, k: int, place: Vector, velocity: Vector) -> int:
    """Add a body as a member that is tried against all before it, and return its place."""
    n, group.tally.size = group.tally.size, group.tally.size + 1
    member = group.members[n]
    member.body, member.is_copy, member.pulls = k, False, bodies.pulls[k]
    member.mass, member.radius, member.reach = bodies.mass[k], bodies.radius[k], bodies.reach[k]
    member.partners, member.partners_end, group.moving.indices[n] = 0, n, UNDRAGGED
    set_row(group.moving.position, n, place)
    set_row(group.moving.velocity, n, velocity)
    return int(n)


@jit
def strike(member: Member) -> None:
    member.body, member.mass, member.radius, member.reach = NOBODY, 0.0, 0.0, 0.0


@jit
def scatter(group: Group, bodies: Bodies) -> None:
    for n in range(group.tally.size):
        member = group.members[n]
        if member.body != NOBODY and not member.is_copy:
            put(
                bodies.state,
                member.body,
                row_of(group.moving.position, n),
                row_of(group.moving.velocity, n),
            )


@jit
def mean_of(group: Group, rows: Array, star_mass: float) -> tuple[Vector, float]:
    """Return the sums of a vector times the mass, and of the mass, over the star's."""
    total, mass = _NONE, 0.0
    for n in range(group.tally.size):
        total, mass = (
            plus(total, group.members[n].mass, row_of(rows, n)),
            mass + group.members[n].mass,
        )
    return scaled(1 / star_mass, total), mass / star_mass


@jit
def add_to_rows(rows: Array, count: int, vector: Vector) -> None:
    for n in range(count):
        set_row(rows, n, add(row_of(rows, n), vector))

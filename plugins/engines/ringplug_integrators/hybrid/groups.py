"""Which bodies come within each other's reach during a drift.

Each sweeps a narrow range of distances from the star. Sorted by where those ranges begin, a body
need only be tried against the few that follow it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Team, aligned_zeros, blocks_in, in_parallel, jit, simd
from ringplug.vectors import dot, norm, plus, subtract
from ringplug_integrators.hybrid.bodies import Bodies
from ringplug_orbits import State, position_in, velocity_in

Indices = NDArray[np.int64]
NOBODY = -1
_BLOCK = 256  # bodies


class Groups(NamedTuple):
    first: Indices  # of each body's group, or NOBODY
    following: Indices  # the next member of its group
    order: Indices  # by the start of the range; kept from step to step, as it changes little
    sorted_count: Indices
    low: Array
    high: Array
    travel: Array  # how far from its place at the end it may have reached
    by_order: Array  # low, x, y and travel, sorted
    partner: Indices  # by order: the first of those that follow it which it meets, or the count
    team: Team


def new_groups(room: int, team: Team) -> Groups:
    first, following, order, partner = np.zeros((4, room), dtype=np.int64)
    low, high, travel = aligned_zeros(3, room)
    return Groups(
        first,
        following,
        order,
        np.zeros(1, np.int64),
        low,
        high,
        travel,
        aligned_zeros(4, room),
        partner,
        team,
    )


@jit
def find_groups(bodies: Bodies, start: State, dt: float, collisions: bool, groups: Groups) -> bool:
    """Find the close groups, as Kepler's motion takes bodies from ``start`` to ``bodies.state``."""
    count, end = bodies.frame.count, bodies.state
    _set_ranges(
        bodies.frame.lanes, dt, start, end, bodies.reach, groups.low, groups.high, groups.travel
    )
    _sort(count, groups)
    lows, xs, ys, travels = (
        groups.by_order[0],
        groups.by_order[1],
        groups.by_order[2],
        groups.by_order[3],
    )
    for place in range(count):
        k = groups.order[place]
        lows[place], xs[place], ys[place], travels[place] = (
            groups.low[k],
            end.x[k],
            end.y[k],
            groups.travel[k],
        )
        groups.first[k] = NOBODY
    given = groups, bodies, start, dt, collisions
    in_parallel(groups.team, _find_first_partners, blocks_in(count, _BLOCK), given)
    found = False
    for place in range(count):
        other = groups.partner[place]
        while other < count:
            _unite(groups.first, groups.order[place], groups.order[other])
            found, other = True, _next_partner(place, other + 1, *given)
    if found:
        _link(count, groups)
    return found


@jit
def _find_first_partners(block: int, _: int, given: Any) -> None:
    groups, count = given[0], given[1].frame.count
    for place in range(block * _BLOCK, min((block + 1) * _BLOCK, count)):
        groups.partner[place] = _next_partner(place, place + 1, *given)


@jit
def _next_partner(
    place: int,
    first: int,
    groups: Groups,
    bodies: Bodies,
    start: State,
    dt: float,
    collisions: bool,
) -> Any:
    lows, xs, ys, travels = (
        groups.by_order[0],
        groups.by_order[1],
        groups.by_order[2],
        groups.by_order[3],
    )
    count, i, other = bodies.frame.count, groups.order[place], np.uint64(first)
    high, x, y, travel = groups.high[i], xs[place], ys[place], travels[place]
    while other < np.uint64(count) and lows[other] <= high:
        if (xs[other] - x) ** 2 + (ys[other] - y) ** 2 <= (travel + travels[other]) ** 2:
            j = groups.order[other]
            matters, reach = (
                collisions or bodies.mass[i] or bodies.mass[j],
                max(bodies.reach[i], bodies.reach[j]),
            )
            if matters and _meet(start, bodies.state, i, j, dt, reach):
                return np.int64(other)
        other += np.uint64(1)
    return count


@simd
def _set_ranges(
    count: int,
    dt: float,
    start: State,
    end: State,
    reach: Array,
    low: Array,
    high: Array,
    travel: Array,
) -> None:
    for k in range(count):
        before, after = norm(position_in(start, k)), norm(position_in(end, k))
        margin = reach[k] + _bend(subtract(velocity_in(end, k), velocity_in(start, k)), dt)
        low[k], high[k] = min(before, after) - margin, max(before, after) + margin
        travel[k] = norm(subtract(position_in(end, k), position_in(start, k))) + margin


@jit
def _bend(change_of_velocity: tuple[float, float, float], dt: float) -> float:
    """Return twice as far as a path strays from its chord under a steady acceleration."""
    return norm(change_of_velocity) * abs(dt) / 4


@jit
def _sort(count: int, groups: Groups) -> None:
    order, low = groups.order, groups.low
    if groups.sorted_count[0] != count:
        groups.sorted_count[0] = count
        for place, k in enumerate(np.argsort(low[:count])):  # a slice takes seconds to compile
            order[place] = k
    for place in range(1, count):
        k, hole = order[place], place
        while hole > 0 and low[order[hole - 1]] > low[k]:
            order[hole] = order[hole - 1]
            hole -= 1
        order[hole] = k


@jit
def _meet(start: State, end: State, i: int, j: int, dt: float, reach: float) -> bool:
    i, j = min(i, j), max(i, j)  # so that round-off does not depend on the order of the sort
    before = subtract(position_in(start, j), position_in(start, i))
    chord = subtract(subtract(position_in(end, j), position_in(end, i)), before)
    along = min(max(-dot(before, chord) / (dot(chord, chord) or 1.0), 0.0), 1.0)
    change = subtract(velocity_in(end, j), velocity_in(end, i))
    change = subtract(change, subtract(velocity_in(start, j), velocity_in(start, i)))
    return norm(plus(before, along, chord)) < reach + _bend(change, dt)


@jit
def _root(first: Indices, k: int) -> int:
    while first[k] != NOBODY and first[k] != k:
        k = first[k]
    return k


@jit
def _unite(first: Indices, i: int, j: int) -> None:
    i, j = _root(first, i), _root(first, j)
    first[i] = first[j] = min(i, j)


@jit
def _link(count: int, groups: Groups) -> None:
    """Chain each group's members in the order of their indices."""
    groups.following[:count] = NOBODY
    for k in range(count - 1, -1, -1):
        root = _root(groups.first, k)
        if root != k:
            groups.first[k] = root
            groups.following[k], groups.following[root] = groups.following[root], k

"""Barnes and Hut's gravity, with one list of sources for each group of neighbouring bodies.

The list is summed in single precision, about the group's centre and in units of its size, so any
units and any distance from the origin will do. What that cannot resolve is summed in double.
So are the pairs that may be within the reach of a changeover, each with only its far share. Nothing
is ever added and then taken out, so a close pair costs no precision.
"""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, Context, Team, aligned_zeros, in_parallel, jit, simd
from ringplug.vectors import Vector, add, plus, position_of, row_of, scaled, set_row, subtract
from ringplug_gravity.changeover import sum_far_shares
from ringplug_gravity.pairs import (
    VECTOR,
    Floats,
    Law,
    Sources,
    new_floats,
    padded,
    sources_in,
    sum_pulls,
)
from ringplug_gravity.tree import GROUP, INDEX, LEAF, MASS, Tree, grow, is_leaf, new_tree
from ringplug_spaces import Images

_LIST = 2048  # sources at a time, which the first-level cache can hold
_CLOSE, _PER_REACH, _ROWS = 4, 8, 9  # rows of a thread's lists
# The distances, in sizes of the group, between which single precision is good.
_NEAREST2, _FARTHEST = np.float32(1e-3**2), 1e9


class Walker(NamedTuple):
    """A tree, and the work space for walking it."""

    tree: Tree
    opening_angle2: float
    exact: Array  # for each thread a list of sources, and one of close ones with inverse reaches
    rounded: Floats
    team: Team


def new_walker(context: Context, opening_angle2: float) -> Walker:
    """Return work space for a tree of the simulation's particles."""
    team, room = context.team, _LIST + GROUP + LEAF + VECTOR
    exact = aligned_zeros(_ROWS * team.size, room).reshape(team.size, _ROWS, -1)
    tree = new_tree(context, len(context.field("id")), np.zeros(0))
    return Walker(tree, opening_angle2, exact, new_floats(team.size, 4, room), team)


@jit
def tree_pulls(
    walker: Walker, count: int, wanted: int, images: Images, softening: float, pulls: Array
) -> None:
    """Set the rows of ``pulls``, for G = 1, from the tree's first ``count`` bodies.

    Rows from ``wanted`` up may be left as they are. Of the images, only the two along x pull.
    """
    if count:
        pulls[: min(wanted, count)] = 0.0
        groups, tree = len(grow(walker.tree, count)), walker.tree
        in_parallel(
            walker.team, walk, groups, walker, tree, tree, wanted, images, softening, pulls, None
        )


@jit
def walk(
    group: int,
    thread: int,
    walker: Walker,
    pulled: Tree,
    tree: Tree,
    wanted: int,
    images: Images,
    softening: float,
    pulls: Array,
    reaches: Array | None,
) -> None:
    """Add the pull of a tree to one group of ``pulled``, which may be the same tree."""
    own, rows = pulled.groups[group], walker.exact[thread]
    low, high, nodes = row_of(pulled.low, own), row_of(pulled.high, own), tree.nodes
    members = pulled.bodies[pulled.nodes[own].start : pulled.nodes[own].end]
    if members[:, INDEX].min() >= wanted:
        return
    is_same, listed = pulled.nodes.ctypes.data == nodes.ctypes.data, sources_in(rows, 0)
    has_own, close = is_same and reaches is None, 0
    count = _list_bodies(listed, 0, members, (0.0, 0.0, 0.0)) if has_own else 0
    skipped, given = np.uint64(own if has_own else len(nodes)), (members, low, high, nodes[0].m)
    for side in range(-(images.periods[0] > 0), (images.periods[0] > 0) + 1):
        k, offset = np.uint64(0), (side * images.periods[0], side * images.shift, 0.0)
        while k < np.uint64(nodes[0].after):
            node = nodes[k]
            centre, following = add(position_of(node), offset), np.uint64(node.after)
            distance2, is_close = _distance2(centre, low, high), False
            if reaches is not None:  # as (size + reach)² is at most twice the sum of the squares
                is_close = distance2 <= 2 * (
                    node.size2 + max(node.reach, pulled.nodes[own].reach) ** 2
                )
            if not node.m or (k == skipped and not side):
                pass
            elif node.size2 < walker.opening_angle2 * distance2 and not is_close:
                count = _list(listed, count, centre, node.m)
            elif not is_leaf(node):
                following = k + np.uint64(1)
            elif is_close:
                bodies, reach = tree.bodies[node.start : node.end], pulled.nodes[own].reach
                if reaches is not None:
                    count, close = _sort_out(rows, count, close, bodies, reaches, reach, low, high)
            else:
                count = _list_bodies(listed, count, tree.bodies[node.start : node.end], offset)
            k = following
            if count >= _LIST:
                _add_pulls(walker, thread, *given, count, has_own, softening, pulls)
                count, has_own = 0, False
            if reaches is not None:  # noqa: SIM102, as numba drops only a plain test for None
                if close >= _LIST:
                    close = _add_far_shares(rows, close, members, reaches, pulls)
    _add_pulls(walker, thread, *given, count, has_own, softening, pulls)
    if reaches is not None:
        _add_far_shares(rows, close, members, reaches, pulls)


@jit
def _sort_out(
    rows: Array,
    count: int,
    close: int,
    bodies: Array,
    reaches: Array,
    least_reach: float,
    low: Vector,
    high: Vector,
) -> tuple[int, int]:
    """Put each body in the list of close ones or in the other, and return their lengths."""
    for k in range(len(bodies)):
        place, reach = row_of(bodies, k), reaches[int(bodies[k, INDEX])]
        if _distance2(place, low, high) <= max(reach, least_reach) ** 2:
            rows[_PER_REACH, close] = 1 / reach
            close = _list(sources_in(rows[_CLOSE:], 0), close, place, bodies[k, MASS])
        else:
            count = _list(sources_in(rows, 0), count, place, bodies[k, MASS])
    return count, close


@jit
def _add_far_shares(rows: Array, close: int, members: Array, reaches: Array, pulls: Array) -> int:
    x, y, z, m = rows[_CLOSE], rows[_CLOSE + 1], rows[_CLOSE + 2], rows[_CLOSE + 3]
    for member in range(len(members)):
        index, place = int(members[member, INDEX]), row_of(members, member)
        pull = sum_far_shares(close, place, 1 / reaches[index], x, y, z, m, rows[_PER_REACH])
        set_row(pulls, index, add(row_of(pulls, index), pull))
    return 0


@jit
def _distance2(place: Vector, low: Vector, high: Vector) -> float:
    total = 0.0
    for axis in range(3):
        nearest = place[axis] if place[axis] > low[axis] else low[axis]
        total += (place[axis] - (nearest if nearest < high[axis] else high[axis])) ** 2
    return total


@jit
def _list(listed: Sources, count: int, place: Vector, mass: float) -> int:
    k = np.uint64(count)
    listed.x[k], listed.y[k], listed.z[k] = place
    listed.m[k] = mass
    return count + (mass != 0)


@jit
def _list_bodies(listed: Sources, count: int, bodies: Array, offset: Vector) -> int:
    for k in range(len(bodies)):
        count = _list(listed, count, add(row_of(bodies, k), offset), bodies[k, MASS])
    return count


@jit
def _add_pulls(
    walker: Walker,
    thread: int,
    members: Array,
    low: Vector,
    high: Vector,
    mass: float,
    count: int,
    has_own: bool,
    softening: float,
    pulls: Array,
) -> None:
    """``has_own`` says whether the members of the group are among the sources."""
    exact, rounded = sources_in(walker.exact[thread], 0), sources_in(walker.rounded[thread], 0)
    sides = subtract(high, low)
    centre, size = plus(low, 0.5, sides), max(max(sides), softening)
    is_good = size > 0 and _round(count, exact, centre, 1 / size, 1 / mass, rounded) == 0
    for k in range(count, padded(count)):
        rounded.x[k], rounded.m[k] = _FARTHEST, 0
    law = Law(np.float32((softening / size) ** 2), _NEAREST2, None)
    for member in range(len(members)):
        place, too_near, pull = row_of(members, member), np.inf, (0.0, 0.0, 0.0)
        if is_good:
            single, _, too_near = sum_pulls(
                padded(count), _rounded(place, centre, 1 / size), rounded, law
            )
            pull = scaled(mass / size / size, single)
        if too_near > (has_own and members[member, MASS] != 0):
            pull = sum_pulls(count, place, exact, Law(softening**2, 0.0, None))[0]
        index = int(members[member, INDEX])
        set_row(pulls, index, add(row_of(pulls, index), pull))


@jit
def _rounded(place: Vector, centre: Vector, per_length: float) -> tuple[Any, Any, Any]:
    x, y, z = scaled(per_length, subtract(place, centre))
    return np.float32(x), np.float32(y), np.float32(z)


@simd
def _round(
    count: int, exact: Sources, centre: Vector, per_length: float, per_mass: float, to: Sources
) -> int:
    """Return how many are too far."""
    too_far = 0
    for k in range(count):
        x, y, z = _rounded((exact.x[k], exact.y[k], exact.z[k]), centre, per_length)
        too_far += not abs(x) + abs(y) + abs(z) < _FARTHEST
        to.x[k], to.y[k], to.z[k], to.m[k] = x, y, z, exact.m[k] * per_mass
    return too_far

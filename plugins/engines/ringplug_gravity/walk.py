"""Barnes and Hut's gravity, with one list of sources for each group of neighbouring bodies.

The list is summed in single precision, about the group's centre and in units of its size, so any
units and any distance from the origin will do. What that cannot resolve is summed in double.
"""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, Context, Team, aligned_zeros, in_parallel, jit, simd
from ringplug.vectors import Vector, add, plus, position_of, row_of, scaled, set_row, subtract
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
# The distances, in sizes of the group, between which single precision is good.
_NEAREST2, _FARTHEST = np.float32(1e-3**2), 1e9


class Walker(NamedTuple):
    """A tree, and the work space for walking it."""

    tree: Tree
    opening_angle2: float
    exact: Array  # a list of sources for each thread
    rounded: Floats
    team: Team


def new_walker(context: Context, opening_angle2: float) -> Walker:
    """Return work space for a tree of the simulation's particles."""
    team, room = context.team, _LIST + GROUP + LEAF + VECTOR
    exact = aligned_zeros(4 * team.size, room).reshape(team.size, 4, -1)
    return Walker(new_tree(context), opening_angle2, exact, new_floats(team.size, 4, room), team)


@jit
def tree_pulls(
    walker: Walker, count: int, wanted: int, images: Images, softening: float, pulls: Array
) -> None:
    """Set the rows of ``pulls``, for G = 1, from the tree's first ``count`` bodies.

    Rows from ``wanted`` up may be left as they are. Of the images, only the two along x pull.
    """
    if count:
        groups = grow(walker.tree, count)
        in_parallel(walker.team, _walk, len(groups), walker, wanted, images, softening, pulls)


@jit
def _walk(
    block: int,
    thread: int,
    walker: Walker,
    wanted: int,
    images: Images,
    softening: float,
    pulls: Array,
) -> None:
    tree, own, listed = walker.tree, walker.tree.groups[block], sources_in(walker.exact[thread], 0)
    nodes, low, high = tree.nodes, row_of(tree.low, own), row_of(tree.high, own)
    members = tree.bodies[nodes[own].start : nodes[own].end]
    if members[:, INDEX].min() >= wanted:
        return
    for member in range(len(members)):
        set_row(pulls, int(members[member, INDEX]), (0.0, 0.0, 0.0))
    count, has_own = _list_bodies(listed, 0, members, (0.0, 0.0, 0.0)), True
    for side in range(-(images.periods[0] > 0), (images.periods[0] > 0) + 1):
        k, offset = np.uint64(0), (side * images.periods[0], side * images.shift, 0.0)
        while k < np.uint64(nodes[0].after):
            node = nodes[k]
            centre, following = add(position_of(node), offset), np.uint64(node.after)
            if not node.m or (k == np.uint64(own) and not side):
                pass
            elif node.size2 < walker.opening_angle2 * _distance2(centre, low, high):
                count = _list(listed, count, centre, node.m)
            elif is_leaf(node):
                count = _list_bodies(listed, count, tree.bodies[node.start : node.end], offset)
            else:
                following = k + np.uint64(1)
            k = following
            if count >= _LIST:
                _add_pulls(walker, thread, own, count, has_own, softening, pulls)
                count, has_own = 0, False
    _add_pulls(walker, thread, own, count, has_own, softening, pulls)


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
    walker: Walker, thread: int, own: int, count: int, has_own: bool, softening: float, pulls: Array
) -> None:
    """``has_own`` says whether the members of the group are among the sources."""
    tree = walker.tree
    exact, rounded = sources_in(walker.exact[thread], 0), sources_in(walker.rounded[thread], 0)
    low, sides = row_of(tree.low, own), subtract(row_of(tree.high, own), row_of(tree.low, own))
    centre, size, mass = plus(low, 0.5, sides), max(max(sides), softening), tree.nodes[0].m
    is_good = size > 0 and _round(count, exact, centre, 1 / size, 1 / mass, rounded) == 0
    for k in range(count, padded(count)):
        rounded.x[k], rounded.m[k] = _FARTHEST, 0
    law = Law(np.float32((softening / size) ** 2), _NEAREST2, None)
    for member in range(tree.nodes[own].start, tree.nodes[own].end):
        place, too_near, pull = row_of(tree.bodies, member), np.inf, (0.0, 0.0, 0.0)
        if is_good:
            single, _, too_near = sum_pulls(
                padded(count), _rounded(place, centre, 1 / size), rounded, law
            )
            pull = scaled(mass / size / size, single)
        if too_near > (has_own and tree.bodies[member, MASS] != 0):
            pull = sum_pulls(count, place, exact, Law(softening**2, 0.0, None))[0]
        index = int(tree.bodies[member, INDEX])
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

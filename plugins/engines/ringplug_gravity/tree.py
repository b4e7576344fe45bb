"""A binary tree of bodies, each node cut in half across its longest side.

The large nodes are cut in rounds, all of a round at once. Each of the branches that are then left
is cut down to its leaves by one thread.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Context, Rebuild, Record, Team, in_parallel, jit
from ringplug.vectors import Vector, add, dot, plus, position_of, row_of, scaled, set_row, subtract

LEAF = 12  # bodies at most
GROUP = 64  # bodies at most that share one walk
#: The columns of a body after its x, y and z.
MASS, INDEX = 3, 4
_DEEPEST = 6400  # a double can be halved about 2,100 times, on each axis
_BRANCH = 512  # bodies at most, unless there would be over `_MOST_PARTS`
_MOST_PARTS = 1024

# Nodes are in the order of a walk: the next is a node's first child, and ``after`` skips them all.
_NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "m", "size2", "reach")]
    + [(name, "i4") for name in ("start", "end", "after")],
    align=True,
)


class Part(Record):
    """A large node that has been cut, or else a whole branch."""

    start: int
    end: int
    cut: int  # where its second half begins, or 0
    has_halves: int  # among the parts that follow
    nodes: int  # these two are counts at first, and then where its own begin
    groups: int


class Tree(NamedTuple):
    bodies: Array
    nodes: Any  # each at its centre of mass
    low: Array  # the bounds of each node
    high: Array
    groups: NDArray[np.int64]
    parts: Any  # in the order of a walk
    spans: NDArray[np.int32]  # the bodies of each node of a branch, from twice its start on
    waiting: NDArray[np.int64]  # for each thread, ranges of bodies that have no node yet
    needed: NDArray[np.int64]
    team: Team
    reaches: Array  # of a `Changeover`, by the bodies' indices, or no rows


def new_tree(context: Context, bodies: int, reaches: Array) -> Tree:
    needed = context.kept.setdefault("room for nodes", np.zeros(1, dtype=np.int64))
    nodes = max(bodies // 2, int(needed[0])) + 1
    return Tree(
        bodies=np.zeros((bodies, 5)),
        nodes=np.zeros(nodes, _NODE).view(np.recarray),
        low=np.zeros((nodes, 3)),
        high=np.zeros((nodes, 3)),
        groups=np.zeros(nodes, dtype=np.int64),
        parts=Part.zeros(_MOST_PARTS),
        spans=np.zeros((2 * bodies, 2), dtype=np.int32),
        waiting=np.zeros((context.team.size, min(bodies + 2, _DEEPEST), 2), dtype=np.int64),
        needed=needed,
        team=context.team,
        reaches=reaches,
    )


@jit
def set_body(tree: Tree, index: int, place: Vector, mass: float) -> None:
    """Enter one, before the tree is grown."""
    enter_body(tree, index, index, place, mass)


@jit
def enter_body(tree: Tree, row: int, index: int, place: Vector, mass: float) -> None:
    set_row(tree.bodies, row, place)
    tree.bodies[row, MASS], tree.bodies[row, INDEX] = mass, index


@jit
def grow(tree: Tree, count: int) -> NDArray[np.int64]:
    """Sort the first ``count`` bodies into nodes, and return those that are groups."""
    parts, nodes, groups = _cut_large_nodes(tree, count), 0, 0
    in_parallel(tree.team, _cut_branch, len(parts), tree)
    for part in parts:
        part.nodes, nodes = nodes, nodes + part.nodes
        part.groups, groups = groups, groups + part.groups
    if nodes > len(tree.nodes):
        tree.needed[0] = 2 * nodes
        raise Rebuild
    tree.parts[len(parts)].nodes = nodes
    in_parallel(tree.team, _make_nodes, len(parts), tree)
    for part in parts[::-1]:
        if part.has_halves:
            _weigh(tree, part.nodes, part.start, part.end)
    return tree.groups[:groups]


@jit
def _cut_large_nodes(tree: Tree, count: int) -> Any:
    parts, used, largest = tree.parts, 1, max(_BRANCH, 8 * count // _MOST_PARTS)
    _set_part(parts[0], 0, count, False)
    while True:
        large = 0
        for part in parts[:used]:
            large += _is_large(part, largest)
        if not large or used + 2 * large >= len(parts):
            return parts[:used]
        in_parallel(tree.team, _cut_if_large, used, tree, largest)
        to = used + 2 * large
        for k in range(used - 1, -1, -1):
            start, cut, end, has_halves = (
                parts[k].start,
                parts[k].cut,
                parts[k].end,
                parts[k].has_halves,
            )
            if cut:
                _set_part(parts[to - 1], cut, end, False)
                _set_part(parts[to - 2], start, cut, False)
            to -= 3 if cut else 1
            _set_part(parts[to], start, end, has_halves or cut)
        used += 2 * large


@jit
def _set_part(part: Part, start: int, end: int, has_halves: int) -> None:
    part.start, part.end, part.cut, part.has_halves = start, end, 0, has_halves


@jit
def _is_large(part: Part, largest: int) -> bool:
    return part.end - part.start > largest and not part.has_halves


@jit
def _cut_if_large(index: int, _: int, tree: Tree, largest: int) -> None:
    part = tree.parts[index]
    if _is_large(part, largest):
        part.cut = part.start + _cut(tree.bodies[part.start : part.end])


@jit
def _cut_branch(index: int, thread: int, tree: Tree) -> None:
    part, waiting = tree.parts[index], tree.waiting[thread]
    part.nodes, part.groups = 1 if part.has_halves else 0, 0
    waiting[0, 0], waiting[0, 1] = part.start, part.end
    spans, depth, grouped = tree.spans[2 * part.start :], 1 - part.nodes, 0
    while depth:
        depth -= 1
        start, end = waiting[depth]
        spans[part.nodes, 0], spans[part.nodes, 1] = start, end
        part.nodes += 1
        if _is_group(start, end, grouped):
            part.groups, grouped = part.groups + 1, end
        if end - start > LEAF:
            cut = start + _cut(tree.bodies[start:end])
            waiting[depth, 0], waiting[depth, 1] = cut, end
            waiting[depth + 1, 0], waiting[depth + 1, 1] = start, cut
            depth += 2


@jit
def _is_group(start: int, end: int, grouped: int) -> bool:
    return end - start <= GROUP and start >= grouped


@jit
def _make_nodes(index: int, _: int, tree: Tree) -> None:
    part, grouped = tree.parts[index], 0
    count = 0 if part.has_halves else tree.parts[index + 1].nodes - part.nodes
    spans, groups = tree.spans[2 * part.start :], tree.groups[part.groups :]
    for k in range(count):
        if _is_group(spans[k, 0], spans[k, 1], grouped):
            groups[0], groups, grouped = part.nodes + k, groups[1:], spans[k, 1]
    for k in range(count - 1, -1, -1):
        _weigh(tree, part.nodes + k, spans[k, 0], spans[k, 1])


@jit
def is_leaf(node: Any) -> bool:
    return bool(node.end - node.start <= LEAF)


@jit
def _bounds(bodies: Array) -> tuple[Vector, Vector]:
    low = high = row_of(bodies, 0)
    for member in range(len(bodies)):
        low, high = _least(row_of(bodies, member), low), _greatest(row_of(bodies, member), high)
    return low, high


@jit
def _least(a: Vector, b: Vector) -> Vector:
    return (
        a[0] if a[0] < b[0] else b[0],
        a[1] if a[1] < b[1] else b[1],
        a[2] if a[2] < b[2] else b[2],
    )


@jit
def _greatest(a: Vector, b: Vector) -> Vector:
    return (
        a[0] if a[0] > b[0] else b[0],
        a[1] if a[1] > b[1] else b[1],
        a[2] if a[2] > b[2] else b[2],
    )


@jit
def _cut(bodies: Array) -> Any:
    """Part the bodies at the middle of their longest side, and return how many are below it."""
    low, high = _bounds(bodies)
    x, y, z = subtract(high, low)
    axis = 0 if x >= max(y, z) else 1 if y >= z else 2
    return _partition(bodies, axis, low[axis] / 2 + high[axis] / 2)


@jit
def _partition(bodies: Array, axis: int, middle: float) -> Any:
    """It swaps whether or not it must, since a branch on the side would be hard to predict."""
    below = np.uint64(0)
    for k in range(len(bodies)):
        a, b = bodies[below], bodies[k]
        below += np.uint64(b[np.uint64(axis)] < middle)
        for column in range(5):
            a[column], b[column] = b[column], a[column]
    return np.int64(below) if 0 < below < len(bodies) else len(bodies) // 2  # if they all coincide


@jit
def _weigh(tree: Tree, k: int, start: int, end: int) -> None:
    """Make the node of these bodies. Its children come after it, and have been made."""
    node = tree.nodes[k]
    node.start, node.end, node.reach = start, end, 0.0
    mass, moment = 0.0, (0.0, 0.0, 0.0)  # about the corner, so that a lone body is exactly in place
    if is_leaf(node):
        node.after, (low, high) = k + 1, _bounds(tree.bodies[start:end])
        for member in range(node.start, node.end):
            if len(tree.reaches):
                node.reach = max(node.reach, tree.reaches[int(tree.bodies[member, INDEX])])
            m = tree.bodies[member, MASS]
            mass, moment = mass + m, plus(moment, m, subtract(row_of(tree.bodies, member), low))
    else:
        first = tree.nodes[k + 1]
        node.after = tree.nodes[first.after].after
        low = _least(row_of(tree.low, k + 1), row_of(tree.low, first.after))
        high = _greatest(row_of(tree.high, k + 1), row_of(tree.high, first.after))
        for child in (first, tree.nodes[first.after]):
            node.reach = max(node.reach, child.reach)
            mass, moment = (
                mass + child.m,
                plus(moment, child.m, subtract(position_of(child), low)),
            )
    set_row(tree.low, k, low)
    set_row(tree.high, k, high)
    inside, sides = scaled(1 / mass if mass else 0.0, moment), subtract(high, low)
    node.m, (node.x, node.y, node.z) = mass, add(low, inside)
    # A node is never taken whole from within, even if its mass is all in a corner.
    x, y, z = subtract(sides, inside)
    corner = max(x, inside[0]), max(y, inside[1]), max(z, inside[2])
    node.size2 = max(max(sides) ** 2, dot(corner, corner))

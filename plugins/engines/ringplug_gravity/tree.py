"""A binary tree of bodies, each node cut in half across its longest side."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Context, Rebuild, jit
from ringplug.vectors import Vector, add, dot, plus, position_of, row_of, scaled, set_row, subtract

LEAF = 12  # bodies at most
GROUP = 64  # bodies at most that share one walk
#: The columns of a body after its x, y and z.
MASS, INDEX = 3, 4
_DEEPEST = 6400  # a double can be halved about 2,100 times, on each axis

# Nodes are in the order of a walk: the next is a node's first child, and ``after`` skips them all.
_NODE = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "m", "size2")]
    + [(name, "i4") for name in ("start", "end", "after")],
    align=True,
)


class Tree(NamedTuple):
    bodies: Array
    nodes: Any  # each at its centre of mass
    low: Array  # the bounds of each node
    high: Array
    groups: NDArray[np.int64]
    waiting: NDArray[np.int64]  # ranges of bodies that have no node yet
    needed: NDArray[np.int64]


def new_tree(context: Context) -> Tree:
    needed = context.kept.setdefault("room for nodes", np.zeros(1, dtype=np.int64))
    bodies = len(context.field("id"))
    nodes = max(bodies // 2, int(needed[0])) + 1
    return Tree(
        bodies=np.zeros((bodies, 5)),
        nodes=np.zeros(nodes, _NODE).view(np.recarray),
        low=np.zeros((nodes, 3)),
        high=np.zeros((nodes, 3)),
        groups=np.zeros(nodes, dtype=np.int64),
        waiting=np.zeros((min(bodies + 2, _DEEPEST), 2), dtype=np.int64),
        needed=needed,
    )


@jit
def set_body(tree: Tree, index: int, place: Vector, mass: float) -> None:
    """Enter one, before the tree is grown."""
    set_row(tree.bodies, index, place)
    tree.bodies[index, MASS], tree.bodies[index, INDEX] = mass, index


@jit
def grow(tree: Tree, count: int) -> NDArray[np.int64]:
    """Sort the first ``count`` bodies into nodes, and return those that are groups."""
    nodes, waiting, made, depth, groups, grouped = tree.nodes, tree.waiting, 0, 1, 0, 0
    waiting[0, 0], waiting[0, 1] = 0, count
    while depth:
        if made == len(nodes):
            tree.needed[0] = 2 * made
            raise Rebuild
        depth -= 1
        node, (start, end) = nodes[made], waiting[depth]
        node.start, node.end = start, end
        axis, middle = _bound(tree, made, tree.bodies[start:end])
        if end - start <= GROUP and start >= grouped:
            tree.groups[groups], groups, grouped = made, groups + 1, end
        if not is_leaf(node):
            split = start + _partition(tree.bodies[start:end], axis, middle)
            waiting[depth, 0], waiting[depth, 1] = split, end
            waiting[depth + 1, 0], waiting[depth + 1, 1] = start, split
            depth += 2
        made += 1
    for k in range(made - 1, -1, -1):
        _weigh(tree, k)
    return tree.groups[:groups]


@jit
def is_leaf(node: Any) -> bool:
    return bool(node.end - node.start <= LEAF)


@jit
def _bound(tree: Tree, k: int, bodies: Array) -> tuple[int, float]:
    """Set a node's bounds, and return its longest axis and the middle of that."""
    low = high = row_of(bodies, 0)
    for member in range(len(bodies)):
        x, y, z = row_of(bodies, member)
        low = x if x < low[0] else low[0], y if y < low[1] else low[1], z if z < low[2] else low[2]
        high = (
            x if x > high[0] else high[0],
            y if y > high[1] else high[1],
            z if z > high[2] else high[2],
        )
    set_row(tree.low, k, low)
    set_row(tree.high, k, high)
    x, y, z = subtract(high, low)
    axis = 0 if x >= max(y, z) else 1 if y >= z else 2
    return axis, low[axis] / 2 + high[axis] / 2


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
def _weigh(tree: Tree, k: int) -> None:
    """Its children come after it, and have been weighed."""
    node, low, high = tree.nodes[k], row_of(tree.low, k), row_of(tree.high, k)
    mass, moment = 0.0, (0.0, 0.0, 0.0)  # about the corner, so that a lone body is exactly in place
    if is_leaf(node):
        node.after = k + 1
        for member in range(node.start, node.end):
            m = tree.bodies[member, MASS]
            mass, moment = mass + m, plus(moment, m, subtract(row_of(tree.bodies, member), low))
    else:
        first = tree.nodes[k + 1]
        node.after = tree.nodes[first.after].after
        for child in (first, tree.nodes[first.after]):
            mass, moment = (
                mass + child.m,
                plus(moment, child.m, subtract(position_of(child), low)),
            )
    inside, sides = scaled(1 / mass if mass else 0.0, moment), subtract(high, low)
    node.m, (node.x, node.y, node.z) = mass, add(low, inside)
    # A node is never taken whole from within, even if its mass is all in a corner.
    x, y, z = subtract(sides, inside)
    corner = max(x, inside[0]), max(y, inside[1]), max(z, inside[2])
    node.size2 = max(max(sides) ** 2, dot(corner, corner))

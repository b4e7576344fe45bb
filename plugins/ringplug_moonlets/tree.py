"""Barnes and Hut's gravity, in single precision, with one list of sources for each leaf."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import aligned_zeros, jit, simd

Floats = NDArray[np.float32]

_LEAF = 32  # particles at most
_VECTOR = 16  # lists are whole vectors, so that no scalar loop remains
_ZERO = np.float32(0)
_BODY = np.dtype([("place", "f4", 3), ("m", "f4"), ("index", "i8")], align=True)
# Nodes are in the order of a walk: the next is a node's first child, and ``after`` skips them all.
_NODE = np.dtype(
    [(name, "f4", 3) for name in ("centre", "low", "high")]
    + [("m", "f4"), ("size2", "f4"), ("start", "i4"), ("end", "i4"), ("after", "i4")],
    align=True,
)


class Sources(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    m: Floats


class Tree(NamedTuple):
    bodies: Any
    nodes: Any
    waiting: NDArray[np.int64]  # ranges of bodies that have no node yet
    sources: Sources


def new_tree(room: int) -> Tree:
    return Tree(
        bodies=np.zeros(room, _BODY).view(np.recarray),
        nodes=np.zeros(2 * room, _NODE).view(np.recarray),
        waiting=np.zeros((room + 1, 2), dtype=np.int64),
        sources=Sources(*aligned_zeros(4, 3 * room // 2 + _VECTOR).view(np.float32)),
    )


@jit
def grow(tree: Tree, count: int) -> int:
    """Sort the first ``count`` bodies into nodes, and return how many of those there are."""
    nodes, waiting, made, depth = tree.nodes, tree.waiting, 0, 1
    waiting[0, 0], waiting[0, 1] = 0, count
    while depth:
        depth -= 1
        node = nodes[made]
        node.start, node.end = waiting[depth, 0], waiting[depth, 1]
        axis = _describe(node, tree.bodies[node.start : node.end])
        made += 1
        if not _is_leaf(node):
            middle = (node.low[axis] + node.high[axis]) / 2
            split = node.start + _partition(tree.bodies[node.start : node.end], axis, middle)
            waiting[depth, 0], waiting[depth, 1] = split, node.end
            waiting[depth + 1, 0], waiting[depth + 1, 1] = node.start, split
            depth += 2
    for k in range(made - 1, -1, -1):
        nodes[k].after = k + 1 if _is_leaf(nodes[k]) else nodes[nodes[k + 1].after].after
    return made


@jit
def _is_leaf(node: Any) -> bool:
    return bool(node.end - node.start <= _LEAF)


@jit
def _describe(node: Any, bodies: Any) -> int:
    """Set its mass, centre of mass and bounds, and return its longest axis."""
    longest, node.size2 = 0, 0.0
    for axis in range(3):
        low = high = bodies[0].place[axis]
        mass = moment = 0.0
        for k in range(len(bodies)):
            place, m = bodies[k].place[axis], bodies[k].m
            low, high, mass, moment = (
                min(low, place),
                max(high, place),
                mass + m,
                moment + m * place,
            )
        node.low[axis], node.high[axis], node.m = low, high, mass
        # Kept in bounds, or round-off would let a lone body pull on itself.
        node.centre[axis] = min(max(moment / mass, low), high) if mass else low
        if (high - low) ** 2 > node.size2:
            longest, node.size2 = axis, (high - low) ** 2
    return longest


@jit
def _partition(bodies: Any, axis: int, middle: float) -> int:
    below = 0
    for k in range(len(bodies)):
        if bodies[k].place[axis] < middle:
            a, b = bodies[below], bodies[k]
            a.m, b.m, a.index, b.index = b.m, a.m, b.index, a.index
            for each in range(3):
                a.place[each], b.place[each] = b.place[each], a.place[each]
            below += 1
    return below if 0 < below < len(bodies) else len(bodies) // 2  # if they all coincide


@jit
def sum_pulls(
    tree: Tree, made: int, image: tuple[float, float], angle2: float, soft2: float, pulls: Any
) -> None:
    """Set each body's row of ``pulls``, from all others and their copies at ±``image``."""
    for k in range(made):
        leaf = tree.nodes[k]
        if not _is_leaf(leaf):
            continue
        count = 0
        for side in range(-1, 2):
            offset = np.float32(side * image[0]), np.float32(side * image[1])
            count = _collect(tree, made, leaf, offset, np.float32(angle2), count)
        tree.sources.m[count : count + _VECTOR] = 0
        length = (count + _VECTOR - 1) // _VECTOR * _VECTOR
        for member in range(leaf.start, leaf.end):
            body = tree.bodies[member]
            place, row = (body.place[0], body.place[1], body.place[2]), pulls[body.index]
            row[0], row[1], row[2] = _pull(length, place, tree.sources, np.float32(soft2))


@jit
def _collect(tree: Tree, made: int, leaf: Any, offset: Any, angle2: Any, count: int) -> int:
    k = 0
    while k < made:
        node, distance2 = tree.nodes[k], _ZERO
        for axis, shift in enumerate((offset[0], offset[1], _ZERO)):
            centre = node.centre[axis] + shift
            distance2 += max(leaf.low[axis] - centre, centre - leaf.high[axis], _ZERO) ** 2
        if node.size2 < angle2 * distance2:
            count, k = _append(tree.sources, count, node.centre, offset, node.m), node.after
            continue
        for member in range(node.start, node.end if _is_leaf(node) else 0):
            body = tree.bodies[member]
            count = _append(tree.sources, count, body.place, offset, body.m)
        k += 1
    return count


@jit
def _append(sources: Sources, count: int, place: Any, offset: Any, mass: Any) -> int:
    k = np.uint64(count)
    sources.x[k], sources.y[k] = place[0] + offset[0], place[1] + offset[1]
    sources.z[k], sources.m[k] = place[2], mass
    return count + 1


@simd
def _pull(count: int, place: Any, sources: Sources, soft2: Any) -> tuple[Any, Any, Any]:
    ax = ay = az = _ZERO
    for k in range(count):
        dx, dy, dz = sources.x[k] - place[0], sources.y[k] - place[1], sources.z[k] - place[2]
        r2 = dx * dx + dy * dy + dz * dz
        pull = sources.m[k] / ((r2 + soft2) * sqrt(r2 + soft2))
        pull = pull if r2 > _ZERO else _ZERO
        ax, ay, az = ax + pull * dx, ay + pull * dy, az + pull * dz
    return ax, ay, az

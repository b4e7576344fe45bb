"""From the pairs that meet to the groups that are integrated together.

Massive bodies join only each other, and so do test particles. A group of those is followed beside
copies of the massive bodies that it meets, so that the real ones never learn of it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import jit
from ringplug_integrators.hybrid.bodies import NOBODY, Bodies
from ringplug_integrators.hybrid.meetings import HALF, Pairs, bodies_of

Indices = NDArray[np.int32]

#: What makes a body need care of its own: it dives past the star, or its drag is stiff.
DIVES, DRAGGED = 1, 2


class Groups(NamedTuple):
    first: Indices  # of each body's group, or NOBODY
    following: Indices  # the next member of its group
    sizes: Indices  # by a group's first member, with any copies that it may need
    heads: Indices  # those first members, in order
    cares: NDArray[np.uint8]


def new_groups(room: int) -> Groups:
    first, following, sizes, heads = np.zeros((4, room), dtype=np.int32)
    return Groups(first, following, sizes, heads, np.zeros(room, dtype=np.uint8))


@jit
def find_groups(groups: Groups, bodies: Bodies, pairs: Pairs) -> tuple[int, int]:
    """Return the number of groups, and the size of the largest. `first` has only the lone ones."""
    first, tests, count, largest = groups.first, bodies.frame.first_test, 0, 0
    for pair in pairs:
        i, j = bodies_of(pair)
        if i >= tests or j < tests:
            i, j = _root(first, i), _root(first, j)
            first[i] = first[j] = min(i, j)
        elif first[j] == NOBODY:
            first[j] = j
    for k in range(bodies.frame.count):
        if first[k] == k:
            groups.heads[count], groups.following[k], groups.sizes[k], count = (
                k,
                NOBODY,
                1,
                count + 1,
            )
    for k in range(bodies.frame.count - 1, -1, -1) if len(pairs) else range(0):
        if first[k] != NOBODY and first[k] != k:
            first[k] = head = _root(first, k)
            groups.following[k], groups.following[head] = groups.following[head], k
            groups.sizes[head] += 1
    for pair in pairs[pairs_before(pairs, tests) :]:
        i, j = bodies_of(pair)
        if i < tests:
            copies = 1 if first[i] == NOBODY else groups.sizes[first[i]]
            groups.sizes[first[j]] = min(groups.sizes[first[j]] + copies, bodies.frame.count)
    for head in groups.heads[:count]:
        largest = max(largest, groups.sizes[head])
    return count, largest


@jit
def _root(first: Indices, k: int) -> int:
    while first[k] != NOBODY and first[k] != k:
        first[k] = first[first[k]]  # which halves the way for the next time
        k = int(first[k])
    return k


@jit
def pairs_before(pairs: Pairs, body: int) -> int:
    """Return how many pairs have a later body that comes before this one."""
    low, high = 0, len(pairs)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if pairs[middle] >> HALF < body else (low, middle)
    return low


@jit
def pairs_of(pairs: Pairs, body: int) -> Pairs:
    """Return the pairs of a body with those before it."""
    return pairs[pairs_before(pairs, body) : pairs_before(pairs, body + 1)]

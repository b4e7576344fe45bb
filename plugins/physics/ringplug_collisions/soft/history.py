"""What each contact remembers, in a lane that it keeps from step to step."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Record, Space, jit
from ringplug_collisions.soft.batches import (
    LANES,
    NEW,
    OWN,
    PASSING,
    Effects,
    Memory,
    Pairs,
)
from ringplug_collisions.soft.forces import Law, Moment, damping_for
from ringplug_collisions.soft.patches import Sphere, Store
from ringplug_collisions.spheres import restitution_at

MOST_IDS = 2**31
#: The key of an empty lane.
NOBODY = -1
_PLACED = 0.02  # an overlap that a first touch does not explain, in reduced radii
_LANES = np.uint64(LANES)
_ROWS = Memory.dtype.itemsize // (8 * LANES)
_KEY = 0  # the row


class Totals(Record):
    """The state as of the last kick, and from ``impacts`` on, sums over all steps."""

    contacts: int  # the lanes that may have one
    steps_done: int
    side: int
    step: float
    rate_to_the_tenth: float
    deepest: float
    impacts: float
    work: float
    dissipated: float
    transport: float


class History(NamedTuple):
    """The contacts are on one side of the memory. A new layout copies them to the other."""

    totals: Totals
    memory: np.recarray  # of Memory, by batch and side
    words: NDArray[np.int64]  # the same bits, by batch, side, row and lane
    further: Array  # likewise; apart, as stored runs have the other's layout
    rows: NDArray[np.uint8]  # of the words, that these spheres use


def new_history(law: Law, law_size: int, totals: Totals, store: Store, batches: int) -> History:
    memory = store("memory", np.zeros((1, 2), Memory.dtype), batches)
    further = store("further memory", np.zeros((1, 2, OWN + law_size, LANES)), len(memory))
    words = memory.view(np.int64).reshape(len(memory), 2, _ROWS, LANES)
    used = np.ones(1, Memory.dtype).view(np.recarray)
    used.slide = used.rubbed = law.rubs
    used.turn = used.braked = law.brakes
    used.speed = used.damping = law.restitution.exponent != 0
    rows = np.flatnonzero(used.view(np.int64)[::LANES]).astype(np.uint8)
    return History(totals, memory.view(np.recarray), words, further, rows)


@jit
def key_of(id_a: Any, id_b: Any) -> Any:
    return np.int64(id_a) * MOST_IDS + np.int64(id_b)


@jit
def key_at(history: History, side: int, lane: Any) -> Any:
    return history.words[np.uint64(lane) // _LANES, side, _KEY, np.uint64(lane) % _LANES]


@jit
def set_key(history: History, side: int, lane: int, key: int) -> None:
    history.words[np.uint64(lane) // _LANES, side, _KEY, np.uint64(lane) % _LANES] = key


@jit
def begin_contact(history: History, side: int, lane: int, key: int) -> None:
    batch, k = np.uint64(lane) // _LANES, np.uint64(lane) % _LANES
    for row in history.rows:
        history.words[batch, side, row, k] = 0
    for row in range(history.further.shape[2]):
        history.further[batch, side, row, k] = 0.0
    history.memory[batch, side].key[k], history.memory[batch, side].squeeze[k] = key, NEW


@jit
def copy_contact(history: History, side: int, lane: int, to_side: int, to_lane: int) -> None:
    batch, k = np.uint64(lane) // _LANES, np.uint64(lane) % _LANES
    to_batch, to = np.uint64(to_lane) // _LANES, np.uint64(to_lane) % _LANES
    for row in history.rows:
        history.words[to_batch, to_side, row, to] = history.words[batch, side, row, k]
    for row in range(history.further.shape[2]):
        history.further[to_batch, to_side, row, to] = history.further[batch, side, row, k]


@jit
def set_damping(law: Law, pairs: Pairs, memory: Memory) -> None:
    """Set each contact's damping for the fastest approach that it has had."""
    if not law.restitution.exponent:
        damping = damping_for(law.restitution.coefficient)
        for k in range(LANES):
            pairs.damping[k] = damping
        return
    for k in range(LANES):
        if pairs.approach[k] > memory.speed[k]:
            memory.speed[k] = pairs.approach[k]
            memory.damping[k] = damping_for(restitution_at(law.restitution, pairs.approach[k]))
        pairs.damping[k] = memory.damping[k]


@jit
def excuse_placed(
    now: Moment,
    box: Space,
    spheres: Any,
    own: Any,
    pairs: Pairs,
    memory: Memory,
    effects: Effects,
) -> int:
    """Let spheres pass through each other if a wall with open ends has put one inside the other.

    They would else explode. Return a bit for each such lane.
    """
    passing = 0
    for k in range(len(own)):
        unseen = pairs.overlap[k] - abs(pairs.approach[k]) * max(now.step, now.last_step)
        placed = memory.squeeze[k] == NEW and unseen > _PLACED * pairs.radius[k]
        if placed:
            placed = _is_at_a_wall(box, spheres[own[k].a]) or _is_at_a_wall(box, spheres[own[k].b])
        if placed or memory.squeeze[k] == PASSING:
            pairs.overlap[k] = pairs.approach[k] = pairs.acts[k] = effects.depth[k] = 0.0
            memory.squeeze[k], passing = 0.0, passing | 1 << k
    return passing


@jit
def _is_at_a_wall(box: Space, p: Sphere) -> bool:
    return bool(abs(p.x) + p.r > box.width / 2 or abs(p.y) + p.r > box.length / 2)


@jit
def keep_passing(passing: int, memory: Memory) -> None:
    for k in range(LANES if passing else 0):
        if passing >> k & 1:
            memory.squeeze[k] = PASSING

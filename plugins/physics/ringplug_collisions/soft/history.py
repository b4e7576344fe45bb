"""How each contact finds its past: by its spheres' ids, in a list that is in their order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Particles, Space, jit, simd
from ringplug_collisions.soft.batches import (
    LANES,
    NEW,
    PASSING,
    Effects,
    Memory,
    Pairs,
    lane,
    set_lane,
)
from ringplug_collisions.soft.forces import Law, Moment, damping_for
from ringplug_collisions.spheres import restitution_at

MOST_IDS = 2**31
_PLACED = 0.02  # an overlap that a first touch does not explain, in reduced radii
_NONE = (0.0, 0.0, 0.0)
_LANES = np.uint64(LANES)


@jit
def key_of(id_a: int, id_b: int) -> int:
    return id_a * MOST_IDS + id_b


@jit
def first_not_before(past: Any, count: int, key: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if _key_at(past, middle) < key else (low, middle)
    return low


@simd
def recall(
    law: Law,
    past: Any,
    further_past: Array,
    place: int,
    end: int,
    count: int,
    memory: Memory,
    further: Array,
) -> int:
    """Fill in a batch that has its keys, from ``place`` on among the contacts of the last step.

    Return the place that it has got to.
    """
    k = 0
    while k < count:
        while place < end and _key_at(past, place) < memory.key[k]:
            place += 1
        # Few contacts begin or end in a step, so most come in long runs.
        index, old, run = min(place, end - 1) // LANES, place % LANES, 0
        batch = past[index]
        most = min(count - k, LANES - old, end - place)
        while run < most and batch.key[np.uint64(old + run)] == memory.key[np.uint64(k + run)]:
            run += 1
        if run:
            _copy(law, batch, np.uint64(old), memory, np.uint64(k), np.uint64(run))
        else:
            _begin(memory, k)
        for row in range(len(further) if law.remembers else 0):
            further[row, k] = 0.0
            for each in range(run):
                further[row, np.uint64(k + each)] = further_past[index, row, np.uint64(old + each)]
        place, k = place + run, k + max(run, 1)
    for spare in range(count, LANES):
        _begin(memory, spare)
        further[:, spare] = 0.0
    return place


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
    particles: Particles,
    own: NDArray[np.int32],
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
            placed = _is_at_a_wall(box, particles[own[k, 0]]) or _is_at_a_wall(
                box, particles[own[k, 1]]
            )
        if placed or memory.squeeze[k] == PASSING:
            pairs.overlap[k] = pairs.approach[k] = pairs.acts[k] = effects.depth[k] = 0.0
            memory.squeeze[k], passing = 0.0, passing | 1 << k
    return passing


@jit
def _is_at_a_wall(box: Space, p: Any) -> bool:
    return bool(abs(p.x) + p.r > box.width / 2 or abs(p.y) + p.r > box.length / 2)


@jit
def keep_passing(passing: int, memory: Memory) -> None:
    for k in range(LANES if passing else 0):
        if passing >> k & 1:
            memory.squeeze[k] = PASSING


@jit
def _key_at(past: Any, place: int) -> Any:
    return past[np.uint64(place) // _LANES].key[np.uint64(place) % _LANES]


@simd
def _copy(law: Law, past: Memory, old: Any, memory: Memory, first: Any, count: Any) -> None:
    """Copy a run of contacts from the last step, in loops that vectorise."""
    for k in range(count):
        to, was = first + np.uint64(k), old + np.uint64(k)
        memory.squeeze[to], memory.damped[to] = past.squeeze[was], past.damped[was]
        set_lane(memory.slide, to, lane(past.slide, was))
        set_lane(memory.rubbed, to, lane(past.rubbed, was))
    for k in range(count if law.brakes else np.uint64(0)):
        to, was = first + np.uint64(k), old + np.uint64(k)
        set_lane(memory.turn, to, lane(past.turn, was))
        set_lane(memory.braked, to, lane(past.braked, was))
    for k in range(count if law.restitution.exponent else np.uint64(0)):
        to, was = first + np.uint64(k), old + np.uint64(k)
        memory.speed[to], memory.damping[to] = past.speed[was], past.damping[was]


@jit
def _begin(memory: Memory, k: int) -> None:
    memory.speed[k], memory.damping[k], memory.damped[k], memory.squeeze[k] = 0.0, 0.0, 0.0, NEW
    set_lane(memory.slide, k, _NONE)
    set_lane(memory.rubbed, k, _NONE)
    set_lane(memory.turn, k, _NONE)
    set_lane(memory.braked, k, _NONE)

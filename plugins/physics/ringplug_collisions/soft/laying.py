"""Laying the patches out anew: the spheres' order, their near pairs, and each contact's past."""

from math import exp, floor, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Context, Particles, Rebuild, Sim, blocks_in, fetch_soon, in_parallel, jit
from ringplug.vectors import Vector, position_of, set_row
from ringplug_collisions.soft.batches import LANES
from ringplug_collisions.soft.forces import Law
from ringplug_collisions.soft.history import (
    MOST_IDS,
    NOBODY,
    History,
    begin_contact,
    copy_contact,
    key_at,
    key_of,
    set_key,
)
from ringplug_collisions.soft.patches import (
    HALF,
    PATCH,
    REACH,
    Patches,
    Room,
    are_near,
    copy_spheres,
    reach_of,
    words_of,
)
from ringplug_neighbours import (
    Finder,
    Sorter,
    candidates,
    new_finder,
    new_sorter,
    note_listing,
    sort_words,
)
from ringplug_spaces import Folding, Images, folding_of

Words = NDArray[np.int64]

SKIN = 0.2  # of the typical radius
_SAMPLE = 256  # spheres, for that radius
_CELL = 4.0  # typical radii, within which the order is left as it is
_BITS = 10  # of a cell's number along each axis
# Cell 0 is far from any power of two in these numbers, so that a sheet is not cut along its plane.
_ORIGIN = 0b0101010101
_MOST_CONTACTS, _MOST_FOR_EACH = 100_000, 20
_LOOK_AHEAD = 12


class Laying(NamedTuple):
    skin: float
    finder: Finder
    sorter: Sorter
    room: Room
    new: Words  # the owner's slot and the index of each near pair
    old: Words  # the same of each contact that there was
    spare: Words


def new_laying(context: Context, patches: Patches, history: History, room: Room) -> Laying:
    new, old = max(len(patches.slots), len(patches.pairs)), len(history.memory) * LANES
    words = (np.zeros(count, dtype=np.int64) for count in (new, old, max(new, old)))
    return Laying(SKIN, new_finder(context), new_sorter(context.team), room, *words)


@jit
def lay_out(
    laying: Laying,
    patches: Patches,
    history: History,
    law: Law,
    particles: Particles,
    sim: Sim,
    images: Images,
) -> None:
    """Make a new layout. It may raise `Rebuild` until the past changes sides, which is last."""
    count, blocks, team = len(particles), blocks_in(len(particles), PATCH), patches.team
    patches.listed.particles, totals = 0, history.totals
    if count + _LOOK_AHEAD > len(patches.slots):
        laying.room.spheres = count + count // 4 + PATCH
        raise Rebuild
    if patches.ids[count - 1] >= MOST_IDS:
        raise ValueError("over 2³¹ particles have been added in all. Attach anew to renumber them")
    _sort_spheres(laying, patches, law, particles)
    near = candidates(laying.finder, particles, patches.listed_as[:, REACH], images)
    if len(near) > len(patches.pairs):
        _ask_for_pairs(laying.room, len(near), count)

    new, old = laying.new[: len(near)], laying.old[: totals.contacts]
    note_listing(patches.listed, patches.space, sim, images, len(near))
    patches.layout.last_id = patches.ids[count - 1]
    copy_spheres(patches, particles, sim, images)
    patches.listed.particles = 0
    in_parallel(team, _own_pairs, blocks_in(len(new), PATCH), patches, near, new)
    in_parallel(team, _own_contacts, blocks_in(len(old), PATCH), patches, history, count, old)
    for words in (new, old):
        sort_words(laying.sorter, words, laying.spare, HALF, _bits_for((blocks + 1) * PATCH))
    in_parallel(team, _list_pairs, blocks, patches, near, new, folding_of(images))
    batches = _share_out(laying.room, patches, history, count)
    in_parallel(team, _settle_patch, blocks, patches, history, old)
    inbox = patches.inbox[: patches.layout.crossings]
    sort_words(laying.sorter, inbox, laying.spare, HALF, _bits_for(count))
    totals.side, totals.contacts, patches.listed.particles = 1 - totals.side, batches * LANES, count


@jit
def _bits_for(count: int) -> int:
    return int(log(count + 0.5) / log(2.0)) + 1


@jit
def _ask_for_pairs(room: Room, pairs: int, spheres: int) -> None:
    _refuse_a_crush(pairs // 2, spheres)
    room.pairs = pairs + pairs // 4
    raise Rebuild


@jit
def _refuse_a_crush(contacts: int, spheres: int) -> None:
    if contacts > _MOST_CONTACTS + _MOST_FOR_EACH * spheres:
        raise MemoryError(
            "there are over 20 contacts for each sphere. Check the units of the radii, and that "
            "the spheres are not all in one place"
        )


@jit
def _sort_spheres(laying: Laying, patches: Patches, law: Law, particles: Particles) -> None:
    """Give them their slots along Morton's curve, and note where they are."""
    typical, words = _typical_radius(particles), laying.new[: len(particles)]
    skin, blocks = laying.skin * typical, blocks_in(len(particles), PATCH)
    largest = particles.r.max() if law.reaches else 0.0
    patches.layout.margin = law.reach(largest + skin, *law.reach_arguments) / 2
    patches.layout.half_skin = skin / 2
    given = patches, particles, words, 1 / (_CELL * typical)
    in_parallel(patches.team, _note_block, blocks, *given)
    sort_words(laying.sorter, words, laying.spare, HALF, 3 * _BITS)
    in_parallel(patches.team, _give_slots, blocks, patches, words)


@jit
def _typical_radius(particles: Particles) -> float:
    total = count = 0.0
    for i in range(0, len(particles), len(particles) // _SAMPLE + 1):
        if 0 < particles[i].r < np.inf:
            total, count = total + log(particles[i].r), count + 1
    return exp(total / count) if count else max(particles.r.max(), 0.0)


@jit
def _note_block(
    block: int,
    _: int,
    patches: Patches,
    particles: Particles,
    words: Words,
    per_cell: float,
) -> None:
    for i in range(block * PATCH, min((block + 1) * PATCH, len(particles))):
        p, reach = particles[i], reach_of(particles[i].r, patches.layout.margin)
        set_row(patches.listed_as, i, position_of(p))
        patches.listed_as[i, REACH] = reach if reach < 0 else reach + patches.layout.half_skin
        words[i] = _place_on_curve(position_of(p), per_cell) << HALF | i


@jit
def _place_on_curve(place: Vector, per_cell: float) -> int:
    """Interleave the lowest bits of its cell's three numbers."""
    code = 0
    for axis in range(3):
        cells = place[axis] * per_cell
        bits = (floor(cells) + _ORIGIN if abs(cells) < 1e15 else 0) & (1 << _BITS) - 1
        bits = (bits | bits << 16) & 0x30000FF
        bits = (bits | bits << 8) & 0x300F00F
        bits = (bits | bits << 4) & 0x30C30C3
        code |= ((bits | bits << 2) & 0x9249249) << axis
    return code


@jit
def _give_slots(block: int, _: int, patches: Patches, words: Words) -> None:
    for slot in range(block * PATCH, min((block + 1) * PATCH, len(words))):
        i = np.uint32(words[slot])
        patches.slots[i], patches.owners[slot] = slot, patches.ids[i]


@jit
def _word_of(patches: Patches, i: Any, j: Any, index: int) -> Any:
    """Return the slot of the smaller of two particles, with an index."""
    smaller = j if patches.listed_as[j, REACH] < patches.listed_as[i, REACH] else i
    return np.int64(patches.slots[smaller]) << HALF | index


@jit
def _own_pairs(block: int, _: int, patches: Patches, near: NDArray[np.int32], new: Words) -> None:
    for k in range(block * PATCH, min((block + 1) * PATCH, len(new))):
        new[k] = _word_of(patches, np.uint32(near[k, 0]), np.uint32(near[k, 1]), k)


@jit
def _own_contacts(
    block: int, _: int, patches: Patches, history: History, count: int, old: Words
) -> None:
    """An empty lane, or one whose sphere has gone, goes to a patch beyond the last."""
    ids, beyond = patches.ids[:count], blocks_in(count, PATCH) * PATCH << HALF
    for k in range(block * PATCH, min((block + 1) * PATCH, len(old))):
        key, old[k] = key_at(history, history.totals.side, k), beyond
        if key != NOBODY:
            i, j = _index_of(ids, key // MOST_IDS), _index_of(ids, key % MOST_IDS)
            old[k] = _word_of(patches, i, j, k) if min(i, j) >= 0 else beyond


@jit
def _index_of(ids: NDArray[np.int64], wanted: int) -> int:
    """Return where an id is, or −1. They rise by at least 1, which mostly leaves one place."""
    low, high = max(wanted - ids[-1] + len(ids) - 1, 0), min(wanted - ids[0], len(ids) - 1)
    if low == high and ids[-1] - ids[0] == len(ids) - 1:
        return int(low)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ids[middle] < wanted else (low, middle)
    return int(low) if low < len(ids) and ids[low] == wanted else -1


@jit
def _list_pairs(
    patch: int, _: int, patches: Patches, near: NDArray[np.int32], new: Words, folding: Folding
) -> None:
    """Put a patch's pairs in place with the contacts first, and count those and the crossings."""
    (first, end), own, pairs = words_of(new, patch), patches.each[patch], patches.pairs
    for k in range(first, end):
        fetch_soon(near, np.uint32(new[min(k + _LOOK_AHEAD, end - 1)]))
        i, j = near[np.uint32(new[k]), 0], near[np.uint32(new[k]), 1]
        pairs[k].row_a, pairs[k].row_b = patches.slots[np.uint32(i)], patches.slots[np.uint32(j)]
    front, back, crossings = first, end - 1, 0
    for k in range(first, end):
        a, b = pairs[k].row_a, pairs[k].row_b
        pairs[front].a, pairs[front].b, pairs[back].a, pairs[back].b = a, b, a, b
        touching = are_near(patches.spheres, a, b, folding)
        front, back = front + touching, back - (not touching)
        crossings += a // PATCH != b // PATCH
    own.first_pair, own.contacts, own.first_row = first, front - first, crossings


@jit
def _share_out(room: Room, patches: Patches, history: History, count: int) -> int:
    """Turn each patch's counts into where its shares begin, and return the number of batches."""
    blocks, rows, batches, contacts = blocks_in(count, PATCH), count, 0, 0
    last = patches.each[blocks]
    last.first_pair, last.contacts = patches.listed.pairs, 0
    for patch in range(blocks):
        own, pairs = patches.each[patch], patches.each[patch + 1].first_pair
        lanes = min(own.contacts + own.contacts // 4 + 2 * LANES, pairs - own.first_pair)
        own.first_row, rows = rows, rows + own.first_row
        own.first_batch, batches = batches, batches + blocks_in(lanes, LANES)
        contacts += own.contacts
    last.first_row, last.first_batch, patches.layout.crossings = rows, batches, rows - count
    _refuse_a_crush(contacts, count)
    if batches > len(history.memory) or rows - count > len(patches.inbox):
        room.batches = max(room.batches, batches + batches // 8)
        room.crossings = max(room.crossings, (rows - count) * 5 // 4)
        raise Rebuild
    return batches


@jit
def _settle_patch(patch: int, _: int, patches: Patches, history: History, old: Words) -> None:
    """Give its pairs their rows, and its contacts their past, on the memory's other side."""
    own, following, pairs = patches.each[patch], patches.each[patch + 1], patches.pairs
    row, inbox_from = own.first_row, patches.each[0].first_row
    for pair in pairs[own.first_pair : following.first_pair]:
        has_a, has_b = pair.a // PATCH == patch, pair.b // PATCH == patch
        pair.row_a, pair.row_b = pair.a if has_a else row, pair.b if has_b else row
        if not (has_a & has_b):
            patches.inbox[row - inbox_from] = np.int64(pair.b if has_a else pair.a) << HALF | row
            row += 1
    side, first, (known, last) = history.totals.side, own.first_batch * LANES, words_of(old, patch)
    for k in range(own.contacts):
        pair = pairs[own.first_pair + k]
        key, more = key_of(patches.owners[pair.a], patches.owners[pair.b]), patches.layout.half_skin
        b_is_smaller = patches.spheres[pair.b].reach + more < patches.spheres[pair.a].reach + more
        least = np.int64(pair.b if b_is_smaller else pair.a) << HALF
        while known < last and old[known] < least:
            known += 1
        past: Any = NOBODY
        for each in range(known, last):
            if old[each] >> HALF != least >> HALF:
                break
            if key_at(history, side, np.uint32(old[each])) == key:
                past = np.int64(np.uint32(old[each]))
        if past == NOBODY:
            begin_contact(history, 1 - side, first + k, key)
        else:
            copy_contact(history, side, past, 1 - side, first + k)
    for lane in range(first + own.contacts, following.first_batch * LANES):
        set_key(history, 1 - side, lane, NOBODY)

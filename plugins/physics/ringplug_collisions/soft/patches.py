"""A compact copy of the spheres, sorted in space and cut into patches that each fit the cache.

A sphere's row in the copy is its slot. Each near pair belongs to the patch of its smaller sphere.
What it does to a sphere of another patch goes into a row of its own, which that patch then
collects, so that no two threads ever write to one place.

The order of the sums follows from the layout. So that is state, and a resumed run has the same.
"""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import (
    Array,
    Context,
    Particles,
    Record,
    Sim,
    Space,
    Team,
    blocks_in,
    fetch_soon,
    in_parallel,
    jit,
)
from ringplug.vectors import Vector, add, dot, position_of, row_of, set_row, subtract
from ringplug_neighbours import Listed, has_strayed, strain_since
from ringplug_spaces import Folding, Images, folded, folding_of

PATCH = 1024  # spheres
REACH = 3  # the column of ``listed_as`` after x, y and z
HALF = 32  # of a word's bits
_LOOK_AHEAD, _STREAM_AHEAD = 12, 32

#: It gets a name, its first value and a length, and returns that state array, at least so long.
Store = Callable[[str, NDArray[Any], int], Any]


class Sphere(Record):
    x: float
    y: float
    z: float
    reach: float  # within which it may touch another
    vx: float
    vy: float
    vz: float
    m: float
    spin: Annotated[Array, (3,)]
    r: float


class Sum(Record):
    """What the contacts do to a sphere."""

    push: Annotated[Array, (3,)]  # its acceleration
    twist: Annotated[Array, (3,)]  # what the step adds to its spin


class Pair(Record):
    """The slots of two near spheres, and the rows that their sums go into."""

    a: np.uint32
    b: np.uint32
    row_a: np.uint32
    row_b: np.uint32


class Layout(Record):
    last_id: int
    margin: float  # between a sphere's radius and its reach
    half_skin: float
    crossings: int  # pairs whose spheres are in two patches


class Patch(Record):
    """Where a patch's shares begin. They end where those of the next begin."""

    first_pair: int
    first_row: int  # of its pairs' sums for other patches
    first_batch: int  # of its contacts' memory
    contacts: int  # the first so many of its pairs


class Room(Record):
    """What a kernel has asked for."""

    spheres: int
    pairs: int
    crossings: int
    batches: int


class Patches(NamedTuple):
    listed: Listed
    layout: Layout
    each: Any  # of `Patch`, and one more for the ends
    slots: NDArray[np.uint32]  # of each particle
    owners: NDArray[np.uint32]  # the id of the particle in each slot
    listed_as: Array  # each particle's place at the search, and its reach with half the skin
    pairs: Any  # of `Pair`, patch after patch
    inbox: NDArray[np.int64]  # a word of its slot and its row for each crossing, by patch
    # The rest is no state.
    spheres: Any  # of `Sphere`
    sums: Any  # of `Sum`, for the slots and then for the crossings
    spoilt: NDArray[np.bool_]  # whether a block has found that the layout no longer does
    ids: NDArray[np.int64]
    spin: Array
    space: Space
    team: Team


def lasting_state(context: Context) -> Store:
    def store(name: str, first: NDArray[Any], length: int) -> Any:
        context.state(name, first)
        return context.enlarge(name, length)

    return store


def copied_state(context: Context) -> Store:
    def store(name: str, first: NDArray[Any], length: int) -> Any:
        state = context.state(name, first)
        spare = np.zeros((max(length - len(state), 0), *state.shape[1:]), state.dtype)
        return np.concatenate([state, spare])

    return store


def new_patches(context: Context, store: Store, room: Room) -> Patches:
    def record(name: str, kind: type[Record]) -> Any:
        return store(name, np.zeros(0, kind.dtype), 1).view(np.recarray)[0]

    slots = store("slots", np.zeros(context.sim.N + PATCH, np.uint32), room.spheres)
    inbox = store("inbox", np.zeros(0, np.int64), room.crossings)
    return Patches(
        listed=record("listed", Listed),
        layout=record("layout", Layout),
        each=store("patches", np.zeros(0, Patch.dtype), len(slots) // PATCH + 2).view(np.recarray),
        slots=slots,
        owners=store("owners", np.zeros(0, np.uint32), len(slots)),
        listed_as=store("listed as", np.zeros((0, 4)), len(slots)),
        pairs=store("pairs", np.zeros(0, Pair.dtype), room.pairs).view(np.recarray),
        inbox=inbox,
        spheres=Sphere.zeros(len(slots)),
        sums=Sum.zeros(len(slots) + len(inbox)),
        spoilt=np.zeros(1, dtype=bool),
        ids=context.field("id"),
        spin=context.field("spin"),
        space=context.space,
        team=context.team,
    )


@jit
def vector_in(values: Array) -> Vector:
    return values[0], values[1], values[2]


@jit
def add_to(values: Array, vector: Vector) -> None:
    values[0], values[1], values[2] = add(vector_in(values), vector)


@jit
def reach_of(radius: float, margin: float) -> float:
    return radius + margin if radius > 0 else radius


@jit
def are_near(spheres: Any, a: Any, b: Any, folding: Folding) -> bool:
    """Tell whether the spheres in two slots are within each other's reach."""
    apart = folded(folding, subtract(position_of(spheres[b]), position_of(spheres[a])))[0]
    reach = spheres[a].reach + spheres[b].reach
    return bool((dot(apart, apart) <= reach * reach) & (reach > 0))


@jit
def copy_spheres(patches: Patches, particles: Particles, sim: Sim, images: Images) -> bool:
    """Bring the copy up to date, and tell whether the layout still has every pair that touches."""
    holds, strain = strain_since(patches.listed, patches.space, sim, images)
    if not (holds and patches.layout.last_id == patches.ids[len(particles) - 1]):
        return False
    patches.spoilt[0], blocks = False, blocks_in(len(particles), PATCH)
    in_parallel(patches.team, _copy_block, blocks, patches, particles, strain, folding_of(images))
    return not patches.spoilt[0]


@jit
def _copy_block(
    block: int, _: int, patches: Patches, particles: Particles, strain: Vector, folding: Folding
) -> None:
    spheres, then, margin, strays = patches.spheres, patches.listed_as, patches.layout.margin, 0
    for i in range(np.uint64(block * PATCH), np.uint64(min((block + 1) * PATCH, len(particles)))):
        fetch_soon(spheres, patches.slots[np.uint64(i + _LOOK_AHEAD)])
        fetch_soon(particles, i + _STREAM_AHEAD)
        p, copy = particles[i], spheres[patches.slots[i]]
        now = p.x, p.y, p.z, reach_of(p.r, margin)
        copy.x, copy.y, copy.z, copy.reach = now
        copy.vx, copy.vy, copy.vz, copy.m, copy.r = p.vx, p.vy, p.vz, p.m, p.r
        copy.spin[0], copy.spin[1], copy.spin[2] = row_of(patches.spin, i)
        strays += has_strayed((*row_of(then, i), then[i, REACH]), now, strain, folding)
    if strays:
        patches.spoilt[0] = True


@jit
def clear_sums(patches: Patches, patch: int) -> None:
    own = patch * PATCH, min((patch + 1) * PATCH, patches.listed.particles)
    for first, end in (own, (patches.each[patch].first_row, patches.each[patch + 1].first_row)):
        patches.sums[first:end].view(np.float64)[:] = 0.0


@jit
def hand_back(patches: Patches, particles: Particles, twists: bool) -> None:
    """Add the sums to the particles' accelerations, and perhaps to their spins."""
    blocks = blocks_in(len(particles), PATCH)
    in_parallel(patches.team, _collect_inbox, blocks, patches)
    in_parallel(patches.team, _hand_back_block, blocks, patches, particles, twists)


@jit
def words_of(words: NDArray[np.int64], patch: int) -> tuple[int, int]:
    """Return where a patch's words begin and end, among words that are sorted by their slots."""
    return _first_from(words, patch * PATCH << HALF), _first_from(
        words, (patch + 1) * PATCH << HALF
    )


@jit
def _first_from(words: NDArray[np.int64], least: int) -> int:
    low, high = 0, len(words)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if words[middle] < least else (low, middle)
    return low


@jit
def _collect_inbox(patch: int, _: int, patches: Patches) -> None:
    sums, inbox = patches.sums, patches.inbox[: patches.layout.crossings]
    first, end = words_of(inbox, patch)
    for k in range(first, end):
        soon = inbox[min(k + _LOOK_AHEAD, end - 1)]
        fetch_soon(sums, np.uint32(soon))
        fetch_soon(sums, soon >> HALF)
        slot, row = np.uint64(inbox[k] >> HALF), np.uint32(inbox[k])
        add_to(sums[slot].push, vector_in(sums[row].push))
        add_to(sums[slot].twist, vector_in(sums[row].twist))


@jit
def _hand_back_block(
    block: int, _: int, patches: Patches, particles: Particles, twists: bool
) -> None:
    sums, spin = patches.sums, patches.spin
    for i in range(np.uint64(block * PATCH), np.uint64(min((block + 1) * PATCH, len(particles)))):
        fetch_soon(sums, patches.slots[np.uint64(i + _LOOK_AHEAD)])
        fetch_soon(particles, i + _STREAM_AHEAD)
        p, slot = particles[i], patches.slots[i]
        p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), vector_in(sums[slot].push))
        if twists:
            set_row(spin, i, add(row_of(spin, i), vector_in(sums[slot].twist)))

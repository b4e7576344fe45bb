"""Particles, and their images near the box, sorted into numbered bins.

`collect` lists them as points. Whoever has called `set_key` for each then calls `count_keys` and
`sort_points`. Many points are first dealt into piles of neighbouring bins, so that each thread
sorts within its own cache. Memory follows the number of points and of bins, and no volume.
"""

from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import (
    Array,
    Context,
    Particles,
    Rebuild,
    Team,
    aligned_zeros,
    blocks_in,
    fetch_soon,
    in_parallel,
    jit,
)
from ringplug.vectors import position_of
from ringplug_neighbours.sorting import DIGIT, HALF, Sorter, Words, bits_for, deal, new_sorter
from ringplug_spaces import Images, is_within, nearest_image, wrapped

Indices = NDArray[np.uint32]

BLOCK = 1024  # points
#: The sorted arrays go on for this many after the last point, for loops over whole vectors.
PADDING = 16
#: A loop in order asks for rows so far ahead, as the processor stops at the end of each page.
STREAM_AHEAD = 32
_SPARE = 1.25
_PILE = 4096  # points, roughly
_LOOK_AHEAD = 16
_POINT = np.dtype([(name, "f8") for name in ("x", "y", "z", "value")], align=True)


class Sorted(NamedTuple):
    x: Array
    y: Array
    z: Array
    value: Array
    key: Indices
    #: The index of the particle, or from the number of particles up, of an image in ``points``.
    point: Indices


class Bins(NamedTuple):
    """Work space for sorting particles and their images into cells."""

    sorted: Sorted
    starts: Indices  # of each bin among the sorted points, and the end of the last
    points: Any  # the particles in their own order, and then the images
    keys: Words  # of those, each with its index
    owners: Indices  # the particle of each image. Until those are made, who may need one
    summaries: Array  # of each block: its least and greatest value, and how many may need images
    needed: NDArray[np.int64]  # points and bins, when there was too little room
    team: Team
    dealt: Words  # the keys in their piles
    sorter: Sorter


class Grid(NamedTuple):
    """Bins that are squares in x and y, row after row. They cover the box and its rim."""

    x0: float
    y0: float
    inverse_side: float
    columns: int
    rows: int


def new_bins(context: Context) -> Bins:
    """With room for the simulation's particles."""
    needed = context.kept.setdefault("room for bins", np.zeros(2, dtype=np.int64))
    points, bins = (int(_SPARE * max(each, context.sim.N)) + 512 for each in needed)
    x, y, z, value = aligned_zeros(4, points + PADDING)
    key, point, owners = np.zeros((3, points + PADDING), dtype=np.uint32)
    keys, dealt = np.zeros((2, points), dtype=np.int64)
    return Bins(
        sorted=Sorted(x, y, z, value, key, point),
        starts=np.zeros(2 * bins, dtype=np.uint32),
        points=aligned_zeros(1, 4 * points)[0, : 4 * points].view(_POINT).view(np.recarray),
        keys=keys,
        owners=owners,
        summaries=np.zeros((points // BLOCK + 1, 3)),
        needed=needed,
        team=context.team,
        dealt=dealt,
        sorter=new_sorter(context.team),
    )


@jit
def value_at(values: Any, i: int) -> float:
    """From an array, or else the one number that all have."""
    if isinstance(values, (int, float)):
        return float(values)
    else:
        return float(values[i])


@jit
def collect(
    bins: Bins, particles: Particles, values: Any, images: Images, rim: tuple[float, float]
) -> tuple[int, float, float]:
    """Return the number of points, and their least and greatest value.

    A particle has the images that lie within ``rim[0] * value + rim[1]`` of the box.
    """
    count, blocks = len(particles), blocks_in(len(particles), BLOCK)
    require_room(bins, count, 0)
    in_parallel(bins.team, _collect_block, blocks, bins, particles, values, images, rim)
    least, greatest = np.inf, -np.inf
    for block in range(blocks):
        summary = bins.summaries[block]
        least, greatest = min(least, summary[0]), max(greatest, summary[1])
        for k in range(block * BLOCK, block * BLOCK + int(summary[2])):
            count = _add_images(bins, count, bins.owners[k], images, rim)
    require_room(bins, count, 0)
    return count, least, greatest


@jit
def require_room(bins: Bins, points: int, keys: int) -> None:
    if points > len(bins.points) or keys + 2 > len(bins.starts):
        bins.needed[0], bins.needed[1] = max(bins.needed[0], points), max(bins.needed[1], keys // 2)
        raise Rebuild


@jit
def _collect_block(
    block: int,
    _: int,
    bins: Bins,
    particles: Particles,
    values: Any,
    images: Images,
    rim: tuple[float, float],
) -> None:
    first, boxed = block * BLOCK, max(images.periods) > 0
    least, greatest, check, near_edge = np.inf, -np.inf, 0.0, 0
    for i in range(np.uint64(first), np.uint64(min(first + BLOCK, len(particles)))):
        fetch_soon(particles, i + STREAM_AHEAD)
        place, value = position_of(particles[i]), value_at(values, i)
        if boxed and not is_within(place, images.periods, -(rim[0] * value + rim[1])):
            place = nearest_image(images, place)[0]  # in mid-step it may be outside the box
            bins.owners[first + near_edge] = i
            near_edge += 1
        point = bins.points[i]
        point.x, point.y, point.z = place
        point.value = value
        least = value if value < least else least
        greatest = value if value > greatest else greatest
        check += 0.0 * place[0] + 0.0 * place[1] + 0.0 * place[2] + 0.0 * value
    if check != 0:
        raise FloatingPointError("a particle's place, size or reach is not finite")
    summary = bins.summaries[block]
    summary[0], summary[1], summary[2] = least, greatest, near_edge


@jit
def _add_images(bins: Bins, count: int, owner: int, images: Images, rim: Any) -> int:
    own, (width, length, height) = bins.points[owner], images.periods
    reach = rim[0] * own.value + rim[1]
    for across in range(-(width > 0), (width > 0) + 1):
        x = own.x + across * width
        if across and abs(x) > width / 2 + reach:
            continue
        slid = wrapped(own.y + across * images.shift, length)
        for along in range(-(length > 0), (length > 0) + 1):
            for up in range(-(height > 0), (height > 0) + 1):
                place = x, slid + along * length, own.z + up * height
                if (across or along or up) and is_within(place, images.periods, reach):
                    if count < len(bins.points):
                        image = bins.points[count]
                        image.x, image.y, image.z = place
                        image.value, bins.owners[count] = own.value, owner
                    count += 1
    return count


@jit
def set_key(bins: Bins, point: int, key: int) -> None:
    bins.keys[point] = np.int64(key) << HALF | np.int64(point)


@jit
def count_keys(bins: Bins, count: int, keys: int) -> Indices:
    """Return how many of the first ``count`` points have each key."""
    require_room(bins, count, keys)
    (piles, shift), dealt = _piling(count, keys), bins.keys
    if piles > 1:
        dealt = bins.dealt
        deal(bins.sorter, bins.keys[:count], dealt, HALF + shift, bits_for(piles))
    else:
        bins.sorter.piles[0], bins.sorter.piles[1] = 0, count
    counts = bins.starts[1 : keys + 1]
    in_parallel(bins.team, _count_pile, piles, bins.sorter.piles, dealt, counts, shift)
    return counts


@jit
def _piling(count: int, keys: int) -> tuple[int, int]:
    """Return the number of piles, and how many of a key's lowest bits differ within one."""
    shift = max(bits_for(keys) - min(bits_for(count // _PILE), DIGIT), 0)
    return blocks_in(keys, 1 << shift), shift


@jit
def _count_pile(
    pile: int, _: int, piles: Indices, dealt: Words, counts: Indices, shift: int
) -> None:
    counts[pile << shift : (pile + 1) << shift] = 0
    for k in range(piles[pile], piles[pile + 1]):
        counts[np.uint64(dealt[k] >> HALF)] += 1


@jit
def sort_points(bins: Bins, count: int, keys: int) -> None:
    """Finish the counting sort that `count_keys` has begun."""
    piles, shift = _piling(count, keys)
    dealt, counts = bins.dealt if piles > 1 else bins.keys, bins.starts[1 : keys + 1]
    in_parallel(bins.team, _sort_pile, piles, bins, dealt, counts, shift)


@jit
def _sort_pile(pile: int, _: int, bins: Bins, dealt: Words, counts: Indices, shift: int) -> None:
    """Each count becomes its bin's start, which placing the points moves on to the next bin's."""
    to, own = bins.sorted, counts[pile << shift : (pile + 1) << shift]
    first, end = bins.sorter.piles[pile], bins.sorter.piles[pile + 1]
    total = first
    for each in range(len(own)):
        own[each], total = total, total + own[each]
    for k in range(first, end):
        key = np.uint64(dealt[k] >> HALF)
        place = counts[key]
        to.point[place], to.key[place], counts[key] = np.uint32(dealt[k]), key, place + 1
    for k in range(first, end):
        fetch_soon(bins.points, to.point[np.uint64(k + _LOOK_AHEAD)])
        point = bins.points[to.point[k]]
        to.x[k], to.y[k], to.z[k], to.value[k] = point.x, point.y, point.z, point.value


@jit
def sort_sheet(
    bins: Bins, particles: Particles, values: Any, images: Images, side: float, rim: int
) -> Grid:
    """Sort a periodic sheet into squares, with ``rim`` squares of its images on every side."""
    count = collect(bins, particles, values, images, (0.0, rim * side))[0]
    width, length, _ = images.periods
    columns, rows = ceil(width / side) + 2 * rim, ceil(length / side) + 2 * rim
    x0, y0 = -width / 2 - rim * side, -length / 2 - rim * side
    grid = Grid(x0, y0, 1 / side, columns, rows)
    in_parallel(bins.team, _key_block, blocks_in(count, BLOCK), bins, count, grid)
    sort_points(bins, count, len(count_keys(bins, count, columns * rows)))
    return grid


@jit
def _key_block(block: int, _: int, bins: Bins, count: int, grid: Grid) -> None:
    for k in range(np.uint64(block * BLOCK), np.uint64(min((block + 1) * BLOCK, count))):
        point = bins.points[k]
        column = int(min(max((point.x - grid.x0) * grid.inverse_side, 0.0), grid.columns - 1.0))
        row = int(min(max((point.y - grid.y0) * grid.inverse_side, 0.0), grid.rows - 1.0))
        set_key(bins, k, row * grid.columns + column)

"""Keys for spheres of any sizes, anywhere.

Spheres within a factor of two in radius make a level, whose cells are as wide as its largest. The
cells are endless, but are wound round a table with about as many bins as the level has spheres:
along x they are in neighbouring bins, and a step along y or z is a long stride. Far cells that
share a bin cost a few tests of distance, and empty space costs nothing.

Spheres from a given index on may be aloof, and then pair only with those before it. They have
levels of their own, which do not search each other.
"""

from math import floor
from typing import Any

import numpy as np

from ringplug import blocks_in, fetch_soon, in_parallel, jit, simd
from ringplug_neighbours.bins import (
    BLOCK,
    STREAM_AHEAD,
    Bins,
    Indices,
    count_keys,
    set_key,
    sort_points,
)

LEVELS = 64
#: The first level of aloof spheres. The one before it is for points, which have no size.
ALOOF = 32
#: Cells are counted modulo this, which keeps their round-off below `SLACK` at any distance.
WINDING = 2**32
SLACK = 1e-5  # in cells
_FEWEST_BINS = 256  # so that the 27 cells around any one are in different bins
# Strides, as shares of the table, that spread a plane or a volume most evenly over it.
_GOLDEN, _PLASTIC = 0.6180339887, 0.7548776662
# A level ignores z, which spares most of the search, unless a sphere then shares its bin with more.
_CROWDED = 12

_LEVEL = np.dtype(
    [(name, "f8") for name in ("largest", "cell", "inverse_cell")]
    + [(name, "i8") for name in ("count", "first_bin", "bins", "y_stride", "z_stride")]
    + [("searches", "u8")],  # a bit for each other level in which its spheres look for partners
    align=True,
)


def new_levels(threads: int) -> Any:
    """Return the levels, and after them a set for each thread to count in."""
    return np.zeros((1 + threads, LEVELS), _LEVEL).view(np.recarray)


@jit
def level_of(radius: float, largest: float, aloof: bool) -> int:
    """A float's bits rise with its logarithm, by 2**52 for each factor of two."""
    octaves: Any = (np.float64(largest).view(np.int64) - np.float64(radius).view(np.int64)) >> 52
    return ALOOF * aloof + (int(min(octaves, ALOOF - 2)) if radius else ALOOF - 1)


@jit
def in_cells(level: Any, coordinate: float) -> float:
    while abs(coordinate) > WINDING * level.cell:  # after an if, LLVM would always call fmod
        coordinate = np.fmod(coordinate, WINDING * level.cell)  # which is exact
    return float(coordinate * level.inverse_cell)


@jit
def cell_of(level: Any, coordinate: float) -> int:
    return floor(in_cells(level, coordinate))


@jit
def sort_by_level(
    bins: Bins, sets: Any, count: int, least: float, largest: float, aloof: int
) -> Any:
    """Sort the collected points, whose values are radii. Return the levels, to the last in use."""
    levels = sets[0, : level_of(least, largest, aloof < count) + 1]
    _take_census(bins, sets, len(levels), count, largest, aloof)
    keys = _lay_out(levels)
    for last_try in (False, True):
        in_parallel(
            bins.team, _key_block, blocks_in(count, BLOCK), bins, levels, count, largest, aloof
        )
        counts = count_keys(bins, count, keys)
        if last_try or not _deepen_crowded(levels, counts):
            break
    sort_points(bins, count, keys)
    _choose_who_searches(levels)
    return levels


@jit
def _take_census(bins: Bins, sets: Any, used: int, count: int, largest: float, aloof: int) -> None:
    """Find the number of spheres in each level, and the largest."""
    for row in range(len(sets)):
        for index in range(used):
            sets[row, index].count, sets[row, index].largest = 0, 0.0
    if used == 1:
        sets[0, 0].count, sets[0, 0].largest = count, largest
        return
    in_parallel(bins.team, _count_block, blocks_in(count, BLOCK), bins, sets, count, largest, aloof)
    for row in range(1, len(sets)):
        for index in range(used):
            _enter(sets[0, index], sets[row, index].count, sets[row, index].largest)


@jit
def _count_block(
    block: int, thread: int, bins: Bins, sets: Any, count: int, largest: float, aloof: int
) -> None:
    own, first, end = sets[1 + thread], block * BLOCK, min((block + 1) * BLOCK, count)
    # One level mostly has nearly all, so its sums are kept in registers.
    usual = level_of(bins.points[end - 1].value, largest, end > aloof)
    in_usual, largest_in_usual = end - first, 0.0
    for k in range(first, end):
        radius = bins.points[np.uint64(k)].value
        if level_of(radius, largest, k >= aloof) == usual:
            largest_in_usual = radius if radius > largest_in_usual else largest_in_usual
        else:
            _enter(own[level_of(radius, largest, k >= aloof)], 1, radius)
            in_usual -= 1
    _enter(own[usual], in_usual, largest_in_usual)


@jit
def _enter(level: Any, count: int, largest: float) -> None:
    level.count, level.largest = level.count + count, max(level.largest, largest)


@jit
def _lay_out(levels: Any) -> int:
    keys = 0
    for index in range(len(levels)):
        level, size = levels[index], _FEWEST_BINS
        while size < level.count:
            size *= 2
        level.cell = max(2 * level.largest * (1 + 10 * SLACK), 1e-290) if level.largest else np.inf
        level.inverse_cell, level.y_stride, level.z_stride = 1 / level.cell, _GOLDEN * size, 0
        level.first_bin, level.bins = keys, size if level.count else 0
        keys += level.bins
    return keys


@jit
def _key_block(
    block: int, _: int, bins: Bins, levels: Any, count: int, largest: float, aloof: int
) -> None:
    for k in range(np.uint64(block * BLOCK), np.uint64(min((block + 1) * BLOCK, count))):
        fetch_soon(bins.points, k + STREAM_AHEAD)
        point = bins.points[k]
        level = levels[np.uint64(level_of(point.value, largest, k >= aloof))]
        key = cell_of(level, point.x) + cell_of(level, point.y) * level.y_stride
        if level.z_stride:
            key += cell_of(level, point.z) * level.z_stride
        set_key(bins, k, level.first_bin + (key & (level.bins - 1)))


@jit
def _deepen_crowded(levels: Any, counts: Indices) -> bool:
    changed = False
    for index in range(len(levels)):
        level = levels[index]
        if (
            level.largest
            and _sum_of_squares(counts[level.first_bin :][: level.bins]) > _CROWDED * level.count
        ):
            level.y_stride, level.z_stride = _PLASTIC * level.bins, _PLASTIC**2 * level.bins
            changed = True
    return changed


@simd
def _sum_of_squares(counts: Indices) -> float:
    total = 0.0
    for key in range(len(counts)):
        total += float(counts[key]) ** 2
    return total


@jit
def _choose_who_searches(levels: Any) -> None:
    """A few large spheres look among the small ones, but many small ones may look for a giant."""
    for index in range(len(levels)):
        own = levels[index]
        own.searches = 0
        for larger in range(min(index, ALOOF) if own.count else 0):
            other = levels[larger]
            if not other.count:
                continue
            reach = own.largest + other.largest
            if own.count * search_cost(other, reach) < other.count * search_cost(own, reach):
                own.searches |= np.uint64(1) << np.uint64(larger)
            else:
                other.searches |= np.uint64(1) << np.uint64(index)


@jit
def search_cost(level: Any, reach: float) -> float:
    """In distances tested, by cells, or else by trying the whole level."""
    cells = 2 * reach * level.inverse_cell + 1
    by_cells = (cells * cells if level.z_stride else cells) * (cells + 16)
    return float(min(by_cells, level.count) if level.largest else level.count)

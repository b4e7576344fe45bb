"""The pairs that overlap, among spheres that are sorted by level and cell."""

from math import floor
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ringplug import jit
from ringplug_neighbours.bins import Bins
from ringplug_neighbours.lanes import LANES, overlap_bits
from ringplug_neighbours.levels import ALOOF, SLACK, WINDING, cell_of, in_cells, search_cost

Pairs = NDArray[np.int32]
_signed: Any = np.int64  # numba's int() would leave an unsigned number so


@jit
def scan(bins: Bins, levels: Any, first: int, last: int, pairs: Pairs, limit: int) -> int:
    """List the pairs that some of the sorted points find, while there is room, and count them."""
    count = 0
    for index in range(len(levels)):
        level = levels[index]
        start = max(first, _signed(bins.starts[level.first_bin]))
        end = min(last, _signed(bins.starts[level.first_bin + level.bins]))
        for k in range(start, end if level.largest and index < ALOOF else 0):
            if count <= limit:
                count = _among_equals(bins, level, k, pairs, count)
        searches = level.searches
        while searches:
            other = levels[trailing_zeros(searches)]
            searches &= searches - np.uint64(1)
            for k in range(start, end):
                if count <= limit:
                    count = _among_others(bins, other, k, pairs, count)
    return count


@jit
def _among_equals(bins: Bins, level: Any, k: int, pairs: Pairs, count: int) -> int:
    """In half of the cells around it, so that each pair is found once."""
    own, y, z = bins.sorted.key[np.uint64(k)] - level.first_bin, level.y_stride, level.z_stride
    count = _in_bins(bins, level, k, own, 2, k + 1, pairs, count)
    count = _in_bins(bins, level, k, own + y - 1, 3, 0, pairs, count)
    for row in range(-1, 2 if z else -1):
        count = _in_bins(bins, level, k, own + z + row * y - 1, 3, 0, pairs, count)
    return count


@jit
def _among_others(bins: Bins, level: Any, k: int, pairs: Pairs, count: int) -> int:
    points = bins.sorted
    reach = points.value[k] + level.largest
    if search_cost(level, reach) >= level.count:
        return _in_bins(bins, level, k, 0, level.bins, 0, pairs, count)
    (left, right), rows = _span(level, points.x[k], reach), _span(level, points.y[k], reach)
    layers = _span(level, points.z[k], reach) if level.z_stride else (0, 1)
    for layer in range(*layers):
        for row in range(*rows):
            key, before = left + row * level.y_stride + layer * level.z_stride, count
            count = _in_bins(bins, level, k, key, right - left, 0, pairs, count)
            if before < count <= len(pairs):  # another row may run through the same bins
                count = before + _keep_row(bins, level, row, layer, pairs[before:count])
    return count


@jit
def _span(level: Any, coordinate: float, reach: float) -> tuple[int, int]:
    middle, half = in_cells(level, coordinate), reach * level.inverse_cell + SLACK
    return floor(middle - half), floor(middle + half) + 1


@jit
def _keep_row(bins: Bins, level: Any, row: int, layer: int, pairs: Pairs) -> int:
    kept = 0
    for index in range(len(pairs)):
        other = pairs[index, 1]
        off = cell_of(level, bins.sorted.y[other]) - row
        off |= cell_of(level, bins.sorted.z[other]) - layer if level.z_stride else 0
        pairs[kept, 1] = other
        kept += off % WINDING == 0
    return kept


@jit
def _in_bins(
    bins: Bins, level: Any, k: int, key: int, length: int, after: int, pairs: Pairs, count: int
) -> int:
    """In ``length`` bins from ``key``, round the table's end. It starts at ``after``, if not 0."""
    points, first = bins.sorted, key & (level.bins - 1)
    columns, own = (points.x, points.y, points.z, points.value), np.uint64(k)
    sphere = points.x[own], points.y[own], points.z[own], points.value[own]
    start = after or _signed(bins.starts[np.uint64(level.first_bin + first)])
    while True:
        last = min(first + length, level.bins)
        end = _signed(bins.starts[np.uint64(level.first_bin + last)])
        while True:  # even an empty run is tested, as a branch on that would be hard to predict
            hits = overlap_bits(columns, start, sphere) & ((1 << min(end - start, LANES)) - 1)
            while True:  # and so a first hit is written, whether or not there is one
                if count < len(pairs):
                    pair = pairs[np.uint64(count)]
                    pair[0], pair[1] = k, start + trailing_zeros(hits)
                count, hits = count + (hits != 0), hits & (hits - 1)
                if not hits:
                    break
            start += LANES
            if start >= end:
                break
        if first + length <= level.bins:
            return count
        first, length, start = (
            0,
            first + length - level.bins,
            _signed(bins.starts[level.first_bin]),
        )


@jit
def to_particles(bins: Bins, particles: int, pairs: Pairs) -> int:
    """A pair that meets across the boundary is kept where the image is of the larger."""
    points, kept = bins.sorted, 0
    for index in range(len(pairs)):
        a, b = np.uint32(pairs[index, 0]), np.uint32(pairs[index, 1])
        i, j = points.point[a], points.point[b]
        if max(i, j) >= particles:
            real, image, i, j = (a, b, i, j) if i < j else (b, a, j, i)
            j = bins.owners[j]
            if i >= particles or (points.value[image], j) < (points.value[real], i):
                continue
        pair = pairs[np.uint64(kept)]
        pair[0], pair[1] = min(i, j), max(i, j)
        kept += 1
    return kept

"""The part of gravity that the mesh blurs away, summed over near pairs in single precision.

The band of particles around a row of bins is copied out in order of x. Each particle of the row
then needs only one contiguous window of it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Context, Rebuild, jit
from ringplug_gravity.mesh.splitting import CUTOFF, mesh_pull_series
from ringplug_gravity.pairs import (
    VECTOR,
    ZERO,
    Floats,
    Law,
    Single,
    new_floats,
    padded,
    sources_in,
    sum_pulls,
)
from ringplug_neighbours import Bins, Grid

#: Rows of bins within the cutoff. More would fit its circle better, and be copied more often.
ROWS = 2
_SLOTS = 8  # along x, within the cutoff
_CUTOFF2 = np.float32(CUTOFF**2)
_signed: Any = np.int64  # numba's int() would leave an unsigned number so


class Bands(NamedTuple):
    """One for each thread, in mesh cells and mean masses."""

    sources: Floats
    slots: NDArray[np.uint32]  # of each point of the band
    starts: NDArray[np.uint32]  # of each slot among the sources
    series: tuple[Single, ...]
    needed: NDArray[np.int64]


class Scales(NamedTuple):
    inverse_cell: float
    inverse_mass: float
    softening2: float  # in cells


def new_bands(context: Context, columns: int) -> Bands:
    """For a mesh with that many columns."""
    needed = context.kept.setdefault("room for bands", np.array([1024]))
    threads, room = context.team.size, 2 * int(needed[0])
    starts = np.zeros((threads, int((columns / CUTOFF + 8) * _SLOTS)), dtype=np.uint32)
    slots = np.zeros((threads, room), dtype=np.uint32)
    return Bands(new_floats(threads, 4, room + VECTOR), slots, starts, mesh_pull_series(), needed)


@jit
def make_room(bins: Bins, grid: Grid, bands: Bands) -> None:
    most = 0
    for row in range(grid.rows):
        first, end = _band(bins, grid, row)
        most = max(most, _signed(end) - _signed(first))
    if most > bands.slots.shape[1]:
        bands.needed[0] = most
        raise Rebuild


@jit
def _band(bins: Bins, grid: Grid, row: int) -> tuple[Any, Any]:
    below, above = max(row - ROWS, 0), min(row + ROWS + 1, grid.rows)
    return bins.starts[below * grid.columns], bins.starts[above * grid.columns]


@jit
def sum_near_pairs(
    bins: Bins,
    grid: Grid,
    row: int,
    thread: int,
    particles: int,
    bands: Bands,
    scales: Scales,
    pulls: Floats,
) -> float:
    """Set ``pulls`` for the sorted points in a row of bins, and return their Σ Δx F_y."""
    points, stress, starts = bins.sorted, 0.0, bands.starts[thread]
    law = Law(np.float32(scales.softening2), ZERO, (_CUTOFF2, bands.series))
    y0, first = grid.y0 + row / grid.inverse_side, _band(bins, grid, row)[0]
    copied = False
    for k in range(bins.starts[row * grid.columns], bins.starts[(row + 1) * grid.columns]):
        if points.point[k] < particles:  # and not an image
            if not copied:
                _copy_band(bins, grid, row, y0, thread, bands, scales)
                copied = True
            slot = _signed(bands.slots[thread, k - first])
            low, high = _signed(starts[slot - _SLOTS]), _signed(starts[slot + _SLOTS + 1])
            window, place = sources_in(bands.sources[thread], low), _place(points, k, y0, scales)
            pull, moment, _ = sum_pulls(padded(high - low, VECTOR // 2), place, window, law)
            pulls[k, 0], pulls[k, 1], pulls[k, 2] = pull
            stress -= points.value[k] * scales.inverse_mass * moment
    return stress / 2


@jit
def _place(points: Any, k: int, y0: float, scales: Scales) -> tuple[Single, Single, Single]:
    return (
        np.float32(points.x[k] * scales.inverse_cell),
        np.float32((points.y[k] - y0) * scales.inverse_cell),
        np.float32(points.z[k] * scales.inverse_cell),
    )


@jit
def _copy_band(
    bins: Bins, grid: Grid, row: int, y0: float, thread: int, bands: Bands, scales: Scales
) -> None:
    """By a counting sort, as for the bins."""
    points, to, (first, end) = (
        bins.sorted,
        sources_in(bands.sources[thread], 0),
        _band(bins, grid, row),
    )
    slots, starts, x = bands.slots[thread], bands.starts[thread], points.x[first:end]
    per_length, last = scales.inverse_cell * (_SLOTS / CUTOFF), len(starts) - _SLOTS - 3.0
    for k in range(len(x)):
        slots[k] = np.int32(min(max((x[k] - grid.x0) * per_length, 0.0) + _SLOTS, last))
    starts[:] = 0
    for k in range(len(x)):
        starts[2:][slots[k]] += 1
    total = np.uint32(0)
    for slot in range(len(starts)):
        total += starts[slot]
        starts[slot] = total
    for k in range(first, end):
        slot = slots[np.uint64(k - first)]
        place = starts[1:][slot]
        starts[1:][slot] = place + 1
        to.x[place], to.y[place], to.z[place] = _place(points, k, y0, scales)
        to.m[place] = points.value[k] * scales.inverse_mass
    to.m[len(x) : len(x) + VECTOR] = 0

"""A collision search by cells."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

import ringplug
from ringplug import Array, Call, Context, Particles, Sim, jit, parameter
from ringplug_sheet.bins import Bins, Grid, column_of, fill_bins, new_bins, row_of
from ringplug_sheet.box import Box, box_of, image_speed

# Cells this much of the mean spacing hold so few particles that most are passed at once.
_CELL_PER_SPACING = 0.8
# Where particles crowd, cells shrink until pairs within a cell are this share of all the cells.
# An even sheet has that share at the size above.
_PAIRS_PER_CELL = _CELL_PER_SPACING**4
_TUNED_EVERY = 64  # steps
_ONE, _BITS = np.uint64(1), np.uint64(64)


class Found(NamedTuple):
    pairs: NDArray[np.uint32]  # of entries that overlap
    contacts: Any
    needed: NDArray[np.int64]


class CellSearch(ringplug.CollisionSearch):
    """Finds the pairs that overlap and approach, as REBOUND's direct search does, in linear time.

    It is for a sheet in a box, with or without periodic or sheared images in x and y, and
    for any mix of sizes. Contacts are resolved in random order, as in REBOUND.
    """

    seed: int = parameter(0, help="of the order in which contacts are resolved", ge=0)

    integrators = ("sei", "leapfrog")

    def search(self, context: Context) -> Call:
        needed = context.kept.setdefault("room for contacts", np.zeros(1, dtype=np.int64))
        room = 2 * int(needed[0]) + 64
        found = Found(np.zeros((room, 2), dtype=np.uint32), ringplug.new_contacts(room), needed)
        bins = new_bins(context.kept, context.sim.N)
        state = context.state("cell", np.inf), context.random(self.seed)
        return Call(search_cells, box_of(context, self.title), bins, found, *state)


@jit
def search_cells(
    particles: Particles,
    sim: Sim,
    box: Box,
    bins: Bins,
    found: Found,
    best_cell: Array,
    random: np.random.Generator,
) -> None:
    if len(particles) < 2:
        return
    largest = squares = 0.0
    for i in range(len(particles)):
        largest, squares = max(largest, particles[i].r), squares + particles[i].r ** 2
    if (box.periodic_x and 4 * largest > box.width) or (
        box.periodic_y and 4 * largest > box.length
    ):
        raise ValueError("the box is too small for its particles: it must be two diameters across")
    spacing = sqrt(box.width * box.length / len(particles))
    cell = max(
        2.001 * sqrt(squares / len(particles)), min(_CELL_PER_SPACING * spacing, best_cell[0])
    )
    grid = fill_bins(bins, particles, particles.r, sim, box, cell, 2 * largest)
    overlaps = _find_overlaps(bins, grid, cell / 2, found.pairs)
    if overlaps > len(found.pairs):
        found.needed[0] = overlaps
        raise ringplug.Rebuild
    if sim.steps_done % _TUNED_EVERY == 0:
        best_cell[0] = cell * _better_size(bins, grid)
    entries, pairs, speed = bins.entries, found.pairs, image_speed(box, sim)
    count = 0
    for k in range(overlaps):
        first, second = pairs[k, 0], pairs[k, 1]
        if entries[first].source > entries[second].source:
            first, second = second, first
        pairs[count, 0], pairs[count, 1] = first, second
        count += _is_impact(particles, entries[first], entries[second], box, speed)
    _shuffle(pairs[:count], random)
    for k in range(count):
        contact, image = found.contacts[k], entries[pairs[k, 1]]
        contact.i, contact.j = entries[pairs[k, 0]].source, image.source
        contact.ghost_x, contact.ghost_y, contact.ghost_vy = _ghost(particles, image, box, speed)
    ringplug.resolve_contacts(sim, found.contacts[:count])


@jit
def _better_size(bins: Bins, grid: Grid) -> float:
    """As a factor. The cells grow in number as its inverse square, and the pairs as its square."""
    cells, pairs = grid.columns * grid.rows, 1.0
    for index in range(cells):
        count = float(bins.starts[index + 1] - bins.starts[index])
        pairs += count * (count - 1)
    return float(max(_PAIRS_PER_CELL * cells / pairs, 1 / 16) ** 0.25)


@jit
def _find_overlaps(bins: Bins, grid: Grid, small: float, pairs: NDArray[np.uint32]) -> int:
    """Small spheres look at half the cells around them, and large ones as far as they reach."""
    entries, starts, count = bins.entries, bins.starts, 0
    for k in range(starts[grid.columns * grid.rows]):
        own = entries[k]
        if own.value <= small:
            cell = np.uint64(column_of(grid, own.x) * grid.rows + row_of(grid, own.y))
            beside = starts[np.uint64(grid.rows - 1) :]
            count = _scan(entries, k, k + 1, starts[2:][cell], small, pairs, count)
            count = _scan(entries, k, beside[cell], beside[3:][cell], small, pairs, count)
            continue
        reach = 2 * own.value
        low, high = row_of(grid, own.y - reach), row_of(grid, own.y + reach) + 1
        for column in range(column_of(grid, own.x - reach), column_of(grid, own.x + reach) + 1):
            first, last = starts[column * grid.rows + low], starts[column * grid.rows + high]
            # Of two of equal size, the earlier finds the later.
            below = np.nextafter(own.value, 0.0)
            count = _scan(entries, k, first, min(last, k), below, pairs, count)
            count = _scan(entries, k, max(first, k + 1), last, own.value, pairs, count)
    return count


@jit
def _scan(
    entries: Any,
    k: int,
    first: int,
    last: int,
    largest: float,
    pairs: NDArray[np.uint32],
    count: int,
) -> int:
    x, y, z, radius = entries[k].x, entries[k].y, entries[k].z, entries[k].value
    start, end = np.uint64(first), np.uint64(last)
    while start < end:
        # Hits are gathered as bits, since a branch on each distance is hard to predict.
        stop, hits = min(start + _BITS, end), np.uint64(0)
        for index in range(start, stop):
            other = entries[index]
            distance2 = (other.x - x) ** 2 + (other.y - y) ** 2 + (other.z - z) ** 2
            hit = (distance2 <= (radius + other.value) ** 2) & (other.value <= largest)
            hits = hits + hits + np.uint64(hit)
        while hits:
            if count < len(pairs):
                pairs[count, 0], pairs[count, 1] = k, stop - _ONE - trailing_zeros(hits)
            count += 1
            hits &= hits - _ONE
        start = stop
    return count


@jit
def _shuffle(pairs: NDArray[np.uint32], random: np.random.Generator) -> None:
    for k in range(1, len(pairs)):
        other = int(random.random() * (k + 1))
        for side in range(2):
            pairs[k, side], pairs[other, side] = pairs[other, side], pairs[k, side]


@jit
def _ghost(particles: Particles, entry: Any, box: Box, speed: float) -> tuple[float, float, float]:
    """The x, y and v_y that take an entry's partner to where the entry's own particle is."""
    if not entry.is_image:
        return 0.0, 0.0, 0.0
    p = particles[entry.source]
    return p.x - entry.x, p.y - entry.y, np.rint((p.x - entry.x) / box.width) * speed


@jit
def _is_impact(particles: Particles, first: Any, second: Any, box: Box, speed: float) -> bool:
    """False if the two are parting, or if another pair of their images stands for them."""
    a, b = particles[first.source], particles[second.source]
    closing = (first.x - second.x) * (a.vx - b.vx) + (first.z - second.z) * (a.vz - b.vz)
    closing += (first.y - second.y) * (a.vy + _ghost(particles, second, box, speed)[2] - b.vy)
    return bool((closing <= 0) & (first.is_image == 0))

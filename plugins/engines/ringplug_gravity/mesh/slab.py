"""The heights of the mesh's layers: a cell apart where the mass is, and ever further beyond.

Wakes splash a few particles far above the plane. Those need only coarse layers, so the cost
grows with the logarithm of their height. Layers are numbered from 0 at z = 0.
"""

from math import floor, log2
from typing import Annotated, Any, NamedTuple

import numpy as np

from ringplug import Array, Record, Team, blocks_in, in_parallel, jit

#: Layers of potential above and below those that hold mass, for the gradient.
RIM = 2
#: How far from z = 0, in cells, layers can be a cell apart.
REACH = 64
# The share of the particles and their mass, on either side, that fine layers need not hold.
_STRAYS = 0.02
_BLOCK = 2048  # particles
_MARGIN = 1 + RIM  # so that the clouds and gradients of all the others see only fine layers


class Slab(NamedTuple):
    cell: float  # in the simulation's units
    fine_bottom: int
    fine_top: int
    first: int  # of the layers that hold mass
    layers: int


class Tally(Record):
    """The particles of a block, or of all, by the fine layer that they are nearest to."""

    masses: Annotated[Array, (2 * REACH + 1,)]
    counts: Annotated[Array, (2 * REACH + 1,)]
    lowest: float
    highest: float


def new_tallies(particles: int) -> Any:
    return Tally.zeros(particles // _BLOCK + 1)


@jit
def tally_layers(team: Team, points: Any, cell: float, tallies: Any) -> Tally:
    """Return the tally of points whose values are their masses."""
    blocks, total = blocks_in(len(points), _BLOCK), tallies[0]
    in_parallel(team, _tally_block, blocks, points, 1 / cell, tallies)
    for each in tallies[1:blocks]:
        total.lowest, total.highest = (
            min(total.lowest, each.lowest),
            max(total.highest, each.highest),
        )
        for layer in range(2 * REACH + 1):
            total.masses[layer] += each.masses[layer]
            total.counts[layer] += each.counts[layer]
    return total


@jit
def _tally_block(block: int, _: int, points: Any, per_cell: float, tallies: Any) -> None:
    own, tally = points[block * _BLOCK : (block + 1) * _BLOCK], tallies[block]
    tally.masses[:] = tally.counts[:] = 0.0
    lowest = highest = own[0].z
    for k in range(len(own)):
        lowest, highest = min(lowest, own[k].z), max(highest, own[k].z)
        layer = np.uint32(min(max(own[k].z * per_cell + 0.5 + REACH, 0.0), 2.0 * REACH))
        tally.masses[layer] += own[k].value
        tally.counts[layer] += 1
    tally.lowest, tally.highest = lowest, highest


@jit
def fit_slab(tally: Tally, mean_mass: float, cell: float) -> Slab:
    """Return the layers for a tally, whose counts it uses up."""
    weights, lowest, highest = tally.counts, tally.lowest, tally.highest
    for layer in range(len(weights)):  # light particles count too
        weights[layer] = weights[layer] * mean_mass + tally.masses[layer]
    strays = _STRAYS * weights.sum()
    bottom = _first_beyond(weights, strays) - REACH
    top = REACH - _first_beyond(weights[::-1], strays)
    if max(-bottom, top) == REACH:
        raise ValueError(
            "the layer is too thick for the mesh, or too far from z = 0. Raise "
            "particles_per_cell, or use sim.gravity = 'tree'"
        )
    slab = Slab(cell, bottom - _MARGIN, top + _MARGIN, 0, 0)
    first, last = floor(layer_at(slab, lowest) - 0.5), floor(layer_at(slab, highest) + 1.5)
    return Slab(cell, slab.fine_bottom, slab.fine_top, first, last - first + 1)


@jit
def _first_beyond(masses: Array, limit: float) -> int:
    total = 0.0
    for index in range(len(masses)):
        total += masses[index]
        if total > limit:
            return index
    return 0


@jit
def layer_at(slab: Slab, z: float) -> float:
    height = z * (1 / slab.cell)
    if height > slab.fine_top:
        return slab.fine_top + log2((height - slab.fine_top) / 2 + 1)
    if height < slab.fine_bottom:
        return slab.fine_bottom - log2((slab.fine_bottom - height) / 2 + 1)
    return height


@jit
def height_of(slab: Slab, layer: int) -> int:
    """In cells. The gaps beyond the fine layers are 2, 4, 8 and so on."""
    if layer > slab.fine_top:
        return slab.fine_top + (2 << (layer - slab.fine_top)) - 2
    if layer < slab.fine_bottom:
        return slab.fine_bottom - (2 << (slab.fine_bottom - layer)) + 2
    return layer

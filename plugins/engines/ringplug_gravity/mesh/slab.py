"""The heights of the mesh's layers: a cell apart where the mass is, and ever further beyond.

Wakes splash a few particles far above the plane. Those need only coarse layers, so the cost
grows with the logarithm of their height. Layers are numbered from 0 at z = 0.
"""

from math import floor, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Particles, jit

#: Layers of potential above and below those that hold mass, for the gradient.
RIM = 2
#: How far from z = 0, in cells, layers can be a cell apart.
REACH = 64
# The share of the particles and their mass, on either side, that fine layers need not hold.
_STRAYS = 0.02
_MARGIN = 1 + RIM  # so that the clouds and gradients of all the others see only fine layers


class Slab(NamedTuple):
    cell: float  # in the simulation's units
    fine_bottom: int
    fine_top: int
    first: int  # of the layers that hold mass
    layers: int


def new_tally() -> NDArray[np.float64]:
    return np.zeros(2 * REACH + 1)


@jit
def fit_slab(
    particles: Particles, mean_mass: float, cell: float, tally: NDArray[np.float64]
) -> Slab:
    tally[:] = 0
    lowest = highest = particles[0].z
    for i in range(len(particles)):
        z = particles[i].z
        lowest, highest = min(lowest, z), max(highest, z)
        layer = min(max(z * (1 / cell) + 0.5 + REACH, 0.0), 2.0 * REACH)
        tally[int(layer)] += particles[i].m + mean_mass  # light particles count too
    strays = _STRAYS * tally.sum()
    bottom, top = _first_beyond(tally, strays) - REACH, REACH - _first_beyond(tally[::-1], strays)
    if max(-bottom, top) == REACH:
        raise ValueError(
            "the layer is too thick for the mesh, or too far from z = 0. Raise "
            "particles_per_cell, or use sim.gravity = 'tree'"
        )
    slab = Slab(cell, bottom - _MARGIN, top + _MARGIN, 0, 0)
    first, last = floor(layer_at(slab, lowest) - 0.5), floor(layer_at(slab, highest) + 1.5)
    return Slab(cell, slab.fine_bottom, slab.fine_top, first, last - first + 1)


@jit
def _first_beyond(masses: NDArray[np.float64], limit: float) -> int:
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

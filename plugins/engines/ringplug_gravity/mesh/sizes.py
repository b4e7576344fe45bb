"""The size of the mesh, which follows the width of a box that breathes."""

from math import ceil, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Context, Space, jit
from ringplug_gravity.mesh.fft import Complex, fast_size, roots_of_unity

_FEWEST_CELLS = 8  # across the box, so that a particle's near sum never meets its own image
_STRETCH = 0.05  # of the width, over which one size is kept


class Sizes(NamedTuple):
    widest: Array  # box for each size
    counts: NDArray[np.int64]  # of its columns and rows
    starts: NDArray[np.int64]  # of their roots
    roots: Complex


def new_sizes(context: Context, box: Space, particles_per_cell: float) -> Sizes:
    stages = ceil(log((1 + box.q) / (1 - box.q)) / _STRETCH) or 1
    widest = box.width * np.geomspace(1 - box.q, 1 + box.q, stages + 1)[1:]

    def counts_for(width: float) -> list[int]:
        cell = sqrt(particles_per_cell * width * box.length / max(context.sim.N, 1))
        cell = min(cell, min(width, box.length) / _FEWEST_CELLS)
        return [fast_size(max(side / cell, _FEWEST_CELLS)) for side in (width, box.length)]

    # As state, so that a resumed run has the same mesh even if particles have come and gone.
    counts = context.state("mesh size", np.ravel([*map(counts_for, widest)])).reshape(-1, 2)
    roots = Complex(*map(np.concatenate, zip(*map(roots_of_unity, counts.flat), strict=True)))
    return Sizes(widest, counts, np.cumsum(counts).reshape(-1, 2) - counts, roots)


@jit
def roots_for(sizes: Sizes, width: float) -> tuple[Complex, Complex]:
    """Return the roots of unity for the columns and for the rows, at that width of the box."""
    k, (re, im) = 0, sizes.roots
    while k + 1 < len(sizes.widest) and sizes.widest[k] < width:
        k += 1
    x, y, end = sizes.starts[k, 0], sizes.starts[k, 1], sizes.starts[k, 1] + sizes.counts[k, 1]
    return Complex(re[x:y], im[x:y]), Complex(re[y:end], im[y:end])

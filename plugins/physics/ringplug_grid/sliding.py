"""The Keplerian shear, as a conservative shift of each row by any number of cells.

So the shear does not limit the step, however wide the grid is.
"""

from math import floor

from ringplug import Array, jit, simd
from ringplug_grid.mesh import (
    GHOSTS,
    SHEAR,
    Line,
    Mesh,
    cell_of,
    line_of,
    load_row,
    slope,
    slopes,
    tail,
    total,
    x_of,
)


@jit
def shift_of(mesh: Mesh, row: int, duration: float) -> float:
    """In cells, along y."""
    return -SHEAR * mesh.omega * x_of(mesh, row) * duration / mesh.dy


@jit
def slide_fluid(fluid: Array, mesh: Mesh, row: int, duration: float, lines: Array) -> float:
    """Return the net density that entered the row, summed over cells."""
    shift, count, cells = shift_of(mesh, row, duration), mesh.columns, line_of(fluid, row)
    loaded = tail(load_row(cells, mesh, line_of(lines, 0)), GHOSTS - 1)
    behind, ahead, part = line_of(lines, 1), line_of(lines, 2), shift - floor(shift)
    _cut_fluid(count, loaded, tail(loaded, 1), tail(loaded, 2), part, mesh.vacuum, behind, ahead)
    _place(behind.along, ahead.along, shift, 0.0, cells.along)
    _place(behind.across, ahead.across, shift, 0.0, cells.across)
    left = _place(behind.density, ahead.density, shift, mesh.inflow[row], cells.density)
    return abs(shift) * mesh.inflow[row] - left


@jit
def slide_density(density: Array, shift: float, inflow: float, lines: Array) -> float:
    """Return the density that left the row, summed over cells."""
    behind, ahead, part = lines[0, 1], lines[0, 2], shift - floor(shift)
    _cut_density(len(density) - 2, density, density[1:], density[2:], part, behind[1:], ahead[1:])
    for end in (0, len(density) - 1):
        behind[end], ahead[end] = (1 - part) * density[end], part * density[end]
    return _place(behind, ahead, shift, inflow, density)


@simd
def _cut_density(
    count: int, before: Array, here: Array, after: Array, part: float, behind: Array, ahead: Array
) -> None:
    """Each cell into the ``part`` that goes one cell further, and the rest."""
    for k in range(count):
        rise = slope(before[k], here[k], after[k])
        behind[k] = (1 - part) * max(here[k] - part * rise / 2, 0.0)
        ahead[k] = part * max(here[k] + (1 - part) * rise / 2, 0.0)


@simd
def _cut_fluid(
    count: int,
    before: Line,
    here: Line,
    after: Line,
    part: float,
    vacuum: float,
    behind: Line,
    ahead: Line,
) -> None:
    for k in range(count):
        density, u, w = cell_of(here, k)
        (rise, du, dw), _ = slopes(cell_of(before, k), (density, u, w), cell_of(after, k), vacuum)
        rest = (1 - part) * max(density - part * rise / 2, 0.0)
        front = part * max(density + (1 - part) * rise / 2, 0.0)
        lead = front * (1 - part) / 2
        behind.density[k], ahead.density[k] = rest, front
        behind.along[k], ahead.along[k] = rest * u - lead * du, front * u + lead * du
        behind.across[k], ahead.across[k] = rest * w - lead * dw, front * w + lead * dw


@jit
def _place(behind: Array, ahead: Array, shift: float, inflow: float, cells: Array) -> float:
    """Join the pieces in their new cells, and return the sum of all that fell off the row."""
    count, whole = len(cells), floor(shift)
    lost = 0.0
    # Index k of the pieces lands in cell k + offset. What lands beyond an end is lost.
    cells[:] = 0
    for pieces, offset, share in (
        (behind, whole, 1 - (shift - whole)),
        (ahead, whole + 1, shift - whole),
    ):
        gone = min(abs(offset), count)
        if offset >= 0:
            _add(count - gone, pieces, cells[gone:])
            lost += total(pieces[count - gone : count])
            entering = cells[:gone]
        else:
            _add(count - gone, pieces[gone:], cells)
            lost += total(pieces[:gone])
            entering = cells[count - gone :]
        for k in range(gone):
            entering[k] += share * inflow
        lost += (abs(offset) - gone) * share * inflow  # it passed right through
    return lost


@simd
def _add(count: int, values: Array, to: Array) -> None:
    for k in range(count):
        to[k] += values[k]

"""The cells, and the rows of them that kernels work on.

A row has one x and runs along y, so that the shear slides it as a whole. Velocities are relative
to the shear: u = v_x and w = v_y + (3/2) Ω x.
"""

from typing import NamedTuple

import numpy as np

from ringplug import Array, aligned_zeros, in_parallel, jit, simd
from ringplug_grid.bands import Bands, first_row

Cell = tuple[float, float, float]

#: Cells beyond each end of a row of scratch space.
GHOSTS = 2
#: -d ln Ω / d ln r
SHEAR = 1.5


class Mesh(NamedTuple):
    """Rows and columns are even in number, so the origin is a corner of four cells."""

    rows: int
    columns: int
    dx: float
    dy: float
    omega: float
    inflow: Array  # the unperturbed density of each row
    vacuum: float  # a density too low to have a velocity of its own
    bands: Bands


class Line(NamedTuple):
    """Density with two components of momentum or velocity, or the fluxes of those."""

    density: Array
    along: Array  # the axis at hand, which is x unless the line is `turned`
    across: Array


def new_lines(count: int, mesh: Mesh) -> Array:
    """For each thread."""
    threads = mesh.bands.team.size
    return aligned_zeros(threads * 3 * count, mesh.columns + 2 * GHOSTS).reshape(
        threads, 3, count, -1
    )


def new_borders(mesh: Mesh) -> Array:
    return np.zeros((3, 2 * GHOSTS * mesh.bands.number, mesh.columns))


@jit
def refuse_endless(sub_steps: float) -> None:
    if not sub_steps < 1e6:
        raise ValueError("the flow needs over a million sub-steps in one step")


@jit
def x_of(mesh: Mesh, row: int) -> float:
    return (row + 0.5 - mesh.rows / 2) * mesh.dx


@jit
def y_of(mesh: Mesh, column: int) -> float:
    return (column + 0.5 - mesh.columns / 2) * mesh.dy


@jit
def line_of(planes: Array, row: int) -> Line:
    return Line(planes[0, row], planes[1, row], planes[2, row])


@jit
def tail(line: Line, start: int) -> Line:
    return Line(line.density[start:], line.along[start:], line.across[start:])


@jit
def turned(line: Line) -> Line:
    return Line(line.density, line.across, line.along)


@jit
def cell_of(line: Line, k: int) -> Cell:
    return line.density[k], line.along[k], line.across[k]


@jit
def save_borders(fluid: Array, mesh: Mesh, borders: Array) -> None:
    """Copy the rows on either side of each band's start, which its neighbour is about to change."""
    in_parallel(mesh.bands.team, _save_border, mesh.bands.number, fluid, mesh, borders)


@jit
def _save_border(band: int, _: int, fluid: Array, mesh: Mesh, borders: Array) -> None:
    for plane in range(3 if band else 0):
        for k in range(2 * GHOSTS):
            row = first_row(mesh.bands, band) - GHOSTS + k
            copy(fluid[plane, row], borders[plane, 2 * GHOSTS * band + k])


@jit
def row_for(band: int, fluid: Array, borders: Array, mesh: Mesh, row: int) -> Line:
    """A row as a band must see it. Beyond an edge of the grid, the last row repeats."""
    row = min(max(row, 0), mesh.rows - 1)
    start, end = first_row(mesh.bands, band), first_row(mesh.bands, band + 1)
    if row < start:
        return line_of(borders, (2 * band + 1) * GHOSTS + row - start)
    return (
        line_of(fluid, row) if row < end else line_of(borders, (2 * band + 3) * GHOSTS + row - end)
    )


@jit
def load_row(cells: Line, mesh: Mesh, to: Line) -> Line:
    """Density and velocities, from index GHOSTS on. Beyond either end they repeat the last cell."""
    _to_velocities(mesh.columns, cells, mesh.vacuum, tail(to, GHOSTS))
    for values in to:
        values[:GHOSTS] = values[GHOSTS]
        values[GHOSTS + mesh.columns :] = values[GHOSTS + mesh.columns - 1]
    return to


@simd
def _to_velocities(count: int, cells: Line, vacuum: float, to: Line) -> None:
    for k in range(count):
        density = cells.density[k]
        inverse = (density > vacuum) / max(density, vacuum)
        to.density[k] = density
        to.along[k], to.across[k] = cells.along[k] * inverse, cells.across[k] * inverse


@simd
def add_fluxes(count: int, entering: Line, leaving: Line, ratio: float, cells: Line) -> None:
    for k in range(count):
        cells.density[k] += ratio * (entering.density[k] - leaving.density[k])
        cells.along[k] += ratio * (entering.along[k] - leaving.along[k])
        cells.across[k] += ratio * (entering.across[k] - leaving.across[k])


@simd
def copy(values: Array, to: Array) -> None:
    for k in range(len(values)):
        to[k] = values[k]


@simd
def total(values: Array) -> float:
    result = 0.0
    for k in range(len(values)):
        result += values[k]
    return result


@jit
def slope(before: float, value: float, after: float) -> float:
    """The change over a cell, by the monotonised central limiter."""
    back, ahead = 2 * (value - before), 2 * (after - value)
    lowest, highest = min(max(back, ahead), 0.0), max(min(back, ahead), 0.0)
    return min(max((after - before) / 2, lowest), highest)


@jit
def slopes(before: Cell, cell: Cell, after: Cell, vacuum: float) -> tuple[Cell, float]:
    """Of density and velocities, and then of ln Σ.

    Those of velocity fade where one side of the cell is empty, or what is left of a cell that
    drains would get any speed.
    """
    rise = slope(before[0], cell[0], after[0])
    relative = rise / max(cell[0], vacuum)
    even = 1 - abs(relative) / 2
    return (
        rise,
        even * slope(before[1], cell[1], after[1]),
        even * slope(before[2], cell[2], after[2]),
    ), relative

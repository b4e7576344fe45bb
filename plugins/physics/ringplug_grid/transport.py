"""Motion relative to the shear, with pressure: MUSCL-Hancock with HLL fluxes, an axis at a time."""

from typing import NamedTuple

from ringplug import Array, in_parallel, jit, simd
from ringplug_grid.bands import first_row, rows_in
from ringplug_grid.mesh import (
    GHOSTS,
    Cell,
    Line,
    Mesh,
    add_fluxes,
    cell_of,
    line_of,
    load_row,
    row_for,
    save_borders,
    slopes,
    tail,
    total,
    turned,
)

#: The share of a cell that the fastest signal may cross in a sweep.
COURANT = 0.35
# A cell's faces hold at most this much of its density on average. So it loses under
# 2 × COURANT × _CROWDING of its mass in a sweep, and the density stays positive.
_CROWDING = 1.25
_TINY = 1e-300


class Sweep(NamedTuple):
    ratio: float  # of the step to the cell
    sound_speed: float
    vacuum: float


@jit
def crossing_rate(fluid: Array, mesh: Mesh, sound_speed: float, lines: Array) -> float:
    """Cells that the fastest signal crosses in unit time."""
    in_parallel(mesh.bands.team, _rate_in_band, mesh.bands.number, fluid, mesh, lines)
    return float(mesh.bands.by_row[: mesh.bands.number].max() + sound_speed / min(mesh.dx, mesh.dy))


@jit
def _rate_in_band(band: int, thread: int, fluid: Array, mesh: Mesh, lines: Array) -> None:
    highest = lines[thread, 0, 0, : mesh.columns]
    highest[:] = 0
    for row in rows_in(mesh.bands, band):
        _raise_to_rates(mesh.columns, line_of(fluid, row), mesh, highest)
    mesh.bands.by_row[band] = highest.max()


@simd
def _raise_to_rates(count: int, cells: Line, mesh: Mesh, highest: Array) -> None:
    per_x, per_y = 1 / mesh.dx, 1 / mesh.dy
    for k in range(count):
        flow = max(abs(cells.along[k]) * per_x, abs(cells.across[k]) * per_y)
        highest[k] = max(highest[k], flow / max(cells.density[k], mesh.vacuum))


@jit
def sweep_x(
    fluid: Array, mesh: Mesh, step: float, sound_speed: float, lines: Array, borders: Array
) -> float:
    """Return the net density that entered, summed over cells."""
    sweep, bands = Sweep(step / mesh.dx, sound_speed, mesh.vacuum), mesh.bands
    save_borders(fluid, mesh, borders)
    in_parallel(bands.team, _sweep_band_x, bands.number, fluid, mesh, sweep, lines, borders)
    return float(sweep.ratio * (bands.by_row[0] - bands.by_row[-1]))


@jit
def _sweep_band_x(
    band: int, thread: int, fluid: Array, mesh: Mesh, sweep: Sweep, scratch: Array, borders: Array
) -> None:
    count, lines, first = mesh.columns, scratch[thread], first_row(mesh.bands, band)
    # Four rows as they were before the sweep, and two of fluxes, are used in rotation.
    for face in range(first - 3, first_row(mesh.bands, band + 1) + 1):
        load_row(
            row_for(band, fluid, borders, mesh, face + 1), mesh, line_of(lines, (face + 1) % 4)
        )
        if face < first:
            continue
        flux, previous = line_of(lines, 4 + face % 2), line_of(lines, 5 - face % 2)
        stencil = (
            tail(line_of(lines, (face - 2) % 4), GHOSTS),
            tail(line_of(lines, (face - 1) % 4), GHOSTS),
            tail(line_of(lines, face % 4), GHOSTS),
            tail(line_of(lines, (face + 1) % 4), GHOSTS),
        )
        _fluxes(count, stencil, sweep, flux)
        if face > first:
            add_fluxes(count, previous, flux, sweep.ratio, line_of(fluid, face - 1))
        if face == 0 or face == mesh.rows:
            mesh.bands.by_row[-1 if face else 0] = total(flux.density[:count])


@jit
def sweep_y(fluid: Array, mesh: Mesh, step: float, sound_speed: float, lines: Array) -> float:
    sweep, bands = Sweep(step / mesh.dy, sound_speed, mesh.vacuum), mesh.bands
    in_parallel(bands.team, _sweep_band_y, bands.number, fluid, mesh, sweep, lines)
    return float(sweep.ratio * bands.by_row.sum())


@jit
def _sweep_band_y(
    band: int, thread: int, fluid: Array, mesh: Mesh, sweep: Sweep, lines: Array
) -> None:
    count, flux = mesh.columns, line_of(lines[thread], 1)
    for row in rows_in(mesh.bands, band):
        cells = turned(load_row(line_of(fluid, row), mesh, line_of(lines[thread], 0)))
        _fluxes(count + 1, (cells, tail(cells, 1), tail(cells, 2), tail(cells, 3)), sweep, flux)
        add_fluxes(count, flux, tail(flux, 1), sweep.ratio, turned(line_of(fluid, row)))
        mesh.bands.by_row[row] = flux.density[0] - flux.density[count]


@simd
def _fluxes(count: int, stencil: tuple[Line, Line, Line, Line], sweep: Sweep, to: Line) -> None:
    """Through the faces between the second and the third of the stencil."""
    first, second, third, fourth = stencil
    for k in range(count):
        a, b, c, d = cell_of(first, k), cell_of(second, k), cell_of(third, k), cell_of(fourth, k)
        left, right = _at_face(a, b, c, 0.5, sweep), _at_face(b, c, d, -0.5, sweep)
        to.density[k], to.along[k], to.across[k] = _hll(left, right, sweep.sound_speed)


@jit
def _at_face(before: Cell, cell: Cell, after: Cell, side: float, sweep: Sweep) -> Cell:
    """The state on one side of a cell, half a step on."""
    density, u, w = cell
    (rise, du, dw), relative = slopes(before, cell, after, sweep.vacuum)
    half = sweep.ratio / 2
    middle = density - half * (u * rise + density * du)
    middle = max(min(middle, _CROWDING * density), abs(rise) / 2)
    return (
        middle + side * rise,
        u - half * (u * du + sweep.sound_speed**2 * relative) + side * du,
        w - half * u * dw + side * dw,
    )


@jit
def _hll(left: Cell, right: Cell, sound_speed: float) -> Cell:
    """Each side sends mass to the other, which takes that side's velocity with it."""
    slowest = min(min(left[1], right[1]) - sound_speed, 0.0)
    fastest = max(max(left[1], right[1]) + sound_speed, _TINY)
    share = fastest / (fastest - slowest)
    from_left = share * left[0] * (left[1] - slowest)
    from_right = (1 - share) * right[0] * (right[1] - fastest)
    pressure = sound_speed**2 * (share * left[0] + (1 - share) * right[0])
    return (
        from_left + from_right,
        from_left * left[1] + from_right * right[1] + pressure,
        from_left * left[2] + from_right * right[2],
    )

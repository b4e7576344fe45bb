"""The viscous stress νΣ (∇v + ∇vᵀ − (2/3) ∇·v), with the Keplerian shear in v."""

from typing import NamedTuple

from ringplug import Array, in_parallel, jit, simd
from ringplug_grid.bands import first_row
from ringplug_grid.mesh import (
    GHOSTS,
    SHEAR,
    Line,
    Mesh,
    add_fluxes,
    line_of,
    load_row,
    row_for,
    save_borders,
    tail,
    turned,
)

#: Of ν dt (1/dx² + 1/dy²). A face may weigh twice as much as the cell beside it.
STABLE = 1 / 8


class Faces(NamedTuple):
    viscosity: float
    per_normal: float  # one over the cell's size through the face
    per_tangent: float
    shear: float
    vacuum: float


Side = tuple[Line, Line, Line]  # the cells on one side of the faces, between their neighbours


@jit
def rub(
    fluid: Array, mesh: Mesh, step: float, viscosity: float, lines: Array, borders: Array
) -> None:
    save_borders(fluid, mesh, borders)
    in_parallel(
        mesh.bands.team, _rub_band, mesh.bands.number, fluid, mesh, step, viscosity, lines, borders
    )


@jit
def _rub_band(
    band: int,
    thread: int,
    fluid: Array,
    mesh: Mesh,
    step: float,
    viscosity: float,
    scratch: Array,
    borders: Array,
) -> None:
    count, shear, lines, first = (
        mesh.columns,
        -SHEAR * mesh.omega,
        scratch[thread],
        first_row(mesh.bands, band),
    )
    x_faces = Faces(viscosity, 1 / mesh.dx, 1 / mesh.dy, shear, mesh.vacuum)
    y_faces = Faces(viscosity, 1 / mesh.dy, 1 / mesh.dx, shear, mesh.vacuum)
    # Three rows as they were before the step, and two of fluxes, are used in rotation.
    for face in range(first - 1, first_row(mesh.bands, band + 1) + 1):
        above = load_row(row_for(band, fluid, borders, mesh, face), mesh, line_of(lines, face % 3))
        if face < first:
            continue
        here, below = line_of(lines, (face - 1) % 3), line_of(lines, (face - 2) % 3)
        flux, previous = line_of(lines, 3 + face % 2), line_of(lines, 4 - face % 2)
        _fluxes(count, _along_row(here), _along_row(above), x_faces, flux)
        if face > first:
            cells, y_flux = line_of(fluid, face - 1), line_of(lines, 5)
            add_fluxes(count, previous, flux, step / mesh.dx, cells)
            before = _across_rows(below, here, above, GHOSTS - 1)
            _fluxes(count + 1, before, _across_rows(below, here, above, GHOSTS), y_faces, y_flux)
            add_fluxes(count, y_flux, tail(y_flux, 1), step / mesh.dy, turned(cells))


@jit
def _along_row(row: Line) -> Side:
    return tail(row, GHOSTS - 1), tail(row, GHOSTS), tail(row, GHOSTS + 1)


@jit
def _across_rows(below: Line, here: Line, above: Line, start: int) -> Side:
    return turned(tail(below, start)), turned(tail(here, start)), turned(tail(above, start))


@simd
def _fluxes(count: int, left: Side, right: Side, faces: Faces, to: Line) -> None:
    (a_before, a, a_after), (b_before, b, b_after) = left, right
    for k in range(count):
        # The harmonic mean leaves no stress on the edge of an empty gap.
        mean = 2 * a.density[k] * b.density[k] / max(a.density[k] + b.density[k], faces.vacuum)
        stretch = (b.along[k] - a.along[k]) * faces.per_normal
        slip = (b.across[k] - a.across[k]) * faces.per_normal
        tilt = a_after.along[k] + b_after.along[k] - a_before.along[k] - b_before.along[k]
        spread = a_after.across[k] + b_after.across[k] - a_before.across[k] - b_before.across[k]
        tilt, spread = tilt * faces.per_tangent / 4, spread * faces.per_tangent / 4
        to.density[k] = 0
        to.along[k] = -faces.viscosity * mean * (4 / 3 * stretch - 2 / 3 * spread)
        to.across[k] = -faces.viscosity * mean * (slip + tilt + faces.shear)

"""The scheme of Jayagoda (2022): the moon's pull, implicit diffusion and explicit advection.

    ∂v/∂t + v·∇v = g + D ∇²v,   ∂Σ/∂t + ∇·(Σv) = D ∇²Σ

It has no tide, Coriolis force or pressure. Here the planes of the fluid hold u and w themselves,
which empty cells have too. Advection is upwind, and of first order.
"""

from math import ceil, sqrt
from typing import Any, NamedTuple

from ringplug import Array, in_parallel, jit, simd
from ringplug_grid.bands import rows_in
from ringplug_grid.diffusion import diffuse_implicitly, pad
from ringplug_grid.gravity import kick_row
from ringplug_grid.mesh import SHEAR, Line, Mesh, cell_of, line_of, refuse_endless, tail, x_of

COURANT = 0.45  # a cell may empty through both faces of an axis
_WIDEST_DIFFUSION = 2.0  # of D dt (1/dx² + 1/dy²), which bounds the sweeps of Gauss-Seidel


class Incompressible(NamedTuple):
    diffusivity: float
    padded: Array  # three planes
    ones: Array  # a row
    lines: Array  # one for each thread


class Step(NamedTuple):
    per_x: float  # dt / dx
    per_y: float
    shear: float  # v_y of the row
    gradient: float  # of that, times dt


@jit
def advance_incompressible(
    fluid: Array, mesh: Mesh, moons: Any, duration: float, scheme: Incompressible
) -> float:
    """Return the net density that entered, summed over cells."""
    per_x, per_y = scheme.diffusivity / mesh.dx**2, scheme.diffusivity / mesh.dy**2
    lowest_rate, entered = (per_x + per_y) / _WIDEST_DIFFUSION, 0.0
    for k in range(len(moons)):  # the pull must not add much to the speed in a step
        pull = moons[k].gm / moons[k].radius ** 2
        lowest_rate = max(lowest_rate, 5 * sqrt(pull / min(mesh.dx, mesh.dy)))
    while duration > 0:
        rate = max(_crossing_rate(fluid, mesh, scheme.lines) / COURANT, lowest_rate)
        refuse_endless(duration * rate)
        step = duration / ceil(duration * rate)
        ago = duration - step / 2
        in_parallel(
            mesh.bands.team, _kick, mesh.bands.number, fluid, mesh, moons, ago, step, scheme
        )
        for plane in range(3):
            if scheme.diffusivity:
                diffuse_implicitly(
                    fluid[plane], (step * per_x, step * per_y), scheme.padded[plane], mesh.bands
                )
            pad(fluid[plane], scheme.padded[plane], mesh.bands)
        entered += _advect(fluid, mesh, step, scheme.padded)
        duration -= step
    return entered


@jit
def _kick(
    band: int,
    _: int,
    fluid: Array,
    mesh: Mesh,
    moons: Any,
    ago: float,
    step: float,
    scheme: Incompressible,
) -> None:
    for row in rows_in(mesh.bands, band):
        kick_row(Line(scheme.ones, fluid[1, row], fluid[2, row]), mesh, row, moons, ago, step)


@jit
def _crossing_rate(fluid: Array, mesh: Mesh, lines: Array) -> float:
    in_parallel(mesh.bands.team, _rate_in_band, mesh.bands.number, fluid, mesh, lines)
    return float(mesh.bands.by_row[: mesh.bands.number].max())


@jit
def _rate_in_band(band: int, thread: int, fluid: Array, mesh: Mesh, lines: Array) -> None:
    highest = lines[thread, 0, 0, : mesh.columns]
    highest[:] = 0
    for row in rows_in(mesh.bands, band):
        _raise_to_rates(line_of(fluid, row), -SHEAR * mesh.omega * x_of(mesh, row), mesh, highest)
    mesh.bands.by_row[band] = highest.max()


@simd
def _raise_to_rates(line: Line, shear: float, mesh: Mesh, highest: Array) -> None:
    per_x, per_y = 1 / mesh.dx, 1 / mesh.dy
    for k in range(len(highest)):
        rate = abs(line.along[k]) * per_x + abs(line.across[k] + shear) * per_y
        highest[k] = max(highest[k], rate)


@jit
def _advect(fluid: Array, mesh: Mesh, duration: float, padded: Array) -> float:
    in_parallel(mesh.bands.team, _advect_band, mesh.bands.number, fluid, mesh, duration, padded)
    entered = mesh.bands.by_row.sum()
    for k in range(1, mesh.columns + 1):
        edges = padded[0, 0, k] * padded[1, 0, k] - padded[0, -1, k] * padded[1, -1, k]
        entered += duration / mesh.dx * edges
    return entered


@jit
def _advect_band(
    band: int, _: int, fluid: Array, mesh: Mesh, duration: float, padded: Array
) -> None:
    gradient = -SHEAR * mesh.omega
    for row in rows_in(mesh.bands, band):
        shear = gradient * x_of(mesh, row)
        step = Step(duration / mesh.dx, duration / mesh.dy, shear, gradient * duration)
        here, end = line_of(padded, row + 1), 0 if shear > 0 else mesh.columns + 1
        here.density[end], here.along[end], here.across[end] = mesh.inflow[row], 0.0, 0.0
        below, above = tail(line_of(padded, row), 1), tail(line_of(padded, row + 2), 1)
        _advect_row(below, here, tail(here, 1), tail(here, 2), above, step, line_of(fluid, row))
        entered = 0.0
        for k, sign in ((0, 1), (mesh.columns, -1)):
            speed = shear + (here.across[k] + here.across[k + 1]) / 2
            entered += sign * step.per_y * _upwind(here.density[k], here.density[k + 1], speed)
        mesh.bands.by_row[row] = entered


@jit
def _upwind(before: float, after: float, speed: float) -> float:
    return max(speed, 0.0) * before + min(speed, 0.0) * after


@simd
def _advect_row(
    below: Line, behind: Line, here: Line, ahead: Line, above: Line, step: Step, to: Line
) -> None:
    for k in range(len(to.density)):
        density, u, w = cell_of(here, k)
        low, high = cell_of(below, k), cell_of(above, k)
        back, front = cell_of(behind, k), cell_of(ahead, k)
        in_x = _upwind(low[0], density, (low[1] + u) / 2)
        in_x -= _upwind(density, high[0], (u + high[1]) / 2)
        in_y = _upwind(back[0], density, step.shear + (back[2] + w) / 2)
        in_y -= _upwind(density, front[0], step.shear + (w + front[2]) / 2)
        x, y = step.per_x * u, step.per_y * (w + step.shear)
        to.density[k] = density + step.per_x * in_x + step.per_y * in_y
        to.along[k] = (
            u - _upwind(u - low[1], high[1] - u, x) - _upwind(u - back[1], front[1] - u, y)
        )
        carried = _upwind(w - low[2], high[2] - w, x) + _upwind(w - back[2], front[2] - w, y)
        to.across[k] = w - carried - step.gradient * u

"""A viscous, isothermal fluid in Hill's approximation.

    ∂Σ/∂t + ∇·(Σv) = 0
    Du/Dt = 2Ωw + g_x + f_x,   Dw/Dt = −Ωu/2 + g_y + f_y,   Σf = ∇·(stress) − c²∇Σ

The shear, the epicycle, gravity, transport and viscosity take turns, forwards and then backwards,
which is of second order. The first two are exact for a step of any length.
"""

from math import ceil, cos, sin, sqrt
from typing import Any, NamedTuple

from ringplug import Array, in_parallel, jit, simd
from ringplug_grid.bands import rows_in
from ringplug_grid.gravity import kick_row
from ringplug_grid.mesh import Line, Mesh, line_of, refuse_endless
from ringplug_grid.sliding import slide_fluid
from ringplug_grid.transport import COURANT, crossing_rate, sweep_x, sweep_y
from ringplug_grid.viscosity import STABLE, rub

#: Rows of scratch space.
LINES = 6
#: The longest turn, in radians of the orbit. A moon's encounter lasts about 0.7.
LONGEST_TURN = 0.2
_FREE_FALL = 0.5  # the longest turn, in radians of an orbit that grazes a moon


class Hill(NamedTuple):
    viscosity: float
    sound_speed: float
    lines: Array
    borders: Array


@jit
def advance_hill(fluid: Array, mesh: Mesh, moons: Any, duration: float, hill: Hill) -> float:
    """Return the net density that entered, summed over cells."""
    rate = mesh.omega / LONGEST_TURN
    for k in range(len(moons)):
        rate = max(rate, sqrt(moons[k].gm / moons[k].radius ** 3) / _FREE_FALL)
    turns, entered = ceil(duration * rate), 0.0
    half = duration / turns / 2
    for turn in range(turns):
        ago, bands = duration - (2 * turn + 1) * half, mesh.bands
        for forwards in (True, False):
            in_parallel(
                bands.team, _orbit, bands.number, fluid, mesh, moons, ago, half, forwards, hill
            )
            entered += bands.by_row.sum()
            if forwards:
                entered += _flow(fluid, mesh, 2 * half, hill)
    return entered


@jit
def _orbit(
    band: int,
    thread: int,
    fluid: Array,
    mesh: Mesh,
    moons: Any,
    ago: float,
    step: float,
    forwards: bool,
    hill: Hill,
) -> None:
    """The shear, the epicycle and gravity, in that order or the reverse."""
    c, s = cos(mesh.omega * step), sin(mesh.omega * step)
    for row in rows_in(mesh.bands, band):
        for part in range(3) if forwards else range(2, -1, -1):
            if part == 0:
                mesh.bands.by_row[row] = slide_fluid(fluid, mesh, row, step, hill.lines[thread])
            elif part == 1:
                _epicycle(mesh.columns, line_of(fluid, row), c, s, mesh.vacuum)
            else:
                kick_row(line_of(fluid, row), mesh, row, moons, ago, step)


@simd
def _epicycle(count: int, line: Line, c: float, s: float, vacuum: float) -> None:
    for k in range(count):
        filled = line.density[k] > vacuum
        u, w = filled * line.along[k], filled * line.across[k]
        line.along[k], line.across[k] = c * u + 2 * s * w, c * w - s * u / 2


@jit
def _flow(fluid: Array, mesh: Mesh, duration: float, hill: Hill) -> float:
    """Transport and viscosity, in as many steps as stability needs."""
    speed, lines, entered = hill.sound_speed, hill.lines, 0.0
    viscous_rate = hill.viscosity * (mesh.dx**-2 + mesh.dy**-2) / STABLE
    while duration > 0:
        rate = max(crossing_rate(fluid, mesh, speed, lines) / (2 * COURANT), viscous_rate)
        refuse_endless(duration * rate)
        step = duration / max(ceil(duration * rate), 1)
        entered += sweep_x(fluid, mesh, step / 2, speed, lines, hill.borders)
        entered += sweep_y(fluid, mesh, step / 2, speed, lines)
        if hill.viscosity:
            rub(fluid, mesh, step, hill.viscosity, lines, hill.borders)
        entered += sweep_y(fluid, mesh, step / 2, speed, lines)
        entered += sweep_x(fluid, mesh, step / 2, speed, lines, hill.borders)
        duration -= step
    return entered

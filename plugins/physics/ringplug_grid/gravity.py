"""The pull of the moons on the grid, and of the grid on them."""

from math import sqrt
from typing import Any, NamedTuple

from ringplug import Array, Body, Particles, Sim, index_of, jit, simd
from ringplug.vectors import back_from, onto, plus, position_of, subtract, velocity_of
from ringplug_grid.frame import Frame, place_of
from ringplug_grid.mesh import Line, Mesh, x_of, y_of


class Sight(NamedTuple):
    """A moon from the first cell of a row."""

    x: float
    y: float
    z: float
    radius: float
    dy: float


@jit
def _sight(mesh: Mesh, row: int, moon: Any, ago: float) -> Sight:
    x, y = place_of(moon, mesh.omega, ago)
    return Sight(x - x_of(mesh, row), y - y_of(mesh, 0), moon.z, moon.radius, mesh.dy)


@jit
def _towards(sight: Sight, column: int) -> tuple[float, float]:
    """The x and y of the acceleration, for GM = 1."""
    y = sight.y - column * sight.dy
    r2 = max(sight.x**2 + y * y + sight.z**2, sight.radius**2)
    scale = 1 / (r2 * sqrt(r2))
    return scale * sight.x, scale * y


@jit
def kick_row(line: Line, mesh: Mesh, row: int, moons: Any, ago: float, step: float) -> None:
    """Add the moons' impulse, times ``line.density``, to the line's other two parts."""
    for k in range(len(moons)):
        _kick(mesh.columns, _sight(mesh, row, moons[k], ago), moons[k].gm * step, line)


@simd
def _kick(count: int, sight: Sight, strength: float, line: Line) -> None:
    for k in range(count):
        ax, ay = _towards(sight, k)
        line.along[k] += strength * line.density[k] * ax
        line.across[k] += strength * line.density[k] * ay


@jit
def pull_moons(
    particles: Particles,
    sim: Sim,
    density: Array,
    mesh: Mesh,
    frame: Frame,
    planet: Body,
    moons: Any,
) -> None:
    """The unperturbed ring is left out: it exerts no torque, but its cut ends would."""
    for k in range(len(moons)):
        outwards = forwards = 0.0
        for row in range(mesh.rows):
            x, y = _weigh(density[row], mesh.inflow[row], _sight(mesh, row, moons[k], 0.0))
            outwards, forwards = outwards - x, forwards - y
        body, centre = particles[moons[k].index], particles[index_of(particles, planet)]
        x, y, _ = onto(planet.axes, subtract(position_of(body), position_of(centre)))
        x, y = (x, y) if frame.radius else (1.0, 0.0)
        scale = sim.G * mesh.dx * mesh.dy * sim.dt_last_done / sqrt(x * x + y * y)
        pull = outwards * x - forwards * y, outwards * y + forwards * x, 0.0
        body.vx, body.vy, body.vz = plus(velocity_of(body), scale, back_from(planet.axes, pull))


@simd
def _weigh(density: Array, unperturbed: float, sight: Sight) -> tuple[float, float]:
    x = y = 0.0
    for k in range(len(density)):
        ax, ay = _towards(sight, k)
        x, y = x + (density[k] - unperturbed) * ax, y + (density[k] - unperturbed) * ay
    return x, y

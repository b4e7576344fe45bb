"""The grid's frame, which goes round on a circle, and the moons as seen from it."""

from collections.abc import Sequence
from math import cos, pi, sin
from typing import Any, NamedTuple

import numpy as np

from ringplug import Body, Context, Particles, Record, Sim, index_of, jit
from ringplug.vectors import Vector, onto, position_of, subtract, velocity_of
from ringplug_grid.mesh import SHEAR, Mesh
from ringplug_orbits import epicycles_of


class Moon(Record):
    """A moon at the end of REBOUND's step. Inside its radius it pulls as a uniform sphere."""

    id: int
    index: int
    x: float
    y: float
    z: float
    u: float
    w: float
    gm: float
    radius: float


class Frame(NamedTuple):
    radius: float  # 0 in the shearing sheet, whose coordinates are the frame's own
    omega: float
    longitude: float  # at t = 0


def frame_of(context: Context, index: int) -> Frame:
    """Return the frame of a moon's guiding centre, or the simulation's own if that turns."""
    if omega := context.space.omega:
        return Frame(0.0, omega, 0.0)
    orbit = epicycles_of(context, context.particles[index : index + 1])
    # The circle of the same angular momentum is a little smaller and faster than the mean orbit.
    ratio = 1 - orbit.e[0] ** 2
    if not (ratio > 0 and orbit.omega[0] > 0):
        return Frame(np.nan, np.nan, np.nan)
    radius, omega = orbit.guiding_radius[0] / ratio, orbit.omega[0] * ratio**1.5
    mean_longitude = orbit.longitude[0] - 2 * orbit.radial_speed[0] / (radius * omega)
    return Frame(radius, omega, mean_longitude - omega * context.sim.t)


@jit
def seen_from(frame: Frame, place: Vector, velocity: Vector, t: float) -> tuple[Any, ...]:
    """x, y, z, u and w, from a state on the planet's axes. In Python they may be arrays."""
    (x, y, z), (vx, vy, _) = place, velocity
    if not frame.radius:
        return x, y, z, vx, vy + SHEAR * frame.omega * x
    r = np.hypot(x, y)
    ahead = (np.arctan2(y, x) - frame.longitude - frame.omega * t + pi) % (2 * pi) - pi
    drift = frame.radius * ((x * vy - y * vx) / r**2 - frame.omega)
    w = drift + SHEAR * frame.omega * (r - frame.radius)
    return r - frame.radius, frame.radius * ahead, z, (x * vx + y * vy) / r, w


@jit
def locate_moons(
    particles: Particles, sim: Sim, frame: Frame, mesh: Mesh, planet: Body, moons: Sequence[Moon]
) -> None:
    for k in range(len(moons)):
        moon = moons[k]
        if not (moon.index < len(particles) and planet.ids[moon.index] == moon.id):
            found = np.flatnonzero(planet.ids[: len(particles)] == moon.id)
            if not len(found):
                raise ValueError("one of its moons has been removed from the simulation")
            moon.index = found[0]
        body = particles[moon.index]
        place, velocity = position_of(body), velocity_of(body)
        if frame.radius:
            centre = particles[index_of(particles, planet)]
            place = onto(planet.axes, subtract(place, position_of(centre)))
            velocity = onto(planet.axes, subtract(velocity, velocity_of(centre)))
        moon.x, moon.y, height, moon.u, moon.w = seen_from(frame, place, velocity, sim.t)
        moon.z = np.hypot(height, sim.softening)  # which softens its pull on the plane
        moon.gm, moon.radius = sim.G * body.m, max(body.r, mesh.dx, mesh.dy)
        if 2 * abs(moon.x) > mesh.rows * mesh.dx or 2 * abs(moon.y) > mesh.columns * mesh.dy:
            raise ValueError("a moon has left the grid. Make the grid larger")


@jit
def place_of(moon: Moon, omega: float, ago: float) -> tuple[float, float]:
    """Where it was within the last step, on a free epicycle. So that step may be of any length."""
    c, s = cos(omega * ago), -sin(omega * ago)
    u, w = moon.u / omega, moon.w / omega
    guiding = moon.x + 2 * w
    return (
        guiding + u * s - 2 * w * c,
        moon.y + SHEAR * omega * guiding * ago + 2 * u * (c - 1) + 4 * w * s,
    )

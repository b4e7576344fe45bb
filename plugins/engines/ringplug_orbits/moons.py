"""The pull of moons on given orbits, which a force or an integrator may apply."""

from math import cos, pi, sin, sqrt
from typing import NamedTuple

from ringplug import Array, jit
from ringplug.vectors import Vector, dot, scaled, subtract


class Orbits(NamedTuple):
    """The orbits of some moons, as a kernel's argument.

    As a fact, they go round the first particle's z axis, and an integrator may absorb them.
    """

    gm: Array
    a: Array
    e: Array
    anomaly: Array  # the mean one, at t = 0
    kappa: Array
    periapse: Array  # at t = 0
    precession: Array
    radius: Array
    reaction: Array  # the planet's acceleration towards the moon, over a sphere's
    ramp: float
    inclination: Array
    node: Array  # at t = 0
    regression: Array  # its rate, which is negative about an oblate planet


class Pull(NamedTuple):
    """A moon at one moment, seen from the planet."""

    x: float
    y: float
    z: float
    gm: float
    radius: float


@jit
def moon_at(orbits: Orbits, k: int, t: float) -> Pull:
    """Return where moon k is at time t, on the axes of the planet's equator."""
    e, mean = orbits.e[k], (orbits.anomaly[k] + orbits.kappa[k] * t) % (2 * pi)
    eccentric = pi if e > 0.5 else mean
    for _ in range(30 if e else 0):
        change = (eccentric - e * sin(eccentric) - mean) / (1 - e * cos(eccentric))
        eccentric -= change
        if abs(change) < 1e-9:  # what is left goes with its square
            break
    x, y = orbits.a[k] * (cos(eccentric) - e), orbits.a[k] * sqrt(1 - e * e) * sin(eccentric)
    turn = orbits.periapse[k] + orbits.precession[k] * t
    grown = sin(0.5 * pi * max(t, 0.0) / orbits.ramp) ** 2 if orbits.ramp > max(t, 0.0) else 1.0
    x, y, z = x * cos(turn) - y * sin(turn), x * sin(turn) + y * cos(turn), 0.0
    tilt = orbits.inclination[k]
    if tilt:
        node = orbits.node[k] + orbits.regression[k] * t
        rise = y * cos(node) - x * sin(node)  # from the line of nodes
        dip, z = rise * (1 - cos(tilt)), rise * sin(tilt)
        x, y = x + dip * sin(node), y - dip * cos(node)
    return Pull(x, y, z, grown * orbits.gm[k], orbits.radius[k])


@jit
def direct_pull(moon: Pull, place: Vector, softening2: float) -> Vector:
    """Return a moon's pull at a place. Inside its radius it pulls as a uniform sphere."""
    towards = subtract((moon.x, moon.y, moon.z), place)
    r2 = max(dot(towards, towards) + softening2, moon.radius * moon.radius)
    return scaled(moon.gm / (r2 * sqrt(r2)), towards)


@jit
def indirect_pull(moon: Pull, reaction: float, softening2: float) -> Vector:
    """Return what the moon's pull on the planet adds to every acceleration seen from there."""
    return scaled(-reaction, direct_pull(moon, (0.0, 0.0, 0.0), softening2))

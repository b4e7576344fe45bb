"""The kernels of a source: when a grain is due, what it is like, and where it starts."""

from collections.abc import Callable
from math import cos, floor, pi, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import Array, Body, Particles, Record, Sim, jit
from ringplug.vectors import (
    Vector,
    add,
    back_from,
    cross,
    norm,
    plus,
    position_of,
    scaled,
    velocity_of,
)
from ringplug_material import Material
from ringplug_placing import PowerLaw, radius_at

_ABOVE = 1 + 1e-6  # the surface, so that round-off does not put a grain within it
_ROUNDING = 1e-13  # of a time


class Tally(Record):
    start: float
    launched: int


class Schedule(NamedTuple):
    rate: float  # or 0 for a burst
    total: float
    together: float  # a time within which it makes no difference when a grain starts
    adapts_step: bool


class Site(NamedTuple):
    body: Body
    radius: float  # of its surface
    direction: Vector  # of the place on that, or zeros for all of it
    cosines: tuple[float, float]  # of the cone
    ring: Array  # rows of radii and of the circular speeds there, which are empty for a surface


class Grain(NamedTuple):
    """What a grain is like, and where that is noted."""

    kernel: Callable[..., tuple[float, float, float]]
    arguments: tuple[Any, ...]
    density: float
    material: Material
    weights: Array
    births: Array


@jit
def by_power_laws(
    random: np.random.Generator,
    sizes: PowerLaw,
    speeds: PowerLaw,
    slowing: float,
    weight: float,
    weighting: float,
) -> tuple[float, float, float]:
    """``slowing`` and ``weighting`` are powers of the size, from 1 at the smallest."""
    size = radius_at(sizes, random.random())
    speed = radius_at(speeds, random.random()) if speeds.smallest else 0.0
    ratio = size / sizes.smallest
    return size, speed * ratio**-slowing, weight * ratio**weighting


@jit
def launch(
    particles: Particles,
    sim: Sim,
    schedule: Schedule,
    tally: Tally,
    site: Site,
    grain: Grain,
    random: np.random.Generator,
) -> None:
    elapsed = sim.t - tally.start + _ROUNDING * abs(sim.t)
    due = (
        min(floor(elapsed * schedule.rate + 0.5), schedule.total)
        if schedule.rate
        else schedule.total
    )
    body = particles[ringplug.index_of(particles, site.body)]
    origin, drift = position_of(body), velocity_of(body)
    while elapsed >= 0 and tally.launched < due:
        size, speed, weight = grain.kernel(random, *grain.arguments)
        place, carried, up = _start(site, size * grain.material.enlarged, random)
        velocity = plus(add(drift, carried), speed, _in_cone(up, site.cosines, random))
        new = ringplug.add_particle(
            sim, add(origin, place), velocity, 0.0, size * grain.material.enlarged
        )
        grain.material.radii[new], grain.material.densities[new] = size, grain.density
        grain.weights[new], grain.births[new] = weight, sim.t
        tally.launched += 1
        if schedule.adapts_step:
            ringplug.limit_step(sim, schedule.together)
    if schedule.adapts_step and sim.dt > 0 and tally.launched < schedule.total:
        wait = tally.start - sim.t
        if schedule.rate:
            wait = max(wait + (tally.launched + 0.5) / schedule.rate, schedule.together)
        ringplug.limit_step(sim, wait)


@jit
def _start(site: Site, size: float, random: np.random.Generator) -> tuple[Vector, Vector, Vector]:
    """Return a place, the velocity that carries a grain there, and the way up."""
    axes, radii, speeds = site.body.axes, site.ring[0], site.ring[1]
    if len(radii):
        r = sqrt(radii[0] ** 2 + random.random() * (radii[-1] ** 2 - radii[0] ** 2))
        at = (r - radii[0]) / ((radii[-1] - radii[0]) or 1.0) * (len(radii) - 1)
        k, angle = min(int(at), len(radii) - 2), 2 * pi * random.random()
        speed = speeds[k] + (at - k) * (speeds[k + 1] - speeds[k])
        outwards = back_from(axes, (cos(angle), sin(angle), 0.0))
        up = scaled(1.0 if random.random() < 0.5 else -1.0, axes[2])
        return scaled(r, outwards), scaled(speed, cross(axes[2], outwards)), up
    up = site.direction if norm(site.direction) else _in_cone(axes[2], (1.0, -1.0), random)
    return scaled(_ABOVE * site.radius + size, up), (0.0, 0.0, 0.0), up


@jit
def _in_cone(axis: Vector, cosines: tuple[float, float], random: np.random.Generator) -> Vector:
    """Return a direction, even in solid angle between two angles from an axis."""
    along, angle = (
        cosines[0] + (cosines[1] - cosines[0]) * random.random(),
        2 * pi * random.random(),
    )
    first = cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.5 else (0.0, 1.0, 0.0))
    first = scaled(sqrt(1 - along * along) / norm(first), first)
    return plus(plus(scaled(along, axis), cos(angle), first), sin(angle), cross(axis, first))

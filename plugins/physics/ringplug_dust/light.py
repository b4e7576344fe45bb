"""The kernels of starlight. They work on chunks of grains, as seen from one body."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Array, Body, Particles, Sim, Team, blocks_in, in_parallel, jit, simd
from ringplug.vectors import (
    Vector,
    add,
    back_from,
    dot,
    norm,
    plus,
    position_of,
    scaled,
    subtract,
    velocity_of,
)
from ringplug_dust.grains import lightness, require_size
from ringplug_dust.shadow import Sphere, longest_step, share_hidden, view_of
from ringplug_material import Material
from ringplug_orbits import CHUNK, Orbits, State, moon_at, position_in, put, velocity_in

#: Of a thread's scratch: each grain's strength and nearness to a shadow, its state, and its push.
ROWS = 11
_SHARE = 8 * CHUNK  # that a thread takes at once
_NONE = (0.0, 0.0, 0.0)


class Light(NamedTuple):
    origin: Body  # the star, or the planet of a given orbit, on the axes of that orbit
    casters: NDArray[np.int64]  # their ids, and in a second row where they were last
    material: Material
    power: float  # the acceleration times ρ s r²
    slowness: float  # 1/c, or 0 for no drag
    star_radius: float
    is_kick: bool  # whether the force stands for a whole step
    scratch: Array


@jit
def _star_at(light: Light, orbit: Orbits | None, t: float) -> Sphere:
    if orbit is None:
        return Sphere(_NONE, _NONE, light.star_radius)
    star, e, periapse = moon_at(orbit, 0, t), orbit.e[0], orbit.periapse[0]
    r, speed = np.hypot(star.x, star.y), orbit.kappa[0] * orbit.a[0] / sqrt(1 - e * e)
    heading = -star.y / r - e * np.sin(periapse), star.x / r + e * np.cos(periapse), 0.0
    axes = light.origin.axes
    place, velocity = back_from(axes, (star.x, star.y, 0.0)), back_from(axes, heading)
    return Sphere(place, scaled(speed, velocity), light.star_radius)


@jit
def _caster(particles: Particles, light: Light, k: int) -> int:
    body = Body(light.casters[0, k], light.origin.ids, light.casters[1, k:], light.origin.axes)
    return ringplug.index_of(particles, body)


@jit
def _sphere(particles: Particles, index: int, origin: int) -> Sphere:
    p, centre = particles[index], particles[origin]
    if index == origin:
        return Sphere(_NONE, _NONE, p.r)
    place = subtract(position_of(p), position_of(centre))
    return Sphere(place, subtract(velocity_of(p), velocity_of(centre)), p.r)


@jit
def shine(
    particles: Particles,
    sim: Sim,
    first: int,
    count: int,
    thread: int,
    seen: State,
    push: tuple[Array, Array, Array],
    t: float,
    light: Light,
    orbit: Orbits | None,
) -> None:
    star, origin = _star_at(light, orbit, t), ringplug.index_of(particles, light.origin)
    strength, near = light.scratch[thread, 0], light.scratch[thread, 1]
    span = abs(sim.dt) if light.is_kick else 0.0
    require_size(_strengths(particles[first : first + count], first, light, strength))
    for k in range(light.casters.shape[1]):
        body = _sphere(particles, _caster(particles, light, k), origin)
        if _find_near(count, seen, star, body, span, near):
            for n in range(count):
                if near[n]:
                    view = view_of(body, star, position_in(seen, n), velocity_in(seen, n))
                    strength[n] *= 1 - share_hidden(view, span)
    _push(count, seen, star, light.slowness, strength, push[0], push[1], push[2])


@simd
def _strengths(chunk: Particles, first: int, light: Light, strength: Array) -> float:
    total = 0.0
    for n in range(len(chunk)):
        strength[n] = light.power * lightness(light.material, chunk[n], np.uint64(first + n), 1)
        total += strength[n]
    return total


@simd
def _find_near(
    count: int, seen: State, star: Sphere, body: Sphere, span: float, near: Array
) -> float:
    """Mark the grains that may be in the shadow within half of ``span``, and count them."""
    total = 0.0
    for n in range(count):
        ray, way = (
            subtract(star.place, position_in(seen, n)),
            subtract(body.place, position_in(seen, n)),
        )
        moving, along, way2 = (
            subtract(body.velocity, velocity_in(seen, n)),
            dot(way, ray),
            dot(way, way),
        )
        reach2 = body.radius**2 + span * span * dot(moving, moving) / 3
        within = (way2 - 3 * reach2) * dot(ray, ray) < along * along + 3 * way2 * star.radius**2
        near[n] = 1.0 if within & (along > 0) else 0.0
        total += near[n]
    return total


@simd
def _push(
    count: int,
    seen: State,
    star: Sphere,
    slowness: float,
    strength: Array,
    x: Array,
    y: Array,
    z: Array,
) -> None:
    for n in range(count):
        away = subtract(position_in(seen, n), star.place)
        velocity, per_r = subtract(velocity_in(seen, n), star.velocity), 1 / sqrt(dot(away, away))
        pressure = strength[n] * per_r * per_r
        outwards = pressure * per_r * (1 - slowness * dot(away, velocity) * per_r)
        total = plus((x[n], y[n], z[n]), outwards, away)
        x[n], y[n], z[n] = plus(total, -pressure * slowness, velocity)


@jit
def light_on_all(
    particles: Particles, sim: Sim, light: Light, orbit: Orbits | None, team: Team
) -> None:
    shares = blocks_in(len(particles), _SHARE)
    in_parallel(team, _light_on_share, shares, particles, sim, light, orbit)


@jit
def _light_on_share(
    share: int, thread: int, particles: Particles, sim: Sim, light: Light, orbit: Orbits | None
) -> None:
    rows, origin = light.scratch[thread], ringplug.index_of(particles, light.origin)
    seen, push = (
        State(rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]),
        (rows[8], rows[9], rows[10]),
    )
    place, velocity = position_of(particles[origin]), velocity_of(particles[origin])
    for first in range(share * _SHARE, min((share + 1) * _SHARE, len(particles)), CHUNK):
        chunk = particles[first : first + CHUNK]
        for n in range(len(chunk)):
            p = chunk[n]
            put(seen, n, subtract(position_of(p), place), subtract(velocity_of(p), velocity))
            push[0][n] = push[1][n] = push[2][n] = 0.0
        shine(particles, sim, first, len(chunk), thread, seen, push, sim.t, light, orbit)
        for n in range(len(chunk)):
            if first + n != origin:
                p = chunk[n]
                p.ax, p.ay, p.az = add(_acceleration(p), (push[0][n], push[1][n], push[2][n]))


@jit
def _acceleration(p: Any) -> Vector:
    return p.ax, p.ay, p.az


@jit
def stop_at_edges(particles: Particles, sim: Sim, light: Light, orbit: Orbits | None) -> None:
    """Shorten an adaptive step, which would not notice the edge of so weak a force."""
    star, origin = _star_at(light, orbit, sim.t), ringplug.index_of(particles, light.origin)
    for k in range(light.casters.shape[1]):
        caster = _caster(particles, light, k)
        body = _sphere(particles, caster, origin)
        for i in range(len(particles)):
            grain, p = _sphere(particles, i, origin), particles[i]
            if i not in (origin, caster) and lightness(light.material, p, i, 1):
                view = view_of(body, star, grain.place, grain.velocity)
                pull = norm(subtract(_acceleration(p), _acceleration(particles[caster])))
                speed = norm(subtract(grain.velocity, body.velocity))
                ringplug.limit_step(sim, longest_step(view, speed, pull))

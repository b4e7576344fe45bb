"""The kernels of `Epicyclic`: a step for any model, and a quicker one for streamlines alone."""

from collections.abc import Callable
from math import sqrt
from typing import Any

import numpy as np

import ringplug
from ringplug import Array, Particles, Sim, jit, simd
from ringplug.vectors import Vector, plus, position_of, velocity_of
from ringplug_streamlines.bulge import Bulge, flattening
from ringplug_streamlines.geometry import Geometry, Plane, clear_sums, plane_of, to_cartesian

Drift = Callable[[int, float, Bulge, float, Any], float]

BLOCK = 256  # particles at a time, so that the working set stays in the first-level cache


@jit
def epicyclic_step(particles: Particles, sim: Sim, bulge: Bulge, drift: Drift, block: Any) -> None:
    """The closing half drift is left for the next step, to join with its opening one."""
    start, dt = sim.t, sim.dt
    _drift(particles, sim.G, bulge, 0.5 * dt if sim.is_synchronized else dt, drift, block)
    sim.is_synchronized, sim.t = False, start + 0.5 * dt
    _pull_of_moons(particles, sim, bulge)
    if sim.softening:
        _soften_planet(particles, sim)
    ringplug.apply_forces(sim)
    for i in range(len(particles)):
        p = particles[i]
        p.vx += dt * p.ax
        p.vy += dt * p.ay
        p.vz += dt * p.az
    sim.t = start + dt


@jit
def held_step(
    particles: Particles,
    sim: Sim,
    bulge: Bulge,
    drift: Drift,
    block: Any,
    geometry: Geometry,
) -> None:
    """The same step, with the tracers in the streamlines' own arrays from the drift to the kick.

    It reads and writes each particle once. No other force may act, nor any body but the planet.
    """
    start, dt, lines = sim.t, sim.dt, len(geometry.counts)
    span = 0.5 * dt if sim.is_synchronized else dt
    for line in range(lines):
        _drift_line(particles, sim.G, bulge, span, drift, block, geometry, line)
    _drift_planet(particles, span)
    sim.is_synchronized, sim.t = False, start + 0.5 * dt
    geometry.held[0] = True
    ringplug.apply_forces(sim)
    geometry.held[0] = False
    total = 0.0
    for line in range(lines):
        count, ax, ay = geometry.counts[line], geometry.radial[line], geometry.tangential[line]
        to_cartesian(count, geometry.cos[line], geometry.sin[line], ax, ay)
        total += _sum(count, ax, ay)
    for line in range(lines):
        if not np.isfinite(total):
            clear_sums(geometry, line)
        _release(particles, dt, geometry, line)
    if not np.isfinite(total):
        ringplug.apply_forces(sim)  # on the particles, where the force at fault is found and named
    sim.t = start + dt


@jit
def finish_drift(particles: Particles, sim: Sim, bulge: Bulge, drift: Drift, block: Any) -> None:
    sim.is_synchronized = True
    _drift(particles, sim.G, bulge, 0.5 * sim.dt, drift, block)


@jit
def _drift(
    particles: Particles, G: float, bulge: Bulge, dt: float, drift: Drift, block: Any
) -> None:
    """It also starts the accelerations afresh, while it has each particle at hand."""
    planet = particles[0]
    origin, motion = position_of(planet), velocity_of(planet)
    x1, y1, _ = plus(origin, dt, motion)
    for start in range(1, len(particles), BLOCK):
        chunk = particles[start : start + BLOCK]
        for i in range(len(chunk)):
            _load(chunk[i], origin, motion, block, i)
        _drift_block(len(chunk), G * planet.m, bulge, dt, drift, block)
        for i in range(len(chunk)):
            p, x, y = chunk[i], block.x[i], block.y[i]
            p.x, p.y = x + x1, y + y1
            p.vx, p.vy = block.vx[i] + motion[0], block.vy[i] + motion[1]
            p.ax, p.ay, p.az = _pull_left_out(block.left_out, i, x, y)
    _drift_planet(particles, dt)


@jit
def _drift_line(
    particles: Particles,
    G: float,
    bulge: Bulge,
    dt: float,
    drift: Drift,
    block: Any,
    geometry: Geometry,
    line: int,
) -> None:
    planet, plane = particles[0], plane_of(geometry, line)
    origin, motion = position_of(planet), velocity_of(planet)
    for start in range(0, geometry.counts[line], BLOCK):
        count, index = min(geometry.counts[line] - start, BLOCK), geometry.indices[line, start:]
        for i in range(count):
            _load(particles[index[i]], origin, motion, block, i)
        _drift_block(count, G * planet.m, bulge, dt, drift, block)
        for row, source in enumerate((block.x, block.y, block.vx, block.vy)):
            _copy(count, source, plane[row][start:])
        radial = geometry.radial[line, start:]
        _start_from_left_out(count, block.left_out, block.x, block.y, radial)


@jit
def _load(p: Any, origin: Vector, motion: Vector, block: Any, i: int) -> None:
    if p.z != origin[2] or p.vz != motion[2]:
        raise ValueError("a particle has left the planet's equator; use whfast")
    block.x[i], block.y[i] = p.x - origin[0], p.y - origin[1]
    block.vx[i], block.vy[i] = p.vx - motion[0], p.vy - motion[1]


@jit
def _drift_block(count: int, gm: float, bulge: Bulge, dt: float, drift: Drift, block: Any) -> None:
    if not np.isfinite(drift(count, gm, bulge, dt, block)):
        raise ValueError(
            "an orbit is too eccentric or too close for the drift. The paper's ends at e = 0.5"
        )


@jit
def _drift_planet(particles: Particles, dt: float) -> None:
    """Its equator goes with it."""
    planet = particles[0]
    planet.x, planet.y, _ = plus(position_of(planet), dt, velocity_of(planet))
    planet.ax = planet.ay = planet.az = 0.0
    for i in range(len(particles) if planet.vz else 0):
        particles[i].z += dt * planet.vz


@simd
def _copy(count: int, source: Array, target: Array) -> None:
    for i in range(count):
        target[i] = source[i]


@simd
def _start_from_left_out(
    count: int, per_length: Array | None, x: Array, y: Array, radial: Array
) -> None:
    if per_length is not None:
        for i in range(count):
            radial[i] = per_length[i] * sqrt(x[i] * x[i] + y[i] * y[i])


@simd
def _sum(count: int, first: Array, second: Array) -> float:
    total = 0.0
    for i in range(count):
        total += first[i] + second[i]
    return total


@jit
def _release(particles: Particles, dt: float, geometry: Geometry, line: int) -> None:
    """Kick a streamline's tracers, and write them to the particles."""
    count, index, plane = geometry.counts[line], geometry.indices[line], plane_of(geometry, line)
    origin, motion = position_of(particles[0]), velocity_of(particles[0])
    _kick(count, dt, geometry.radial[line], geometry.tangential[line], origin, motion, plane)
    for i in range(count):
        p = particles[index[i]]
        p.x, p.y, p.vx, p.vy = plane.x[i], plane.y[i], plane.vx[i], plane.vy[i]
    clear_sums(geometry, line)


@simd
def _kick(
    count: int, dt: float, ax: Array, ay: Array, origin: Vector, motion: Vector, plane: Plane
) -> None:
    """It also goes back to the simulation's frame."""
    for i in range(count):
        plane.x[i] += origin[0]
        plane.y[i] += origin[1]
        plane.vx[i] += motion[0] + dt * ax[i]
        plane.vy[i] += motion[1] + dt * ay[i]


@jit
def _pull_left_out(per_length: Array | None, i: int, x: float, y: float) -> Vector:
    return (0.0, 0.0, 0.0) if per_length is None else (per_length[i] * x, per_length[i] * y, 0.0)


@jit
def _soften_planet(particles: Particles, sim: Sim) -> None:
    planet = particles[0]
    for i in range(1, len(particles)):
        p = particles[i]
        x, y = p.x - planet.x, p.y - planet.y
        r2 = x * x + y * y
        excess = sim.G * planet.m * (r2**-1.5 - (r2 + sim.softening**2) ** -1.5)
        p.ax += excess * x
        p.ay += excess * y


@jit
def _pull_of_moons(particles: Particles, sim: Sim, bulge: Bulge) -> None:
    """On all particles and the planet. The pull of the planet itself is in the drift."""
    for j in range(1, ringplug.active_count(sim)):
        moon = particles[j]
        if moon.m == 0:
            continue
        for i in range(len(particles)):
            if i != j:
                p = particles[i]
                dx, dy = moon.x - p.x, moon.y - p.y
                r2 = dx * dx + dy * dy + sim.softening**2
                pull = sim.G * moon.m / (r2 * sqrt(r2))
                if i == 0:  # the reaction to the bulge
                    pull *= 1.0 + flattening(r2, bulge.second, bulge.higher) / r2
                p.ax += pull * dx
                p.ay += pull * dy

"""The reversible epicyclic integrator of Hahn et al., Appendix A."""

from math import sqrt
from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import Array, Call, Context, Particles, SetupError, Sim, jit, simd, sincos
from ringplug_oblateness import Oblateness
from ringplug_streamlines.references import HAHN_2025

_BLOCK = 256  # particles at a time, so that the working set stays in the first-level cache


class Block(NamedTuple):
    """Coordinates relative to the planet, and epicyclic elements, in contiguous arrays."""

    x: Array
    y: Array
    vx: Array
    vy: Array
    omega: Array
    kappa: Array
    inverse_kappa: Array
    e_cos: Array
    e_sin: Array
    new_e_cos: Array
    turn: Array  # Δθ


class Epicyclic(ringplug.Integrator):
    """Drift-kick-drift about the first particle, with the epicyclic drift of Eq. A9.

        r = a / √(1 + 2e cos M),  θ = (Ω/κ)(M + 2e sin M) + ϖ,  dM/dt = κ

    The drift includes the J2 of an attached Oblateness. The kick has all else: J4 and J6, every
    other force, and the gravity of massive bodies. Motion must lie in the x-y plane.

    The drift is reversible, but true to the real motion only to first order in e. Do not use it
    for a particle that a resonance pumps, or where effects of order e² matter.
    """

    absorbs = ("J2",)
    conserves = ("mass",)
    references = (HAHN_2025,)

    def check(self, context: Context) -> None:
        context.require_central_body()
        if context.sim.testparticle_type or context.sim.gravity not in ("basic", "compensated"):
            raise SetupError(
                "Epicyclic brings its own direct gravity. Leave sim.gravity at 'basic' and "
                "sim.testparticle_type at 0."
            )
        particles = context.particles
        if particles.z.any() or particles.vz.any():
            raise SetupError(
                "Epicyclic needs z = vz = 0 for all particles. Use whfast for inclined orbits."
            )

    def step(self, context: Context) -> Call:
        return Call(epicyclic_step, bulge_of(context.find(Oblateness)), _new_block())

    def synchronize(self, context: Context) -> Call:
        return Call(finish_drift, bulge_of(context.find(Oblateness)), _new_block())


def bulge_of(planet: Oblateness | None) -> float:
    """(3/2) J2 R², the only way in which the planet's shape enters the drift."""
    return 1.5 * planet.j2 * planet.radius**2 if planet else 0.0


def _new_block() -> Block:
    return Block(*ringplug.aligned_zeros(len(Block._fields), _BLOCK))


@jit
def epicyclic_step(particles: Particles, sim: Sim, bulge: float, block: Block) -> None:
    """The closing half drift is left for the next step, to join with its opening one."""
    start, dt = sim.t, sim.dt
    _drift(particles, sim.G, bulge, 0.5 * dt if sim.is_synchronized else dt, block)
    sim.is_synchronized = False
    sim.t = start + 0.5 * dt
    _pull_of_moons(particles, sim, bulge)
    ringplug.apply_forces(sim)
    for i in range(len(particles)):
        p = particles[i]
        p.vx += dt * p.ax
        p.vy += dt * p.ay
        p.vz += dt * p.az
    sim.t, sim.dt_last_done = start + dt, dt


@jit
def finish_drift(particles: Particles, sim: Sim, bulge: float, block: Block) -> None:
    sim.is_synchronized = True
    _drift(particles, sim.G, bulge, 0.5 * sim.dt, block)


@jit
def _drift(particles: Particles, G: float, bulge: float, dt: float, block: Block) -> None:
    """It also clears the accelerations, while it has each particle at hand."""
    planet = particles[0]
    x0, y0, vx0, vy0 = planet.x, planet.y, planet.vx, planet.vy
    x1, y1 = x0 + dt * vx0, y0 + dt * vy0
    for start in range(1, len(particles), _BLOCK):
        chunk = particles[start : start + _BLOCK]
        for i in range(len(chunk)):
            p = chunk[i]
            if p.z != planet.z or p.vz != planet.vz:
                raise ValueError("a particle has left the planet's equator; use whfast")
            block.x[i], block.y[i] = p.x - x0, p.y - y0
            block.vx[i], block.vy[i] = p.vx - vx0, p.vy - vy0
        _to_elements(len(chunk), G * planet.m, bulge, block)
        _advance_elements(len(chunk), dt, block)
        if not np.isfinite(_from_elements(len(chunk), block)):
            raise ValueError("an orbit is too eccentric (e > 0.5) or too close for the drift")
        for i in range(len(chunk)):
            p = chunk[i]
            p.x, p.y = block.x[i] + x1, block.y[i] + y1
            p.vx, p.vy = block.vx[i] + vx0, block.vy[i] + vy0
            p.ax = p.ay = p.az = 0.0
    planet.x, planet.y = x1, y1
    planet.ax = planet.ay = planet.az = 0.0


# The drift never forms M or θ: (e cos M, e sin M) turns by κ dt, and the position by Δθ. It takes
# three passes because the processor overlaps the iterations of a short loop, but not a long one.


@simd
def _to_elements(count: int, gm: float, bulge: float, block: Block) -> None:
    half_inverse_gm = 0.5 / gm
    for i in range(count):
        x, y, vx, vy = block.x[i], block.y[i], block.vx[i], block.vy[i]
        r2, h = x * x + y * y, x * vy - y * vx
        c = h * h * half_inverse_gm
        a = c + sqrt(c * c - bulge)  # Eq. A10
        a2 = a * a
        kappa_a3 = sqrt(gm * a * (a2 - bulge))  # Eq. A8
        # One division serves for all three.
        inverse = 1.0 / (a * r2 * kappa_a3)
        inverse_a, inverse_r2 = inverse * (r2 * kappa_a3), inverse * (a * kappa_a3)
        inverse_kappa = inverse * (r2 * a2 * a2)
        closeness = a2 * inverse_r2  # (a/r)² = 1 + 2e cos M
        block.omega[i] = h * inverse_a * inverse_a
        block.kappa[i] = kappa_a3 * inverse_a * inverse_a * inverse_a
        block.e_cos[i] = 0.5 * (a2 - r2) * inverse_r2
        block.e_sin[i] = (x * vx + y * vy) * inverse_r2 * closeness * inverse_kappa
        block.inverse_kappa[i] = inverse_kappa


@simd
def _advance_elements(count: int, dt: float, block: Block) -> None:
    for i in range(count):
        e_cos, e_sin = block.e_cos[i], block.e_sin[i]
        sin, cos = sincos(block.kappa[i] * dt)
        block.new_e_cos[i] = e_cos * cos - e_sin * sin
        block.e_sin[i] = new_e_sin = e_sin * cos + e_cos * sin
        block.turn[i] = block.omega[i] * (dt + 2.0 * block.inverse_kappa[i] * (new_e_sin - e_sin))


@simd
def _from_elements(count: int, block: Block) -> float:
    """Return a sum of the results, which is finite if they all are."""
    checksum = 0.0
    for i in range(count):
        closeness = 1.0 + 2.0 * block.new_e_cos[i]
        inverse_closeness = 1.0 / closeness
        stretch = sqrt((1.0 + 2.0 * block.e_cos[i]) * inverse_closeness)
        sin, cos = sincos(block.turn[i])
        x = stretch * (block.x[i] * cos - block.y[i] * sin)
        y = stretch * (block.y[i] * cos + block.x[i] * sin)
        radial_rate = block.kappa[i] * block.e_sin[i] * inverse_closeness
        angular_rate = block.omega[i] * closeness
        block.x[i], block.y[i] = x, y
        block.vx[i] = radial_rate * x - angular_rate * y
        block.vy[i] = radial_rate * y + angular_rate * x
        checksum += x
    return checksum


@jit
def _pull_of_moons(particles: Particles, sim: Sim, bulge: float) -> None:
    """On all particles and the planet. The pull of the planet itself is in the drift."""
    softening2 = sim.softening**2
    for j in range(1, ringplug.active_count(sim)):
        moon = particles[j]
        if moon.m == 0:
            continue
        for i in range(len(particles)):
            if i != j:
                p = particles[i]
                dx, dy = moon.x - p.x, moon.y - p.y
                r2 = dx * dx + dy * dy + softening2
                pull = sim.G * moon.m / (r2 * sqrt(r2))
                if i == 0:
                    pull *= 1.0 + bulge / r2  # the reaction to J2
                p.ax += pull * dx
                p.ay += pull * dy

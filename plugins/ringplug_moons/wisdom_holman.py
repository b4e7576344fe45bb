"""A Wisdom-Holman map for many test particles, in one vectorised pass over them for each step."""

from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import Array, Call, Context, Particles, Sim, jit, simd
from ringplug.vectors import Vector, plus, position_of, scaled, velocity_of
from ringplug_moons.circles import SPHERE, extra_pull
from ringplug_moons.prescribed import (
    Orbits,
    Pull,
    absorbable_moons,
    direct_pull,
    indirect_pull,
    moon_at,
)
from ringplug_moons.references import WISDOM_1991
from ringplug_moons.textbook import kick
from ringplug_oblateness import Harmonics, absorbable_shape, zonal_pull
from ringplug_orbits import (
    Drift,
    State,
    kepler_drift,
    new_drift,
    new_state,
    position_in,
    put,
    require_plain_gravity,
    velocity_in,
)

_BLOCK = 128  # particles at a time, so that the working set stays in the first-level cache
_PRESCRIBED = -1  # in place of a moon's index


class Block(NamedTuple):
    """Relative to the planet."""

    start: State
    end: State
    kepler: Drift
    ax: Array
    ay: Array
    az: Array


class Gravity(NamedTuple):
    drift_share: float  # the drift's GM, over the planet's
    harmonics: Harmonics
    moons: Array  # rows of a Pull and a particle's index


class WisdomHolman(ringplug.Integrator):
    """Drift-kick-drift with an exact Kepler drift, for many test particles about the first.

    Oblateness, PrescribedMoons and the gravity of a few massive bodies are in a vectorised kick.
    Any other force joins in at its usual cost, as those two do for a tilted planet or another
    body. The drift's GM gives the true circular speed at
    the particles' median distance, which takes most of the oblateness out of the kick's error.

    It is of second order and reversible. It is symplectic for test particles under prescribed
    moons. Take 20 steps an orbit or more, and keep close encounters resolved.
    """

    absorbs = ("J2", "J4", "J6", "moons")
    undoable = True
    conserves = ("mass",)
    references = (WISDOM_1991,)

    def check(self, context: Context) -> None:
        context.require_central_body()
        require_plain_gravity(context, self.title)

    def step(self, context: Context) -> Call:
        prescribed = absorbable_moons(context)
        orbits = prescribed.orbits(context) if prescribed else None
        room = np.count_nonzero(context.particles.m) + (len(orbits.gm) if orbits else 0)
        moons = np.zeros((room, len(Pull._fields) + 1))
        shape = absorbable_shape(context) or SPHERE
        harmonics = Harmonics(shape.j2, shape.j4, shape.j6, shape.radius)
        gravity = Gravity(_drift_share(context), harmonics, moons)
        return Call(wisdom_holman_step, gravity, orbits, _new_block())

    def synchronize(self, context: Context) -> Call:
        return Call(finish_kepler_drift, _drift_share(context), _new_block())


def _drift_share(context: Context) -> float:
    """It is chosen once, as a map that changed would not be symplectic."""
    particles, shape = context.particles, absorbable_shape(context) or SPHERE
    distances = np.hypot(particles.x[1:] - particles.x[0], particles.y[1:] - particles.y[0])
    typical = max(np.median(distances), shape.radius) if len(distances) else None
    return float(context.state("drift share", extra_pull(shape, typical) if typical else 1.0)[0])


def _new_block() -> Block:
    ax, ay, az = ringplug.aligned_zeros(3, _BLOCK)
    return Block(new_state(_BLOCK), new_state(_BLOCK), new_drift(_BLOCK), ax, ay, az)


@jit
def wisdom_holman_step(
    particles: Particles, sim: Sim, gravity: Gravity, orbits: Orbits | None, block: Block
) -> None:
    """The closing half drift is left for the next step, to join with its opening one."""
    planet, began, dt = particles[0], sim.t, sim.dt
    span, gm = 0.5 * dt if sim.is_synchronized else dt, sim.G * planet.m
    moons, on_planet, indirect = _find_moons(particles, sim, gravity, orbits, span, block)
    # Other forces get velocities from the middle of this kick. Its other half goes with theirs.
    at_once = 0.5 if sim.additional_forces else 1.0
    old, drift = position_of(planet), velocity_of(planet)
    new = plus(old, span, drift)
    for first in range(1, len(particles), _BLOCK):
        chunk = particles[first : first + _BLOCK]
        _drift(chunk, old, drift, gravity.drift_share * gm, span, block)
        _pull_of_planet(len(chunk), gm, gravity.drift_share, gravity.harmonics, indirect, block)
        for row in gravity.moons[:moons]:
            moon = Pull(row[0], row[1], row[2], row[3], row[4])
            _pull_of_moon(len(chunk), moon, int(row[5]) - first, block)
        _store_kicked(chunk, new, drift, at_once * dt, block)
        for k in range(len(chunk) if at_once < 1 else 0):
            p = chunk[k]
            p.ax, p.ay, p.az = 0.5 * block.ax[k], 0.5 * block.ay[k], 0.5 * block.az[k]
    planet.x, planet.y, planet.z = new
    planet.vx, planet.vy, planet.vz = plus(drift, at_once * dt, on_planet)
    sim.is_synchronized, sim.t = False, began + 0.5 * dt
    if at_once < 1:
        planet.ax, planet.ay, planet.az = scaled(0.5, on_planet)
        ringplug.apply_forces(sim)
        kick(particles, dt)
    sim.t = began + dt


@jit
def finish_kepler_drift(particles: Particles, sim: Sim, drift_share: float, block: Block) -> None:
    sim.is_synchronized, planet, span = True, particles[0], 0.5 * sim.dt
    old, drift = position_of(planet), velocity_of(planet)
    new = plus(old, span, drift)
    for first in range(1, len(particles), _BLOCK):
        chunk = particles[first : first + _BLOCK]
        _drift(chunk, old, drift, drift_share * sim.G * planet.m, span, block)
        _store_kicked(chunk, new, drift, 0.0, block)
    planet.x, planet.y, planet.z = new


@jit
def _find_moons(
    particles: Particles,
    sim: Sim,
    gravity: Gravity,
    orbits: Orbits | None,
    span: float,
    block: Block,
) -> tuple[int, Vector, Vector]:
    """At the kick's time. Return their count, their pull on the planet, and the indirect term."""
    planet, count = particles[0], 0
    on_planet = indirect = (0.0, 0.0, 0.0)
    if orbits is not None:
        for k in range(len(orbits.gm)):
            moon = moon_at(orbits, k, sim.t + 0.5 * sim.dt)
            indirect = plus(indirect, 1.0, indirect_pull(moon, orbits.reaction[k]))
            count = _list_moon(gravity.moons, count, moon, _PRESCRIBED)
    for i in range(1, ringplug.active_count(sim)):
        if particles[i].m:
            gm = gravity.drift_share * sim.G * planet.m
            _drift(particles[i : i + 1], position_of(planet), velocity_of(planet), gm, span, block)
            x, y, z = position_in(block.end, 0)
            moon = Pull(x, y, z, sim.G * particles[i].m, 0.0)
            on_planet = plus(on_planet, -moon.gm, zonal_pull(x, y, z, gravity.harmonics, -1.0))
            count = _list_moon(gravity.moons, count, moon, i)
    return count, on_planet, indirect


@jit
def _list_moon(moons: Array, count: int, moon: Pull, index: int) -> int:
    if count == len(moons):
        raise ringplug.Rebuild
    row = moons[count]
    row[0], row[1], row[2], row[3], row[4] = moon
    row[5] = index
    return count + 1


@jit
def _drift(
    chunk: Particles, origin: Vector, drift: Vector, gm: float, dt: float, block: Block
) -> None:
    for k in range(len(chunk)):
        p = chunk[k]
        put(block.start, k, plus(position_of(p), -1.0, origin), plus(velocity_of(p), -1.0, drift))
    kepler_drift(len(chunk), gm, dt, block.start, block.end, block.kepler)


@simd
def _pull_of_planet(
    count: int, gm: float, drift_share: float, harmonics: Harmonics, indirect: Vector, block: Block
) -> None:
    for k in range(count):
        x, y, z = position_in(block.end, k)
        pull = zonal_pull(x, y, z, harmonics, drift_share - 1)
        block.ax[k], block.ay[k], block.az[k] = plus(indirect, gm, pull)


@simd
def _pull_of_moon(count: int, moon: Pull, itself: int, block: Block) -> None:
    for k in range(count):
        ax, ay, az = direct_pull(moon, block.end.x[k], block.end.y[k], block.end.z[k])
        block.ax[k] += ax if k != itself else 0.0
        block.ay[k] += ay if k != itself else 0.0
        block.az[k] += az if k != itself else 0.0


@jit
def _store_kicked(chunk: Particles, origin: Vector, drift: Vector, dt: float, block: Block) -> None:
    for k in range(len(chunk)):
        p, kicked = chunk[k], plus(drift, dt, (block.ax[k], block.ay[k], block.az[k]))
        p.x, p.y, p.z = plus(origin, 1.0, position_in(block.end, k))
        p.vx, p.vy, p.vz = plus(kicked, 1.0, velocity_in(block.end, k))

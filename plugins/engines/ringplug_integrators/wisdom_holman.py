"""A Wisdom-Holman map for many test particles, in one vectorised pass over them for each step."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import (
    Array,
    Call,
    Context,
    Particles,
    Sim,
    Team,
    blocks_in,
    in_parallel,
    jit,
    simd,
)
from ringplug.vectors import (
    Vector,
    add,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    subtract,
    velocity_of,
)
from ringplug_integrators.references import WISDOM_1991
from ringplug_integrators.textbook import kick
from ringplug_orbits import (
    CHUNK,
    Dragged,
    Drift,
    Harmonics,
    Orbits,
    Pull,
    Push,
    Resister,
    State,
    direct_pull,
    dragged_in,
    dragged_orbit,
    indirect_pull,
    is_stiff,
    kepler_drift,
    moon_at,
    new_dragged,
    position_in,
    put,
    require_plain_gravity,
    resistance_to,
    resister_of,
    velocity_in,
    zonal_pull,
)

_SHARE = 8 * CHUNK  # that a thread takes at once
_SPHERE = Harmonics(0.0, 0.0, 0.0, 1.0)
_PRESCRIBED = -1  # in place of a moon's index


class Block(NamedTuple):
    """A chunk of particles, as seen from the planet."""

    start: State
    end: State
    kepler: Drift
    ax: Array
    ay: Array
    az: Array


class Work(NamedTuple):
    team: Team
    rows: Array  # of a `Block`, for each thread
    dragged: Dragged
    longest: float  # step, beyond which a drag would be stiff


class Move(NamedTuple):
    """A drift, and the planet's place before and after it."""

    start: float
    span: float
    gm: float
    old: Vector
    new: Vector
    velocity: Vector


class Kick(NamedTuple):
    """What pulls in the vectorised kick."""

    drift_share: float  # the drift's GM, over the planet's
    harmonics: Harmonics
    moons: Array  # rows of a Pull and a particle's index
    mutual: bool  # false if the bodies' pull on each other is left to a force


class Pushing(NamedTuple):
    """The call of a `Push`."""

    kernel: Callable[..., None]
    arguments: tuple[Any, ...]


class WisdomHolman(ringplug.Integrator):
    """Drift-kick-drift with an exact Kepler drift, for many test particles about the first.

    Oblateness, PrescribedMoons, Radiation and the gravity of a few massive bodies are in a
    vectorised kick. Any other force joins in at its usual cost, as those three do for a tilted
    planet or another body. The drift's GM gives the true circular speed at the particles' median
    distance, which takes most of the oblateness out of the kick's error.
    A body whose drag is stiff has that in its drift, so that the step may be many stopping times.

    It is of second order and reversible. It is symplectic for test particles under prescribed
    moons. Take 20 steps an orbit or more, and keep close encounters resolved. For many
    massive bodies attach TreeGravity, which alone is then softened by sim.softening.
    """

    absorbs = ("J2", "J4", "J6", "moons", "first body", "drag", "push")
    heeds = ("softening",)
    undoable = True
    spaces = ("open",)
    needs = ("central body",)
    conserves = ("mass",)
    references = (WISDOM_1991,)

    def check(self, context: Context) -> None:
        if not _leaves_pairs_to_a_force(context):
            require_plain_gravity(context, self.title)
        elif context.sim.testparticle_type:
            raise ringplug.SetupError("WisdomHolman has no sim.testparticle_type. Leave that at 0.")

    def step(self, context: Context) -> Call:
        orbits, mutual = context.ask(Orbits), not _leaves_pairs_to_a_force(context)
        room = mutual * np.count_nonzero(context.particles.m) + (len(orbits.gm) if orbits else 0)
        moons = np.zeros((room, len(Pull._fields) + 1))
        pulls = Kick(_drift_share(context), context.ask(Harmonics) or _SPHERE, moons, mutual)
        push = context.ask(Push)
        pushing = push and Pushing(push.call.kernel, push.call.arguments)
        return Call(wisdom_holman_step, pulls, orbits, pushing, *_new_work(context))

    def synchronize(self, context: Context) -> Call:
        return Call(finish_kepler_drift, _drift_share(context), *_new_work(context))


def _leaves_pairs_to_a_force(context: Context) -> bool:
    return bool((gravity := context.gravity) and gravity.spares_absorbed)


def _drift_share(context: Context) -> float:
    """Return the drift's GM over the planet's. It must not change in a symplectic map."""
    particles, harmonics = context.particles, context.ask(Harmonics) or _SPHERE
    distances = np.hypot(particles.x[1:] - particles.x[0], particles.y[1:] - particles.y[0])
    r = max(np.median(distances) if len(distances) else np.inf, harmonics.radius)
    unit = harmonics._replace(radius=harmonics.radius / r)
    share = -Call(zonal_pull).interpreted().kernel(1.0, 0.0, 0.0, unit, -1.0)[0]
    return float(context.state("drift share", share)[0])


def _new_work(context: Context) -> tuple[Work, Resister | None]:
    team, count = context.team, 2 * len(State._fields) + len(Drift._fields) + 3
    rows = ringplug.aligned_zeros(team.size * count, CHUNK).reshape(team.size, count, -1)
    drag, longest = resister_of(context)
    return Work(team, rows, new_dragged(team.size, 8), longest), drag


@jit
def _block_in(rows: Array) -> Block:
    start = State(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])
    end = State(rows[6], rows[7], rows[8], rows[9], rows[10], rows[11])
    kepler = Drift(rows[12], rows[13], rows[14], rows[15], rows[16])
    return Block(start, end, kepler, rows[17], rows[18], rows[19])


@jit
def _move_of(planet: Any, sim: Sim, drift_share: float, span: float) -> Move:
    old, velocity = position_of(planet), velocity_of(planet)
    start = sim.t if sim.is_synchronized else sim.t - sim.dt / 2
    return Move(
        start, span, drift_share * sim.G * planet.m, old, plus(old, span, velocity), velocity
    )


@jit
def wisdom_holman_step(
    particles: Particles,
    sim: Sim,
    pulls: Kick,
    orbits: Orbits | None,
    push: Pushing | None,
    work: Work,
    drag: Resister | None,
) -> None:
    """Take a step, and leave its closing half drift to be joined with the next opening one."""
    if abs(sim.dt) > work.longest:
        raise ringplug.Rebuild
    planet, began, dt = particles[0], sim.t, sim.dt
    move = _move_of(planet, sim, pulls.drift_share, 0.5 * dt if sim.is_synchronized else dt)
    moons, on_planet, indirect = _find_moons(particles, sim, pulls, orbits, move, work, drag)
    # Other forces get velocities from the middle of this kick. Its other half goes with theirs.
    at_once = 0.5 if sim.additional_forces else 1.0
    shares = blocks_in(len(particles) - 1, _SHARE)
    given = particles, sim, pulls, moons, indirect, at_once, move, work, drag, push
    in_parallel(work.team, _advance, shares, *given)
    planet.x, planet.y, planet.z = move.new
    planet.vx, planet.vy, planet.vz = plus(move.velocity, at_once * dt, on_planet)
    sim.is_synchronized, sim.t = False, began + 0.5 * dt
    if at_once < 1:
        planet.ax, planet.ay, planet.az = scaled(0.5, on_planet)
        ringplug.apply_forces(sim)
        in_parallel(work.team, _kick_share, blocks_in(len(particles), _SHARE), particles, dt)
    sim.t = began + dt


@jit
def _advance(
    share: int,
    thread: int,
    particles: Particles,
    sim: Sim,
    pulls: Kick,
    moons: int,
    indirect: Vector,
    at_once: float,
    move: Move,
    work: Work,
    drag: Resister | None,
    push: Pushing | None,
) -> None:
    block, gm = _block_in(work.rows[thread]), sim.G * particles[0].m
    for first in _chunks_of(particles, share):
        chunk = particles[first : first + CHUNK]
        _drift(chunk, first, sim, move, work, thread, drag)
        _pull_of_planet(len(chunk), gm, pulls.drift_share, pulls.harmonics, indirect, block)
        for row in pulls.moons[:moons]:
            moon = Pull(row[0], row[1], row[2], row[3], row[4])
            _pull_of_moon(len(chunk), moon, int(row[5]) - first, block)
        if push is not None:
            given = first, len(chunk), thread, block.end, (block.ax, block.ay, block.az)
            push.kernel(particles, sim, *given, move.start + move.span, *push.arguments)
        _store_kicked(chunk, move, at_once * sim.dt, block)
        for k in range(len(chunk) if at_once < 1 else 0):
            p = chunk[k]
            p.ax, p.ay, p.az = 0.5 * block.ax[k], 0.5 * block.ay[k], 0.5 * block.az[k]


@jit
def _kick_share(share: int, _: int, particles: Particles, dt: float) -> None:
    kick(particles[share * _SHARE : (share + 1) * _SHARE], dt)


@jit
def _chunks_of(particles: Particles, share: int) -> range:
    return range(1 + share * _SHARE, min(1 + (share + 1) * _SHARE, len(particles)), CHUNK)


@jit
def finish_kepler_drift(
    particles: Particles, sim: Sim, drift_share: float, work: Work, drag: Resister | None
) -> None:
    planet = particles[0]
    move, sim.is_synchronized = _move_of(planet, sim, drift_share, 0.5 * sim.dt), True
    in_parallel(
        work.team, _coast, blocks_in(len(particles) - 1, _SHARE), particles, sim, move, work, drag
    )
    planet.x, planet.y, planet.z = move.new


@jit
def _coast(
    share: int,
    thread: int,
    particles: Particles,
    sim: Sim,
    move: Move,
    work: Work,
    drag: Resister | None,
) -> None:
    block = _block_in(work.rows[thread])
    block.ax[:] = block.ay[:] = block.az[:] = 0.0
    for first in _chunks_of(particles, share):
        _drift(particles[first : first + CHUNK], first, sim, move, work, thread, drag)
        _store_kicked(particles[first : first + CHUNK], move, 0.0, block)


@jit
def _find_moons(
    particles: Particles,
    sim: Sim,
    pulls: Kick,
    orbits: Orbits | None,
    move: Move,
    work: Work,
    drag: Resister | None,
) -> tuple[int, Vector, Vector]:
    """List the moons at the kick's time.

    Return their count, their pull on the planet, and the indirect term.
    """
    count, block = 0, _block_in(work.rows[0])
    on_planet = indirect = (0.0, 0.0, 0.0)
    if orbits is not None:
        for k in range(len(orbits.gm)):
            moon = moon_at(orbits, k, sim.t + 0.5 * sim.dt)
            indirect = add(indirect, indirect_pull(moon, orbits.reaction[k], 0.0))
            count = _list_moon(pulls.moons, count, moon, _PRESCRIBED)
    for i in range(1, ringplug.active_count(sim)):
        if particles[i].m:
            _drift(particles[i : i + 1], i, sim, move, work, 0, drag)
            x, y, z = position_in(block.end, 0)
            moon = Pull(x, y, z, sim.G * particles[i].m, 0.0)
            on_planet = plus(on_planet, -moon.gm, zonal_pull(x, y, z, pulls.harmonics, -1.0))
            count = _list_moon(pulls.moons, count, moon, i) if pulls.mutual else count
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
    chunk: Particles,
    first: int,
    sim: Sim,
    move: Move,
    work: Work,
    thread: int,
    drag: Resister | None,
) -> None:
    """Fill the thread's block for the particles from index ``first`` on."""
    block = _block_in(work.rows[thread])
    for k in range(len(chunk)):
        ringplug.fetch_soon(chunk, k + CHUNK)
        p = chunk[k]
        put(
            block.start,
            k,
            subtract(position_of(p), move.old),
            subtract(velocity_of(p), move.velocity),
        )
    kepler_drift(len(chunk), move.gm, move.span, block.start, block.end, block.kepler)
    if drag is not None:
        own = dragged_in(work.dragged, thread, 1)
        for k in range(len(chunk)):
            place, velocity = position_in(block.start, k), velocity_in(block.start, k)
            if is_stiff(resistance_to(drag, sim, first + k, place, velocity, move.start), sim.dt):
                set_row(own.position, 0, place)
                set_row(own.velocity, 0, velocity)
                dragged_orbit(own, drag, sim, first + k, move.gm, move.start, move.span)
                put(block.end, k, row_of(own.position, 0), row_of(own.velocity, 0))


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
        ax, ay, az = direct_pull(moon, position_in(block.end, k), 0.0)
        block.ax[k] += ax if k != itself else 0.0
        block.ay[k] += ay if k != itself else 0.0
        block.az[k] += az if k != itself else 0.0


@jit
def _store_kicked(chunk: Particles, move: Move, dt: float, block: Block) -> None:
    for k in range(len(chunk)):
        p, kicked = chunk[k], plus(move.velocity, dt, (block.ax[k], block.ay[k], block.az[k]))
        p.x, p.y, p.z = add(move.new, position_in(block.end, k))
        p.vx, p.vy, p.vz = add(kicked, velocity_in(block.end, k))

"""The hybrid step: a drift, a kick and a drift, which can be taken up again after a `Rebuild`.

Between any two of its parts the whole state is in the particles. So more room can be asked for
before each, also when a collision has already changed what cannot be taken back.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Particles, Rebuild, Record, Sim, jit, simd
from ringplug.vectors import Vector, plus, scaled, velocity_of
from ringplug_gravity import DirectSum
from ringplug_integrators.hybrid.bodies import NOBODY, Bodies, by_mass, load, store, survey
from ringplug_integrators.hybrid.drift import ROOM_FOR_FRAGMENTS, Drifter, coast, follow_groups
from ringplug_integrators.hybrid.far_field import Neighbourhood, far_field
from ringplug_integrators.hybrid.groups import pairs_before
from ringplug_orbits import Resister, State

_OPENING, _FORCES, _CLOSING = range(3)
_MAX_CUTS = 12
# The reach is shortened while massive bodies meet in more than the first of these many pairs for
# each, and restored below the second. From about two on, all their groups would join.
_CROWDED, _ROOMY = 0.6, 0.3
_LEAST_CROWD, _LEAST_HILL_RADII = 200, 1.5


class Progress(Record):
    """How far a step has come, which outlasts the call that began it."""

    steps_done: int
    part: int
    cuts: int
    fell_short: int
    span: float
    end: float
    builds: int  # of the call
    heirs: int  # to make room for. A build within a collision must leave their array in place.


class Stepper(NamedTuple):
    bodies: Bodies
    drifter: Drifter
    neighbours: Neighbourhood
    progress: Progress
    build: int
    hill_radii: float
    longest: float  # step, beyond which a drag would be stiff
    may_halt: bool
    saved: Particles
    gone: NDArray[np.int64]
    table: Any


@jit
def hybrid_step(
    particles: Particles,
    sim: Sim,
    stepper: Stepper,
    direct: DirectSum | None,
    drag: Resister | None,
) -> None:
    progress, bodies, halt = stepper.progress, stepper.bodies, stepper.drifter.halt
    if progress.steps_done != sim.steps_done:
        _require_room(sim, stepper)
        progress.steps_done, progress.part, progress.cuts = sim.steps_done, _OPENING, 0
        progress.span, progress.end, progress.fell_short = sim.dt, sim.t + sim.dt, False
        halt.possible, halt.wanted, halt.start, halt.time = stepper.may_halt, False, sim.t, np.nan
        bodies.reaches.heirs[: len(particles)] = False
        _copy(particles, stepper.saved[: len(particles) if stepper.may_halt else 0])
    while True:
        _require_room(sim, stepper)
        if progress.part == _FORCES:
            if direct is None:
                survey(ringplug.particles_of(sim), sim, bodies, False)
            ringplug.apply_forces(sim)
        elif not _take_half(sim, stepper, direct, drag, progress.part == _OPENING):
            continue
        progress.part = (progress.part + 1) % 3
        if progress.part == _OPENING:
            sim.t = halt.start + progress.span
            if not _must_cut(ringplug.particles_of(sim), sim, stepper):
                progress.steps_done = NOBODY
                return


@jit
def _require_room(sim: Sim, stepper: Stepper) -> None:
    """A call that has been built anew meanwhile may also have the fields elsewhere."""
    bodies, progress = stepper.bodies, stepper.progress
    is_stale = stepper.build != progress.builds or abs(sim.dt) > stepper.longest
    room = min(len(bodies.mass), len(bodies.reaches.heirs))
    if is_stale or room < sim.N + ROOM_FOR_FRAGMENTS or len(bodies.reaches.distances) < sim.N:
        progress.heirs = sim.N + 2 * ROOM_FOR_FRAGMENTS
        raise Rebuild


@jit
def _take_half(
    sim: Sim, stepper: Stepper, direct: DirectSum | None, drag: Resister | None, opening: bool
) -> bool:
    """Tell whether it is done, and not to be tried again with a shorter reach."""
    bodies, span, hill_radii = (
        stepper.bodies,
        stepper.progress.span,
        stepper.bodies.reaches.hill_radii,
    )
    load(ringplug.particles_of(sim), sim, bodies, opening)
    if not opening:
        _kick(sim, bodies, direct, stepper.neighbours, span)
    half, pairs = coast(sim, bodies, stepper.drifter, drag, opening, span / 2)
    crowd = pairs_before(pairs, bodies.frame.first_test) / max(bodies.frame.massive, 1)
    crowd *= bodies.frame.massive >= _LEAST_CROWD
    if opening and crowd > _CROWDED and hill_radii[0] > _LEAST_HILL_RADII:
        hill_radii[0] = max(0.85 * hill_radii[0], _LEAST_HILL_RADII)
        return False
    follow_groups(sim, bodies, stepper.drifter, drag, half, pairs)
    store(ringplug.particles_of(sim), bodies)
    if bodies.frame.changed:
        _drop_removed(sim, bodies, stepper.gone, stepper.table)
    if not opening and crowd < _ROOMY:
        hill_radii[0] = min(1.01 * hill_radii[0], stepper.hill_radii)
    return True


@jit
def _kick(
    sim: Sim, bodies: Bodies, direct: DirectSum | None, neighbours: Neighbourhood, dt: float
) -> None:
    """The forces' sum over all masses moves the barycentre."""
    frame, state, pull, star = (
        bodies.frame,
        bodies.state,
        bodies.pull,
        ringplug.particles_of(sim)[0],
    )
    for k in range(frame.massive, frame.first_test):
        pull.x[k] = pull.y[k] = pull.z[k] = 0.0
    net = plus(by_mass(bodies, pull.x, pull.y, pull.z), star.m, (star.ax, star.ay, star.az))
    net = scaled(dt / frame.mass, net)
    frame.vx, frame.vy, frame.vz = plus(velocity_of(frame), 1.0, net)
    _speed_up(frame.count, state, dt, pull.x, pull.y, pull.z, net)
    if direct is not None:
        unit, points = far_field(bodies, sim.G, direct, neighbours), direct.points
        _speed_up(frame.count, state, dt * unit, points.ax, points.ay, points.az, (0.0, 0.0, 0.0))


@simd
def _speed_up(
    count: int, state: State, factor: float, x: Any, y: Any, z: Any, less: Vector
) -> None:
    for k in range(count):
        state.vx[k] += factor * x[k] - less[0]
        state.vy[k] += factor * y[k] - less[1]
        state.vz[k] += factor * z[k] - less[2]


@jit
def _drop_removed(sim: Sim, bodies: Bodies, gone: NDArray[np.int64], table: Any) -> None:
    """Remove their particles in one pass, and note which of the others pull."""
    heirs, count = bodies.reaches.heirs, 0
    for k in range(bodies.frame.count):
        if bodies.particle[k] != NOBODY:
            heirs[bodies.particle[k]], gone[bodies.particle[k]] = bodies.pulls[k], bodies.removed[k]
    for i in range(1, sim.N):
        heirs[i - count] = heirs[i]
        if gone[i]:
            gone[count], count = i, count + 1
    ringplug.remove_particles(sim, table, gone[:count])


@jit
def _must_cut(particles: Particles, sim: Sim, stepper: Stepper) -> bool:
    """Tell whether a step has been set up that ends nearer to the contact that halts the run."""
    progress, halt = stepper.progress, stepper.drifter.halt
    progress.cuts += 1
    if (
        not halt.wanted
        or abs(halt.time - sim.t) <= 1e-9 * abs(sim.dt)
        or progress.cuts == _MAX_CUTS
    ):
        return False
    if np.isnan(halt.time) and not progress.fell_short:  # a shorter step has a slightly other path
        halt.start, progress.span, progress.fell_short = sim.t, progress.end - sim.t, True
        _copy(particles, stepper.saved[: len(particles)])
        return True
    _copy(stepper.saved, particles)
    sim.t, progress.span, progress.fell_short = halt.start, halt.time - halt.start, False
    halt.time = np.nan
    return not np.isnan(progress.span)  # as it is if they only just miss


@jit
def _copy(source: Particles, to: Particles) -> None:
    for i in range(len(to)):
        to[i] = source[i]

"""The step of leapfrog or SEI for many particles, and the boundary, shared among the threads.

REBOUND goes through its array up to six times for these, on one thread. Here it is once without
forces, and twice with them. The scheme is the same, so the results differ only by round-off.
"""

from math import copysign, cos, floor, sin
from typing import Any, NamedTuple

import numpy as np

from ringplug.bridge.dispatch import first_non_finite_force
from ringplug.bridge.kernel_api import apply_forces, fetch_soon, particles_of
from ringplug.bridge.layout import (
    BASIC_GRAVITY,
    NO_GRAVITY,
    SHEAR_BOUNDARY,
    WRAPPING_BOUNDARIES,
    Particles,
    Sim,
    Slot,
)
from ringplug.bridge.tables import MANY_PARTICLES, Tables, new_tables
from ringplug.bridge.upkeep import FARTHEST, accelerations_are_finite, catch_up
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import call_void, record_address
from ringplug.kernels.parallel import Team, blocks_in, in_parallel
from ringplug.kernels.vectors import Vector, dot, plus, position_of, subtract, velocity_of

_BLOCK = 1024  # particles
_LOOK_AHEAD = 32  # particles; the processor by itself stops at the end of each page
_MOST_PULLING = 16  # bodies, beyond which REBOUND's own gravity and step are used
_NONE = (0.0, 0.0, 0.0)
_TALLY = new_tables().control.dtype.fields["loop_seconds"][1]


class Drift(NamedTuple):
    """Free motion over a span: straight, or by Hill's equations (Rein & Tremaine 2011).

    A versine is 1 − cos. With it each change is small, and so is its round-off.
    """

    span: float
    omega: float
    sine: float
    versine: float
    omega_z: float
    sine_z: float
    versine_z: float


class Box(NamedTuple):
    sides: Vector  # infinite if there is none to wrap into
    shift: float  # along y, for a particle that leaves at larger x
    boost: float  # of its velocity along y


class Duties(NamedTuple):
    """What one pass does to each particle, in this order."""

    opens: bool  # the first half of the drift, and gravity
    closes: bool  # the kick, and the second half
    checks: bool  # that the state is finite, and the boundary of ``box``
    pulling: int
    drift: Drift
    box: Box


@jit
def on_shared_step(particles: Particles, sim: Sim, state: int, tables: Tables) -> None:
    control = tables.control
    if not catch_up(sim, tables):
        return
    if not (control.shares_step and _is_plain(sim, control)):
        call_void(tables.slots[Slot.STEP.value].foreign, (record_address(sim), state))
        return
    half, middle = _drift_of(sim, control, sim.dt / 2), sim.t + sim.dt / 2
    post_step = tables.slots[Slot.POST_STEP.value]
    wraps = post_step.ours and not (post_step.foreign or control.moved_later)
    box, at_once = _box_of(sim, middle + sim.dt / 2, wraps), not sim.additional_forces
    # Those that pull must be in the middle of the step for as long as the others feel them.
    pulling = sim.N_active if sim.gravity == BASIC_GRAVITY else 0
    bodies, sim.gravity_ignore = particles[:pulling], 0
    _coast(bodies, half)
    for k in range(pulling):
        bodies[k].ax, bodies[k].ay, bodies[k].az = _pull(bodies, sim, bodies[k], k)
    sim.t = middle
    _pass(particles, sim, control, Duties(True, at_once, at_once and wraps, pulling, half, box))
    closing = Duties(False, True, wraps, pulling, half, box)
    if not at_once:
        control.checks_later = True
        apply_forces(sim)
        control.checks_later, particles = False, particles_of(sim)  # which may have moved
        bodies = particles[:pulling]
        _pass(particles, sim, control, closing)
    _move(bodies, bodies, sim, control, closing)
    control.wrapped = wraps and not control.odd
    blown = control.odd and not at_once and _blame_a_force(particles, sim, tables, half)
    sim.t, sim.dt_last_done = middle + sim.dt / 2, sim.dt
    if blown:
        raise FloatingPointError("an acceleration is not finite")


@jit
def survey(particles: Particles, sim: Sim, wraps: int, tables: Tables) -> None:
    """Check that the particles are finite, and perhaps put them into the box. It sets ``odd``."""
    still, box = _drift_of(sim, tables.control, 0.0), _box_of(sim, sim.t, wraps)
    _pass(particles, sim, tables.control, Duties(False, False, True, 0, still, box))


@jit
def _is_plain(sim: Sim, control: Any) -> bool:
    few_pull = (
        sim.gravity == BASIC_GRAVITY
        and 0 <= sim.N_active <= _MOST_PULLING
        and not (sim.testparticle_type or sim.N_ghost_x or sim.N_ghost_y or sim.N_ghost_z)
    )
    turns_if_it_must = sim.OMEGA != 0 or not control.sei
    return bool(
        sim.N >= MANY_PARTICLES and (sim.gravity == NO_GRAVITY or few_pull) and turns_if_it_must
    )


@jit
def _drift_of(sim: Sim, control: Any, span: float) -> Drift:
    omega, omega_z = (sim.OMEGA, sim.OMEGAZ or sim.OMEGA) if control.sei else (0.0, 0.0)
    half, half_z = omega * span / 2, omega_z * span / 2
    sine, sine_z = 2 * sin(half) * cos(half), 2 * sin(half_z) * cos(half_z)
    return Drift(span, omega, sine, 2 * sin(half) ** 2, omega_z, sine_z, 2 * sin(half_z) ** 2)


@jit
def _box_of(sim: Sim, t: float, wraps: Any) -> Box:
    side = sim.root_size
    if not (wraps and sim.boundary in WRAPPING_BOUNDARIES):
        return Box((np.inf, np.inf, np.inf), 0.0, 0.0)
    sides = side * sim.N_root_x, side * sim.N_root_y, side * sim.N_root_z
    boost = 1.5 * sim.OMEGA * sides[0] if sim.boundary == SHEAR_BOUNDARY else 0.0
    return Box(sides, np.fmod(boost * t, sides[1]), boost)


@jit
def _pass(particles: Particles, sim: Sim, control: Any, duties: Duties) -> None:
    team = Team(control.threads, control.pool, record_address(control) + _TALLY)
    control.odd, blocks = False, blocks_in(len(particles) - duties.pulling, _BLOCK)
    in_parallel(team, _move_block, blocks, particles, sim, control, duties)


@jit
def _move_block(
    block: int, _: int, particles: Particles, sim: Sim, control: Any, duties: Duties
) -> None:
    first = duties.pulling + block * _BLOCK
    _move(particles[first : first + _BLOCK], particles[: duties.pulling], sim, control, duties)


@jit
def _move(own: Particles, bodies: Particles, sim: Sim, control: Any, duties: Duties) -> None:
    dt, (width, length, height) = sim.dt, duties.box.sides
    for k in range(len(own)):
        fetch_soon(own, k + _LOOK_AHEAD)
        p = own[k]
        place, velocity, pull = position_of(p), velocity_of(p), (p.ax, p.ay, p.az)
        if duties.opens:
            place, velocity = _drifted(duties.drift, place, velocity)
            p.x, p.y, p.z = place
            p.ax, p.ay, p.az = pull = _pull(bodies, sim, p, -1)
        if duties.closes:
            if not np.isfinite(pull[0] + pull[1] + pull[2]):
                control.odd = True
                pull = pull if duties.opens else _NONE  # a force's fault must not spoil the state
            place, velocity = _drifted(duties.drift, place, plus(velocity, dt, pull))
            p.x, p.y, p.z = place
        if duties.opens or duties.closes:
            p.vx, p.vy, p.vz = velocity
        if duties.checks:
            x, y, z = place
            inside = (abs(x) <= width / 2) & (abs(y) <= length / 2) & (abs(z) <= height / 2)
            finite = np.isfinite(x + y + z + velocity[0] + velocity[1] + velocity[2] + p.m + p.r)
            if not (inside & finite or (finite and _wrap(p, duties.box))):
                control.odd = True


@jit
def _drifted(drift: Drift, place: Vector, velocity: Vector) -> tuple[Vector, Vector]:
    span, omega, sine, versine, omega_z, sine_z, versine_z = drift
    if not omega:
        return plus(place, span, velocity), velocity
    (x, y, z), (vx, vy, vz) = place, velocity
    shear = -1.5 * omega * x
    ahead = vy - shear
    dx = sine / omega * vx + 2 * versine / omega * ahead
    dy = shear * span + (4 * sine / omega - 3 * span) * ahead - 2 * versine / omega * vx
    dz = sine_z / omega_z * vz - versine_z * z
    dvx, dvz = 2 * sine * ahead - versine * vx, -omega_z * sine_z * z - versine_z * vz
    return (x + dx, y + dy, z + dz), (vx + dvx, vy - 2 * omega * dx, vz + dvz)


@jit
def _coast(particles: Particles, drift: Drift) -> None:
    for k in range(len(particles)):
        p = particles[k]
        (p.x, p.y, p.z), (p.vx, p.vy, p.vz) = _drifted(drift, position_of(p), velocity_of(p))


@jit
def _pull(bodies: Particles, sim: Sim, p: Any, itself: int) -> Vector:
    pull = _NONE
    for k in range(len(bodies)):
        if k != itself:
            apart = subtract(position_of(bodies[k]), position_of(p))
            r2 = dot(apart, apart) + sim.softening**2
            pull = plus(pull, sim.G * bodies[k].m / (r2 * np.sqrt(r2)), apart)
    return pull


@jit
def _wrap(p: Any, box: Box) -> bool:
    """Put a particle into the box, unless it is so far away that its state has blown up."""
    width, length, height = box.sides
    if not max(abs(p.x), abs(p.y), abs(p.z)) <= FARTHEST * max(box.sides):
        return False
    turns = _turns(p.x, width)
    p.x, p.y, p.vy = p.x - turns * width, p.y + turns * box.shift, p.vy + turns * box.boost
    p.y, p.z = p.y - _turns(p.y, length) * length, p.z - _turns(p.z, height) * height
    return True


@jit
def _turns(coordinate: float, side: float) -> float:
    outside = abs(coordinate) > side / 2
    return copysign(floor(abs(coordinate) / side + 0.5), coordinate) if outside else 0.0


@jit
def _blame_a_force(particles: Particles, sim: Sim, tables: Tables, half: Drift) -> bool:
    """Tell whether an acceleration is not finite, and find whose, back in the step's middle."""
    if accelerations_are_finite(particles):
        return False
    _coast(particles, _drift_of(sim, tables.control, -half.span))
    tables.control.current_call = first_non_finite_force(particles, sim, tables)
    _coast(particles, half)
    return True

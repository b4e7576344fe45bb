"""The step of one of REBOUND's integrators, with what the plugins need done round it.

Forces get the true time and velocities of their substep, and their net force moves the barycentre,
which the Wisdom-Holman integrators would leave coasting.
"""

import numpy as np

from ringplug.bridge.calling import call_foreign, calls_in
from ringplug.bridge.dispatch import add_forces, check_forces
from ringplug.bridge.kernel_api import particles_of
from ringplug.bridge.layout import PARTICLE, Particles, Sim, Slot
from ringplug.bridge.looking import adopt_particles
from ringplug.bridge.schemes import TRACE_HANDED_OVER, Family
from ringplug.bridge.tables import Helper, Part, Request, Stage, Tables
from ringplug.bridge.upkeep import ask, call_helper, catch_up, felt_count
from ringplug.kernels.compiled import Array, jit
from ringplug.kernels.machine import array_at, call_void, record_address
from ringplug.kernels.vectors import (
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

_NONE = (0.0, 0.0, 0.0)


@jit
def on_stock_step(particles: Particles, sim: Sim, state: int, tables: Tables) -> None:
    if not catch_up(sim, tables):
        return
    scheme, dt = tables.scheme, sim.dt
    _notice_changes(sim, tables)
    if scheme.family == Family.MERCURIUS and not scheme.safe:
        # It forgets to leave the inertial frame again after it has been synchronised.
        afresh = sim.did_modify_particles or array_at(scheme.own_count, np.int64, 1)[0] < sim.N
        if sim.is_synchronized and not afresh:
            call_void(scheme.transform, (record_address(sim), state))
    elif scheme.family == Family.JANUS:
        sim.dt_last_done = dt  # it never says so itself
    shortened = scheme.keeps and not sim.is_synchronized and abs(dt - scheme.dt) > 1e-9 * abs(dt)
    scheme.dt, scheme.exposed = dt, False
    _run(sim, state, tables, Slot.STEP, Part.OPENING if sim.is_synchronized else Part.CONTINUING)
    sim.did_modify_particles = False
    if scheme.family == Family.TRACE:
        _move_barycentre(sim, dt, tables)
        if len(calls_in(tables, Stage.COLLIDE, Stage.COLLIDE)):
            # It takes no notice of radii, and would miss bodies that touch outside an encounter.
            sim.N_targets = sim.N_active if sim.N_active <= sim.N else sim.N
    if tables.control.spins_changed:
        ask(tables, Request.COUNT_SPINS)
    call_helper(sim, tables, Helper.MEGNO)
    call_helper(sim, tables, Helper.LOOK)
    if shortened and not scheme.warned:
        scheme.warned = True
        raise UserWarning(
            "with keep_unsynchronized, REBOUND misplaces the particles after a step of another "
            "length. Use model.run, or sim.integrate(t, exact_finish_time=0)."
        )


@jit
def on_stock_synchronize(particles: Particles, sim: Sim, state: int, tables: Tables) -> None:
    # Asked for nothing, SABA may read an array that it lacks, and JANUS undoes all changes.
    if sim.is_synchronized or not catch_up(sim, tables):
        return
    _notice_changes(sim, tables)
    if not sim.is_synchronized:
        _run(sim, state, tables, Slot.SYNCHRONIZE, Part.CLOSING)
        tables.scheme.exposed = True


@jit
def _notice_changes(sim: Sim, tables: Tables) -> None:
    """These would go on from their own array, though particles have come or gone."""
    scheme = tables.scheme
    if sim.did_modify_particles and (
        scheme.family == Family.JANUS or (scheme.keeps and scheme.exposed)
    ):
        adopt_particles(sim, scheme)


@jit
def _run(sim: Sim, state: int, tables: Tables, slot: Slot, part: Part) -> None:
    scheme = tables.scheme
    scheme.start, scheme.opening = sim.t, True
    scheme.first_kick = scheme.next_kick = tables.part_starts[part.value]
    scheme.end_kick = tables.part_starts[part.value + 1]
    if tables.slots[slot.value].foreign:
        call_void(tables.slots[slot.value].foreign, (record_address(sim), state))
    scheme.end_kick = 0


@jit
def on_stock_forces(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """The user's own forces come last, and find all as REBOUND left it."""
    if not catch_up(sim, tables):
        return
    scheme, told = tables.scheme, sim.t
    within = scheme.end_kick > 0  # anybody may ask for the accelerations between steps
    if not tables.slots[Slot.STEP.value].ours:
        scheme.start = tables.control.last_time
        within = told == scheme.start + sim.dt / 2 != scheme.start
    if scheme.next_kick >= scheme.end_kick:  # TRACE may take its step twice
        scheme.next_kick = scheme.first_kick
    kick, first = tables.kicks[scheme.next_kick], scheme.opening
    scheme.next_kick, scheme.opening = scheme.next_kick + 1, False
    handed_over = (
        scheme.family == Family.TRACE and array_at(scheme.mode, np.int32, 1)[0] == TRACE_HANDED_OVER
    )
    if within and not handed_over:
        sim.t = scheme.start + kick.time * sim.dt
    coasting = within and scheme.family != Family.INERTIAL and scheme.family != Family.JANUS
    stale = within and tables.helpers[Helper.FRESH_VELOCITIES.value].entry
    if stale:
        call_helper(sim, tables, Helper.FRESH_VELOCITIES)
    before = _total_force(particles, sim) if coasting else _NONE
    add_forces(sim, tables)
    sim.t = told
    if stale:
        call_helper(sim, tables, Helper.OLD_VELOCITIES)
    check_forces(particles, sim, tables)
    if coasting:
        net = subtract(_total_force(particles, sim), before)
        if net != _NONE or scheme.family == Family.TRACE:
            _give_to_barycentre(particles, sim, net, kick.weight * sim.dt, first, tables)
    call_foreign(sim, tables, Slot.FORCES)


@jit
def _total_force(particles: Particles, sim: Sim) -> Vector:
    force = _NONE
    for i in range(felt_count(sim)):
        p = particles[i]
        force = plus(force, p.m, (p.ax, p.ay, p.az))
    return force


@jit
def _give_to_barycentre(
    particles: Particles, sim: Sim, force: Vector, span: float, first: bool, tables: Tables
) -> None:
    """Left in the particles' accelerations, it would count as a pull of the star."""
    scheme, mass = tables.scheme, 0.0
    for i in range(felt_count(sim)):
        mass += particles[i].m
    net = scaled(1 / mass, force) if mass else _NONE
    if scheme.family == Family.TRACE:  # it may take a step back, so this waits for the end
        set_row(tables.net_accelerations, 0 if first else 1, net)
    for i in range(len(particles)):
        p = particles[i]
        p.ax, p.ay, p.az = subtract((p.ax, p.ay, p.az), net)
    if scheme.own_particles:
        centre = array_at(array_at(scheme.own_particles, np.int64, 1)[0], PARTICLE, 1)[0]
        centre.vx, centre.vy, centre.vz = plus(velocity_of(centre), span, net)
    elif scheme.barycentre_velocity:
        velocity = array_at(scheme.barycentre_velocity, np.float64, 3)
        for axis in range(3):
            velocity[axis] += span * net[axis]


@jit
def _move_barycentre(sim: Sim, dt: float, tables: Tables) -> None:
    """By the net accelerations at both ends of the step, as velocity Verlet would."""
    first, last = row_of(tables.net_accelerations, 0), row_of(tables.net_accelerations, 1)
    if first == last == _NONE:
        return
    particles = particles_of(sim)
    for i in range(len(particles)):
        p = particles[i]
        p.x, p.y, p.z = plus(position_of(p), dt * dt / 2, first)
        p.vx, p.vy, p.vz = plus(velocity_of(p), dt / 2, add(first, last))


@jit
def _stash(sim: Sim, tables: Tables) -> Array:
    return array_at(tables.scheme.stash, np.float64, 6 * sim.N).reshape((2 * sim.N, 3))


@jit
def fresh_velocities(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """After their first kick, WHFast and SABA bring only the positions up to date."""
    scheme, stash = tables.scheme, _stash(sim, tables)
    for i in range(len(particles)):
        set_row(stash, 2 * i, position_of(particles[i]))
        set_row(stash, 2 * i + 1, velocity_of(particles[i]))
    own = array_at(scheme.own_particles, np.int64, 1)[0]
    call_void(scheme.transform, (record_address(sim), own, scheme.coordinates))
    for i in range(len(particles)):  # the lazy kernel has displaced them on purpose
        p = particles[i]
        p.x, p.y, p.z = row_of(stash, 2 * i)


@jit
def old_velocities(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    stash = _stash(sim, tables)
    for i in range(len(particles)):
        p = particles[i]
        p.vx, p.vy, p.vz = row_of(stash, 2 * i + 1)

"""What runs in each of REBOUND's callbacks: the plugins' calls, and any callback found there."""

from typing import Any

from ringplug.bridge.calling import (
    TIMED_EVERY,
    call_foreign,
    calls_in,
    run_call,
    run_stages,
)
from ringplug.bridge.columns import fill_rows, remove_row
from ringplug.bridge.entries import FAILED
from ringplug.bridge.kernel_api import clear_accelerations, particles_of
from ringplug.bridge.layout import (
    PARTICLE,
    STATUS_ERROR,
    STATUS_LAST_STEP,
    STATUS_NO_PARTICLES,
    STATUS_STOPPED,
    WRAPPING_BOUNDARIES,
    Particles,
    Sim,
    Slot,
)
from ringplug.bridge.tables import MANY_PARTICLES, NOBODY, Helper, Request, Stage, Tables
from ringplug.bridge.upkeep import (
    accelerations_are_finite,
    ask,
    call_helper,
    catch_up,
    cover_rows,
    drop_stale_predictions,
    error_is_queued,
    fold_into_box,
    notice_settings,
    reclaim_slots,
    state_is_finite,
)
from ringplug.declare.errors import SetupError
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import call_void, clock, record_address

# Plugins' results are checked at once. This catches what REBOUND's own arithmetic may do.
_STATE_CHECKED_EVERY = 32
_PARTICLE_SIZE = PARTICLE.itemsize


@jit
def first_non_finite_force(particles: Particles, sim: Sim, tables: Tables) -> int:
    """Replay the forces one by one. It leaves no acceleration, so the state stays finite."""
    clear_accelerations(particles)
    for index in calls_in(tables, Stage.PREPARE, Stage.FORCE):
        run_call(sim, tables, index, 0)
        finite = accelerations_are_finite(particles)
        clear_accelerations(particles)
        if not finite:
            return index if state_is_finite(particles) else NOBODY
    return NOBODY


@jit
def add_forces(sim: Sim, tables: Tables) -> None:
    control, count = tables.control, sim.N
    control.in_forces = True
    call_helper(sim, tables, Helper.VARY)
    for index in calls_in(tables, Stage.PREPARE, Stage.FORCE):
        failed = run_call(sim, tables, index, 0) == FAILED
        if control.meddled or count != sim.N:
            control.current_call, control.meddled = index, True
        if failed or control.meddled:
            break
    control.in_forces = False


@jit
def check_forces(particles: Particles, sim: Sim, tables: Tables) -> None:
    if tables.control.meddled:
        ask(tables, Request.RESTORE_PARTICLES)
        raise SetupError(
            "a force may not add or remove particles, as the integrator is in the middle of its "
            "step. Do that in an Operator"
        )
    if not (tables.control.checks_later or accelerations_are_finite(particles)):
        tables.control.current_call = first_non_finite_force(particles, sim, tables)
        raise FloatingPointError("an acceleration is not finite")


@jit
def on_forces(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    if catch_up(sim, tables):
        add_forces(sim, tables)
        check_forces(particles, sim, tables)
        call_foreign(sim, tables, Slot.FORCES)


@jit
def on_step(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """That of an integrator plugin, which need not say how long its step was."""
    if not catch_up(sim, tables):
        return
    start, dt, index = sim.t, sim.dt, tables.stage_starts[Stage.STEP.value]
    sim.dt_last_done = dt
    if run_call(sim, tables, index, 0) == FAILED:
        return
    if sim.t == start != start + dt and sim.dt == dt and sim.status < 0:
        tables.control.current_call = index
        raise SetupError("its step must advance sim.t")
    if sim.dt_last_done == dt and abs(sim.t - start - dt) > 1e-15 * (abs(start) + abs(dt)):
        sim.dt_last_done = sim.t - start
    sim.did_modify_particles = False
    if tables.control.spins_changed:
        ask(tables, Request.COUNT_SPINS)
    call_helper(sim, tables, Helper.LOOK)


@jit
def on_synchronize(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    if not sim.is_synchronized and catch_up(sim, tables):
        run_stages(sim, tables, Stage.SYNCHRONIZE, Stage.SYNCHRONIZE)


@jit
def on_post_step(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    call_foreign(sim, tables, Slot.POST_STEP)
    if sim.t == tables.control.last_time:  # an adaptive integrator rejected the step
        return
    control, culprit = tables.control, _operate(sim, tables)
    if culprit == NOBODY and (control.wrapped or _survey_finds_no_fault(sim, tables, True)):
        if sim.boundary in WRAPPING_BOUNDARIES:
            control.boundary, sim.boundary = sim.boundary, 0  # until the heartbeat, which is next
        return
    far = fold_into_box(particles_of(sim), sim)  # even after a failure, as the boundary comes next
    if culprit != NOBODY or (far and not state_is_finite(particles_of(sim))):
        control.current_call = culprit
        raise FloatingPointError("a particle's state is not finite")
    if far:
        raise FloatingPointError(
            "a particle has crossed the box over 10,000 times in one step, so the state has blown "
            "up. Check the units, sim.dt and sim.softening"
        )


@jit
def _survey_finds_no_fault(sim: Sim, tables: Tables, wrap: bool) -> bool:
    """Check many particles on all threads, and perhaps apply the boundary. False if not tried."""
    if not (tables.control.shares_step and sim.N >= MANY_PARTICLES):
        return False
    call_helper(sim, tables, Helper.SURVEY, wrap)
    return not tables.control.odd


@jit
def _is_finite(sim: Sim, tables: Tables) -> bool:
    return _survey_finds_no_fault(sim, tables, False) or state_is_finite(particles_of(sim))


@jit
def _operate(sim: Sim, tables: Tables) -> int:
    """Return the call that has left a particle not finite, or NOBODY."""
    sim.did_modify_particles = False
    for index in calls_in(tables, Stage.OPERATE, Stage.OPERATE):
        if not catch_up(sim, tables) or run_call(sim, tables, index, 0) == FAILED:
            return NOBODY
        if not (tables.traits[index].only_fields or _is_finite(sim, tables)):
            return index
    tables.control.modified = sim.did_modify_particles
    return NOBODY


@jit
def on_added(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """Give a kernel's new particle its rows at once, so that the kernel can write to them."""
    control = tables.control
    if control.current_call != NOBODY and not control.in_forces:
        if control.capacity >= sim.N:
            fill_rows(tables, sim.N)
        elif tables.traits[control.current_call].is_source:
            sim.N -= 1  # on which `add_particle` ends the kernel
            raise SetupError(
                "it has added more particles in one call than its fields have rows for. Say how "
                "many it may add with context.make_room(count)"
            )
    call_foreign(sim, tables, Slot.ADDED)


@jit
def on_will_remove(particles: Particles, sim: Sim, index: int, tables: Tables) -> None:
    """A second chance to hear of a removal: REBOUNDx takes over the callback that reports it."""
    reclaim_slots(sim, tables)
    if tables.control.in_forces:  # it cannot be stopped, but it will be undone
        if not tables.control.meddled:
            ask(tables, Request.SAVE_PARTICLES)
        tables.control.meddled = True
    elif tables.slots[Slot.WILL_REMOVE.value].foreign:
        call_void(tables.slots[Slot.WILL_REMOVE.value].foreign, (record_address(sim), index))


@jit
def on_removed(particles: Particles, sim: Sim, particle_address: int, tables: Tables) -> None:
    control = tables.control
    if control.in_forces:
        return
    if tables.slots[Slot.REMOVED.value].foreign:
        call_void(tables.slots[Slot.REMOVED.value].foreign, (particle_address,))
    row = (particle_address - sim.particles) // _PARTICLE_SIZE
    if row < control.rows:
        call_helper(sim, tables, Helper.LOG, row)
    if row < control.rows + control.born:  # one that was only just added may have no row
        remove_row(tables, row)
    control.stale |= control.follows_particles
    control.spins_changed = sim.extras and sim.N_odes
    after_a_step = sim.t != control.last_time and sim.status < 0 and not sim.map
    if after_a_step and not sim.is_synchronized and tables.slots[Slot.STEP.value].foreign:
        raise UserWarning(
            "REBOUND has removed a particle while its integrator was not synchronised, which "
            "spoils the other orbits. Set sim.integrator.safe_mode to 1, or attach a rule or "
            "RemoveDistant."
        )


@jit
def on_heartbeat(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """REBOUND calls this before the first step of an integration, and after every step."""
    control, timed_before = tables.control, tables.control.timed_seconds
    if control.boundary:
        sim.boundary, control.boundary = control.boundary, 0
    starting = sim.steps_done == control.last_step
    stepped = not starting and sim.t != control.last_time
    step_start, control.last_step, control.last_time = control.last_time, sim.steps_done, sim.t
    sim.did_modify_particles |= control.modified
    control.modified = control.in_forces = control.meddled = control.wrapped = False
    control.current_call = NOBODY  # a failure may have left these set
    if sim.status < 0:
        control.failed = False
    if stepped and len(calls_in(tables, Stage.SEARCH, Stage.SEARCH)) and not control.failed:
        reclaim_slots(sim, tables)
        if catch_up(sim, tables):
            control.search_step, control.search_time = sim.steps_done, step_start
            run_stages(sim, tables, Stage.SEARCH, Stage.SEARCH)
            control.search_time = sim.t
    if control.promotions:
        ask(tables, Request.PROMOTE)
    call_foreign(sim, tables, Slot.HEARTBEAT)
    reclaim_slots(sim, tables)
    # Only the user's code changes settings: between integrations, or in a callback.
    notice_settings(sim, tables, starting or _has_callbacks(sim, tables))
    fit = not control.failed and catch_up(sim, tables)
    if fit and (control.spins_changed or (starting and sim.extras and sim.N_odes)):
        fit = ask(tables, Request.COUNT_SPINS)
    if control.sei and sim.OMEGAZ == 0:  # which means that, but kernels would read it as it is
        sim.OMEGAZ = sim.OMEGA
    if fit and stepped:
        run_stages(sim, tables, Stage.MONITOR, Stage.MONITOR)
        fit = cover_rows(sim, tables)
        control.timed_in_heartbeat += control.timed_seconds - timed_before
        control.timed_steps += control.steps % TIMED_EVERY == 0
        control.steps += 1
    elif fit and starting:
        for index in calls_in(tables, Stage.MONITOR, Stage.MONITOR):
            if tables.traits[index].at_start and fit:
                fit = run_call(sim, tables, index, 0) != FAILED and cover_rows(sim, tables)
    drop_stale_predictions(sim, tables, stepped)
    if tables.scheme.looking:
        call_helper(sim, tables, Helper.SETTLE)
    if control.threads:
        _time_step(control, stepped)
    if not fit:
        return
    due = control.steps % _STATE_CHECKED_EVERY == 0 or sim.status == STATUS_LAST_STEP
    if due and not _is_finite(sim, tables):
        raise FloatingPointError("a particle's state is not finite")
    if control.steering and sim.status < 0:
        _steer(sim, tables)


@jit
def _time_step(control: Any, stepped: bool) -> None:
    now = clock()
    if stepped:
        control.serial_seconds += max(now - control.step_began - control.loop_seconds, 0.0)
        control.shared_work += control.loop_work
    control.step_began, control.loop_seconds, control.loop_work = now, 0.0, 0.0


@jit
def _has_callbacks(sim: Sim, tables: Tables) -> bool:
    post_step = tables.slots[Slot.POST_STEP.value]
    return bool(
        tables.slots[Slot.HEARTBEAT.value].foreign
        or sim.pre_timestep_modifications
        or sim.post_timestep_modifications != post_step.ours
        or post_step.foreign
    )


@jit
def _steer(sim: Sim, tables: Tables) -> None:
    """Pause before a step would pass the next record, and let Python look in now and then."""
    control = tables.control
    if error_is_queued(sim):
        sim.status = STATUS_ERROR
    elif sim.N == 0:
        sim.status = STATUS_NO_PARTICLES
    elif (sim.t + sim.dt - control.target) / sim.dt > control.slack:
        control.paused, sim.status = True, STATUS_STOPPED
    elif clock() >= control.next_poll:
        ask(tables, Request.POLL)


@jit
def on_refresh(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """Not a callback: Python runs this before it reads the fields."""
    reclaim_slots(sim, tables)
    cover_rows(sim, tables)

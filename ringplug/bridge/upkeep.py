"""Compiled checks that the model still matches a simulation which anyone may have changed."""

import numpy as np

from ringplug.bridge.columns import append_rows
from ringplug.bridge.layout import (
    CUSTOM_GRAVITY,
    MESSAGE_QUEUE_LENGTH,
    WRAPPING_BOUNDARIES,
    Particles,
    Sim,
)
from ringplug.bridge.tables import MANY_PARTICLES, NOBODY, THE_NEWBORN, Helper, Request, Tables
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import array_at, call_int, record_address

_ERROR_MARK = ord("e")
FARTHEST = 10_000  # boxes


@jit
def reclaim_slots(sim: Sim, tables: Tables) -> None:
    """Take back any callback that was replaced, and call the newcomer from ours."""
    for index in range(len(tables.slots)):
        slot = tables.slots[index]
        place = array_at(record_address(sim) + slot.offset, np.int64, 1)
        if slot.ours and place[0] != slot.ours:
            slot.foreign = place[0]
            place[0] = slot.ours
            tables.control.stale = True


@jit
def notice_settings(sim: Sim, tables: Tables, every_one: bool) -> None:
    control = tables.control
    if (
        sim.integrator_name != control.integrator_name
        or sim.G != control.G
        or (sim.gravity == CUSTOM_GRAVITY and not control.hybrid)
    ):
        control.stale = True
    # A stale list may point into the state of an integrator that is gone.
    for index in range(control.watched_count if every_one and not control.stale else 0):
        watched = tables.watched[index]
        control.stale |= array_at(watched.address, np.int32, 1)[0] != watched.value
    if control.velocity_dependent:
        sim.force_is_velocity_dependent = True


@jit
def ask(tables: Tables, request: Request) -> bool:
    """Whether Python did as asked. If not, it has reported why."""
    return call_int(tables.control.service, (request.value,)) == 0


@jit
def call_helper(sim: Sim, tables: Tables, which: Helper, extra: int = 0) -> None:
    helper = tables.helpers[which.value]
    if helper.entry:
        words = record_address(sim), helper.arguments, extra, tables.control.report
        call_int(helper.entry, words)


@jit
def cover_rows(sim: Sim, tables: Tables) -> bool:
    """Extend the fields over any new particles. False if they cannot follow."""
    control, rows = tables.control, sim.N
    if rows == control.rows:
        return True
    if not control.rows < rows <= control.capacity and not ask(tables, Request.REBIND):
        return False
    control.stale |= control.rows < MANY_PARTICLES <= rows
    append_rows(tables, rows)
    call_helper(sim, tables, Helper.LOG, THE_NEWBORN)
    control.adder = NOBODY
    crowded = control.spare > 0 and control.capacity - rows < max(control.spare, rows)
    control.stale |= control.follows_particles | crowded
    return True


@jit
def catch_up(sim: Sim, tables: Tables) -> bool:
    """Whether the calls are fit to run, after bringing them up to date."""
    return cover_rows(sim, tables) and (not tables.control.stale or ask(tables, Request.REBIND))


@jit
def drop_stale_predictions(sim: Sim, tables: Tables, stepped: bool) -> None:
    """After particles have come or gone, IAS15 would give each another's, and its step collapse."""
    scheme, now = tables.scheme, (sim.N, tables.control.next_id)
    if stepped and scheme.predictions and now != (scheme.known_count, scheme.known_id):
        array_at(scheme.predictions, np.int64, 1)[0] = 0
    scheme.known_count, scheme.known_id = now


@jit
def felt_count(sim: Sim) -> int:
    """How many particles, from the first, have a share in the barycentre."""
    return int(sim.N if sim.N_active < 0 or sim.testparticle_type else min(sim.N_active, sim.N))


@jit
def accelerations_are_finite(particles: Particles) -> bool:
    total = 0.0
    for i in range(len(particles)):
        p = particles[i]
        total += p.ax + p.ay + p.az
    return bool(np.isfinite(total))


@jit
def state_is_finite(particles: Particles) -> bool:
    total = 0.0
    for i in range(len(particles)):
        p = particles[i]
        total += p.x + p.y + p.z + p.vx + p.vy + p.vz + p.m + p.r
    return bool(np.isfinite(total))


@jit
def fold_into_box(particles: Particles, sim: Sim) -> bool:
    """Whether any was so far out that REBOUND, which goes back a box at a time, would hang."""
    far, side = False, sim.root_size
    limit = FARTHEST * side * max(sim.N_root_x, sim.N_root_y, sim.N_root_z)
    for i in range(len(particles) if sim.boundary in WRAPPING_BOUNDARIES and limit > 0 else 0):
        p = particles[i]
        if (abs(p.x) > limit) | (abs(p.y) > limit) | (abs(p.z) > limit):
            p.x, p.y, p.z = np.fmod(p.x, side), np.fmod(p.y, side), np.fmod(p.z, side)
            far = True
    return far


@jit
def error_is_queued(sim: Sim) -> bool:
    """``reb_simulation_steps`` would go on regardless of REBOUND's own error messages."""
    if sim.messages:
        messages = array_at(sim.messages, np.int64, MESSAGE_QUEUE_LENGTH)
        for index in range(MESSAGE_QUEUE_LENGTH):
            if messages[index] and array_at(messages[index], np.uint8, 1)[0] == _ERROR_MARK:
                return True
    return False

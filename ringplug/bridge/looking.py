"""Showing the plugins the true particles between two steps, without disturbing the integrator.

`look` synchronises it. If nobody has changed a particle by the time of `settle`, that takes the
synchronisation back, and the run goes on bit for bit as if nobody had looked. Otherwise the
integrator starts afresh from the particles.
"""

from typing import Any

import numpy as np

from ringplug.bridge.layout import PARTICLE, Particles, Sim, Slot
from ringplug.bridge.schemes import Family
from ringplug.bridge.tables import Tables
from ringplug.bridge.upkeep import catch_up
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import array_at, call_void, record_address

_WORDS = PARTICLE.itemsize // 8


@jit
def look(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    if not catch_up(sim, tables):
        return
    scheme = tables.scheme
    # For the user's own post-step callback, REBOUND synchronises in any case.
    for_good = tables.slots[Slot.POST_STEP.value].foreign and not scheme.keeps
    scheme.undo = scheme.undoable and not sim.is_synchronized and not for_good
    if scheme.undo and scheme.keep_flag:
        keep = array_at(scheme.keep_flag, np.int32, 1)
        keep[0] = True
        call_void(tables.control.synchronize, (record_address(sim),))
        keep[0], sim.is_synchronized, scheme.exposed = scheme.keeps, True, False
    else:
        if scheme.undo:
            _copy(sim.particles, scheme.lagging, sim.N * _WORDS)
            if scheme.barycentre_velocity:
                _copy(scheme.barycentre_velocity, scheme.lagging + 8 * sim.N * _WORDS, 3)
        call_void(tables.control.synchronize, (record_address(sim),))
    if scheme.undo or scheme.own_particles or scheme.family == Family.JANUS:
        _copy(sim.particles, scheme.shown, sim.N * _WORDS)
        scheme.looking, scheme.shown_count = True, sim.N


@jit
def settle(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    scheme = tables.scheme
    scheme.looking = False
    if sim.did_modify_particles or scheme.shown_count != sim.N or _differ(particles, scheme.shown):
        adopt_particles(sim, scheme)
    elif scheme.undo:
        sim.is_synchronized = False
        if not scheme.keep_flag:
            _copy(scheme.lagging, sim.particles, sim.N * _WORDS)
        if scheme.barycentre_velocity:
            _copy(scheme.lagging + 8 * sim.N * _WORDS, scheme.barycentre_velocity, 3)


@jit
def adopt_particles(sim: Sim, scheme: Any) -> None:
    """Have the integrator go on from the particles, and not from an array of its own."""
    sim.is_synchronized = True
    if scheme.family == Family.WISDOM_HOLMAN:
        sim.did_modify_particles = True
    elif scheme.family == Family.JANUS:
        array_at(scheme.own_count, np.int64, 1)[0] = 0


@jit
def _copy(source: int, target: int, words: int) -> None:
    old, new = array_at(source, np.int64, words), array_at(target, np.int64, words)
    for k in range(words):
        new[k] = old[k]


@jit
def _differ(particles: Particles, address: int) -> bool:
    count = len(particles) * _WORDS
    now, then = array_at(particles.ctypes.data, np.int64, count), array_at(address, np.int64, count)
    for k in range(count):  # noqa: SIM110, as numba has no generator expressions
        if now[k] != then[k]:
            return True
    return False

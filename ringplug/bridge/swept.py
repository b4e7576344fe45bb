"""The contacts of a search along lines, each at its first touch, and the earliest first."""

from math import sqrt
from typing import Any

import numpy as np

from ringplug.bridge.contacts import deliver_with_care, is_wanted
from ringplug.bridge.entries import FAILED
from ringplug.bridge.kernel_api import KEEP_BOTH, contacts_of, particles_of, remove_as_told
from ringplug.bridge.layout import LINE_TREE_SEARCH, Contact, Particles, Sim
from ringplug.bridge.tables import Tables
from ringplug.bridge.upkeep import catch_up
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import record_address
from ringplug.kernels.vectors import add, dot, position_of, scaled, subtract, velocity_of


@jit
def on_swept_contact(particles: Particles, sim: Sim, _: int, tables: Tables) -> int:
    """REBOUND's list is in random order, so its first contact sets off the whole of it."""
    if not catch_up(sim, tables):
        return KEEP_BOTH
    contacts, swept = contacts_of(sim), _time_swept(sim, tables)
    if sim.collision == LINE_TREE_SEARCH:
        _strike_repeats(contacts, sim.N)
    found = _in_order(particles, sim, contacts, swept, tables)
    # For how long each particle has been on its present path, by its index before any removal.
    straight, outcome = np.full(sim.N, abs(swept)), KEEP_BOTH
    for k in range(len(contacts)):
        contact, i, j = contacts[k], found[k].i, found[k].j
        if contact.i < 0 or outcome == FAILED:
            continue
        window = np.copysign(min(straight[i], straight[j]), swept)
        ago = _time_since_touch(particles_of(sim), sim, contact, window)
        if not np.isnan(ago):
            before = _velocities(sim, contact)
            outcome = deliver_with_care(sim, record_address(contact), ago, tables)
            if outcome != KEEP_BOTH or contact.i < 0 or _velocities(sim, contact) != before:
                straight[i] = straight[j] = abs(ago)
            if outcome != FAILED:
                remove_as_told(sim, contact, outcome, contacts[k + 1 :])
    sim.N_collisions = 0
    return FAILED if outcome == FAILED else KEEP_BOTH


@jit
def _velocities(sim: Sim, contact: Contact) -> Any:
    particles = particles_of(sim)
    return velocity_of(particles[contact.i]), velocity_of(particles[contact.j])


@jit
def _time_swept(sim: Sim, tables: Tables) -> float:
    """The paths are known only since the step's start, or since an earlier search in it."""
    control = tables.control
    since = control.search_time if control.search_step == sim.steps_done else control.last_time
    control.search_time, control.search_step = sim.t, sim.steps_done
    return float(np.copysign(min(abs(sim.t - since), abs(sim.dt_last_done)), sim.dt))


@jit
def _in_order(particles: Particles, sim: Sim, contacts: Any, swept: float, tables: Tables) -> Any:
    """Sort them, strike out those that are not wanted, and return a copy."""
    lateness = np.ones(len(contacts))
    for k in range(len(contacts)):
        contact = contacts[k]
        if contact.i < 0 or not is_wanted(particles, sim, contact, tables):
            contact.i = contact.j = -1
        else:
            ago = _time_since_touch(particles, sim, contact, swept)
            lateness[k] = 1.0 if np.isnan(ago) else -abs(ago)
    shuffled = contacts.copy()
    order = np.argsort(lateness)
    for k in range(len(contacts)):
        contacts[k] = shuffled[order[k]]
    return contacts.copy()


@jit
def _time_since_touch(particles: Particles, sim: Sim, contact: Contact, window: float) -> float:
    """Along straight lines, as the search saw them. NaN if they have only been parting."""
    a, b = particles[contact.i], particles[contact.j]
    ghost = contact.ghost_x, contact.ghost_y, contact.ghost_z
    ghost_velocity = contact.ghost_vx, contact.ghost_vy, contact.ghost_vz
    apart = subtract(add(position_of(a), ghost), position_of(b))
    velocity = subtract(add(velocity_of(a), ghost_velocity), velocity_of(b))
    way = scaled(window, velocity)
    gap2, parting, way2 = dot(apart, apart) - (a.r + b.r) ** 2, dot(apart, way), dot(way, way)
    if not way2:
        return 0.0 if gap2 <= 0 and dot(apart, velocity) * sim.dt <= 0 else np.nan
    # In shares of the way, counted back from its end.
    closest, half_chord2 = parting / way2, (parting / way2) ** 2 - gap2 / way2
    touch = closest + sqrt(max(half_chord2, 0.0))
    if half_chord2 < 0 or touch < 0 or closest > 1:
        return np.nan
    if touch > 1 and closest <= 0:  # they rest on each other
        return 0.0
    return float(min(touch, 1.0) * window)


@jit
def _strike_repeats(contacts: Any, particle_count: int) -> None:
    """Either of two bodies may find the other, or both. The first report of each pair stays."""
    seen = np.full(2 * len(contacts) + 1, -1)
    for k in range(len(contacts)):
        contact = contacts[k]
        pair = min(contact.i, contact.j) * particle_count + max(contact.i, contact.j)
        place = pair % len(seen)
        while seen[place] >= 0 and seen[place] != pair:
            place = (place + 1) % len(seen)
        if seen[place] == pair:
            contact.i = contact.j = -1
        seen[place] = pair

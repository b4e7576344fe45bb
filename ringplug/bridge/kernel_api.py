"""What a plugin's kernel may ask of REBOUND. Each works compiled and from plain Python."""

from typing import Any

import numpy as np

from ringplug.bridge.energy import energy_among
from ringplug.bridge.intrinsics import (
    call_real,
    call_resolver,
    reb_add_particle,
    reb_remove_particle,
)
from ringplug.bridge.layout import (
    CONTACT,
    PARTICLE,
    STATUS_COLLISION,
    STATUS_ERROR,
    Contact,
    Particles,
    Sim,
    Slot,
)
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import array_at, call_void, prefetch, record_address
from ringplug.kernels.vectors import Vector

# What a collision rule returns. They are REBOUND's own codes.
KEEP_BOTH = 0
REMOVE_I = 1
REMOVE_J = 2
REMOVE_BOTH = 3

# Contacts come in random order, so their particles are fetched this many contacts ahead.
_LOOK_AHEAD = 10
_PARTICLE_SIZE = PARTICLE.itemsize
_WORD, _CACHE_LINE, _LAST_COLUMN = 8, 64, _PARTICLE_SIZE - 32  # bytes


@jit
def particles_of(sim: Sim) -> Particles:
    """The particles as they are now, after a call that may have added or removed some."""
    return array_at(sim.particles, PARTICLE, sim.N)


@jit
def active_count(sim: Sim) -> int:
    """How many particles, from the first, pull on all the others."""
    return int(sim.N if sim.N_active < 0 else min(sim.N_active, sim.N))


@jit
def clear_accelerations(particles: Particles) -> None:
    """For integrators: set all accelerations to 0."""
    for i in range(len(particles)):
        p = particles[i]
        p.ax = p.ay = p.az = 0.0


@jit
def fetch_soon(particles: Particles, index: int | np.integer[Any]) -> None:
    """Ask the processor for a particle that a loop in random order will need some turns later.

    It takes a field too, or any array with a row for each particle.
    """
    start = np.int64(particles.ctypes.data) + np.int64(index) * particles.strides[0]
    size = particles.itemsize if particles.ndim == 1 else particles.strides[0]
    prefetch(start)
    if size > _WORD:
        prefetch(start + min(size - _WORD, _CACHE_LINE))
    if size == _PARTICLE_SIZE:
        prefetch(start + _LAST_COLUMN)


@jit
def apply_forces(sim: Sim) -> None:
    """For integrators: add every attached force, and the user's own, to the accelerations."""
    if sim.additional_forces:
        call_void(sim.additional_forces, (record_address(sim),))


@jit
def limit_step(sim: Sim, longest: float) -> None:
    """For a monitor, where ``context.adapts_step``: make the next step no longer than this."""
    if abs(sim.dt) > longest:
        sim.dt = np.copysign(longest, sim.dt)


@jit
def add_particle(sim: Sim, position: Vector, velocity: Vector, m: float, r: float) -> int:
    """Add a particle at the end, and return its index, at which its fields can be set.

    The array of particles may move, so get it again with `particles_of`.
    """
    index = int(sim.N)
    # REBOUND would refuse a place outside the box, from which its boundary takes a particle back.
    boundary, sim.boundary = sim.boundary, 0
    reb_add_particle(record_address(sim), (*position, *velocity, m, r))
    sim.boundary = boundary
    if index == sim.N and sim.status == STATUS_ERROR:
        raise RuntimeError("the particle could not be added")
    return index


@jit
def remove_particle(sim: Sim, index: int) -> bool:
    """Those after it move down by one. A collision rule must use its return value instead."""
    if sim.track_energy_offset and 0 <= index < sim.N and not sim.N_var:
        particles, active = particles_of(sim), active_count(sim)
        sim.energy_offset += energy_among(
            sim, particles[index], index < active, particles, active, (index, index)
        )
    return bool(reb_remove_particle(record_address(sim), index) == 0)


@jit
def remove_particles(sim: Sim, table: Any, indices: Any) -> None:
    """Remove many in one pass. ``indices`` must rise, and ``table`` is ``context.fields.table``."""
    if not len(indices):
        return
    # REBOUND shifts all the rest for each removal, so they are first moved to the end. That would
    # mislead an integrator that keeps its own list, and the count of active particles.
    gathered = (
        not table.slots[Slot.WILL_REMOVE.value].foreign
        and sim.N_active <= indices[0]
        and table.control.rows == sim.N
    )
    if gathered:
        _move_to_end(sim.particles, _PARTICLE_SIZE // 8, sim.N, indices)
        for field in range(table.control.field_count):
            _move_to_end(table.columns[field].address, table.columns[field].width, sim.N, indices)
    for k in range(len(indices) - 1, -1, -1):
        remove_particle(sim, sim.N - 1 if gathered else indices[k])


@jit
def _move_to_end(address: int, width: int, count: int, indices: Any) -> None:
    """The other rows keep their order."""
    words = array_at(address, np.int64, count * width)
    for k in range(len(indices)):
        end = indices[k + 1] if k + 1 < len(indices) else count
        source, target = words[(indices[k] + 1) * width :], words[(indices[k] - k) * width :]
        for word in range((end - indices[k] - 1) * width):
            target[word], source[word] = source[word], target[word]


@jit
def resolve_contact(sim: Sim, contact: Contact) -> int:
    """Hand one contact to the collision rule, and return whom the caller must remove."""
    if not sim.collision_resolve:
        sim.status = STATUS_COLLISION  # as REBOUND does with no resolver
        return KEEP_BOTH
    return int(call_resolver(sim.collision_resolve, record_address(sim), record_address(contact)))


@jit
def restitution_of(sim: Sim, speed: float) -> float:
    """For rules: ``sim.coefficient_of_restitution`` for this speed of approach, or else 1."""
    if not sim.coefficient_of_restitution:
        return 1.0
    return float(call_real(sim.coefficient_of_restitution, record_address(sim), -speed))


def new_contacts(count: int) -> Any:
    """Room for a collision search to list contacts in."""
    return np.zeros(count, CONTACT).view(np.recarray)


@jit
def resolve_contacts(sim: Sim, contacts: Any) -> None:
    """For collision searches: hand each contact to the rule, and remove whom it says."""
    # They stand in for REBOUND's own list, which some dispatchers take all at once.
    own_list, sim.collisions, sim.N_collisions = sim.collisions, contacts.ctypes.data, len(contacts)
    for index in range(len(contacts)):
        contact, soon = contacts[index], contacts[min(index + _LOOK_AHEAD, len(contacts) - 1)]
        fetch_soon(particles_of(sim), soon.i)
        fetch_soon(particles_of(sim), soon.j)
        if sim.status == STATUS_ERROR or not sim.N_collisions:
            break
        if contact.i < 0:
            continue
        outcome = resolve_contact(sim, contact)
        if outcome != KEEP_BOTH:
            remove_as_told(sim, contact, outcome, contacts[index + 1 :])
    sim.collisions, sim.N_collisions = own_list, 0


@jit
def contacts_of(sim: Sim) -> Any:
    """For a rule's ``collide_all``: the contacts of this step, in the order of their search."""
    return array_at(sim.collisions, CONTACT, sim.N_collisions)


@jit
def remove_as_told(sim: Sim, contact: Contact, outcome: int, later: Any) -> None:
    first = contact.i if outcome & REMOVE_I else -1
    second = contact.j if outcome & REMOVE_J else -1
    for removed in (max(first, second), min(first, second)):
        if removed >= 0 and remove_particle(sim, removed):
            _renumber(later, removed)


@jit
def _renumber(contacts: Any, removed: int) -> None:
    for index in range(len(contacts)):
        contact = contacts[index]
        if removed in (contact.i, contact.j):
            contact.i = -1
        contact.i -= contact.i > removed
        contact.j -= contact.j > removed

"""From a contact that a search reports to the rule, and the bookkeeping after it."""

from typing import Any

import numpy as np

from ringplug.bridge.calling import calls_in, run_call
from ringplug.bridge.columns import follow_mass
from ringplug.bridge.energy import energy_among, kinetic_energy, mutual_energy
from ringplug.bridge.entries import FAILED, NO_ANSWER
from ringplug.bridge.intrinsics import call_resolver
from ringplug.bridge.kernel_api import (
    KEEP_BOTH,
    REMOVE_BOTH,
    REMOVE_I,
    REMOVE_J,
    active_count,
    particles_of,
)
from ringplug.bridge.layout import (
    CONTACT,
    DIRECT_SEARCH,
    PARTICLE,
    STATUS_COLLISION,
    TREE_SEARCH,
    Contact,
    Particles,
    Sim,
    Slot,
)
from ringplug.bridge.tables import MANY_PARTICLES, NOBODY, Helper, Request, Stage, Tables
from ringplug.bridge.upkeep import (
    ask,
    call_helper,
    catch_up,
    cover_rows,
    felt_count,
    state_is_finite,
)
from ringplug.declare.errors import SetupError
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import array_at, record_address
from ringplug.kernels.vectors import plus, position_of, scaled, velocity_of

_MANY_CONTACTS = 512


@jit
def on_contact(particles: Particles, sim: Sim, address: int, tables: Tables) -> int:
    if catch_up(sim, tables) and is_wanted(particles, sim, _contact_at(address), tables):
        return _deliver(sim, address, tables)
    return KEEP_BOTH


@jit
def on_many_contacts(particles: Particles, sim: Sim, address: int, tables: Tables) -> int:
    """In place of `on_contact`, for a rule that can take a search's whole list at its first."""
    many = sim.N >= MANY_PARTICLES and sim.N_collisions >= _MANY_CONTACTS
    if many and catch_up(sim, tables):
        for rule in calls_in(tables, Stage.COLLIDE_ALL, Stage.COLLIDE_ALL):
            outcome, sim.N_collisions = run_call(sim, tables, rule, 0), 0
            return FAILED if outcome == FAILED else KEEP_BOTH
    return on_contact(particles, sim, address, tables)


@jit
def _contact_at(address: int) -> Contact:
    return array_at(address, CONTACT, 1)[0]


@jit
def _has_rule(tables: Tables) -> bool:
    return len(calls_in(tables, Stage.COLLIDE, Stage.COLLIDE)) > 0


@jit
def is_wanted(particles: Particles, sim: Sim, contact: Contact, tables: Tables) -> bool:
    i, j = contact.i, contact.j
    if tables.control.heeds_targets and 0 <= sim.N_targets <= min(i, j):
        return False
    if not _has_rule(tables):
        return True
    # REBOUND's direct and tree searches report most pairs twice.
    if sim.collision == TREE_SEARCH:  # only the larger body is sure to find the other
        return bool((particles[i].r, j) > (particles[j].r, i))
    return not (
        sim.collision == DIRECT_SEARCH and j < i and (sim.N_targets < 0 or i < sim.N_targets)
    )


@jit
def _deliver(sim: Sim, address: int, tables: Tables) -> int:
    """Hand a contact to each rule until one removes a particle, or else to the user's resolver."""
    rules = calls_in(tables, Stage.COLLIDE, Stage.COLLIDE)
    first, outcome = rules.start if len(rules) else NOBODY, KEEP_BOTH
    for rule in range(first, first + max(len(rules), 1)):
        if rule > first and not catch_up(sim, tables):
            return FAILED
        outcome = _apply(sim, address, rule, tables)
        if outcome != KEEP_BOTH:
            break
    return outcome


@jit
def _apply(sim: Sim, address: int, rule: int, tables: Tables) -> int:
    """Run one rule, or the resolver for NOBODY. The fields then follow the mass."""
    particles, contact = particles_of(sim), _contact_at(address)
    i, j = contact.i, contact.j
    before, count = (particles[i].m, particles[j].m), sim.N
    audited = rule == NOBODY or tables.traits[rule].audited != 0
    if audited:
        tables.before[0], tables.before[1] = particles[i], particles[j]
    resolver = tables.slots[Slot.COLLISION.value].foreign
    if rule != NOBODY:
        outcome = run_call(sim, tables, rule, address)
    elif resolver:
        outcome = call_resolver(resolver, record_address(sim), address)
    else:
        outcome, sim.status = KEEP_BOTH, STATUS_COLLISION  # as REBOUND does with no resolver
    if outcome == FAILED:
        return FAILED
    particles = particles_of(sim)
    if not (state_is_finite(particles[i : i + 1]) and state_is_finite(particles[j : j + 1])):
        tables.control.current_call = rule
        raise FloatingPointError("a particle's state is not finite")
    if rule != NOBODY and not KEEP_BOTH <= outcome <= REMOVE_BOTH:
        # A rule that only bounces need not answer. One that has made mass has forgotten to.
        gained = particles[i].m + particles[j].m > (before[0] + before[1]) * (1 + 1e-14)
        if outcome != NO_ANSWER or gained:
            tables.control.current_call = rule
            raise SetupError("its kernel must return KEEP_BOTH, REMOVE_I, REMOVE_J or REMOVE_BOTH")
        outcome = KEEP_BOTH
    after = (
        np.nan if outcome & REMOVE_I else particles[i].m,
        np.nan if outcome & REMOVE_J else particles[j].m,
    )
    if audited:
        tables.event.first_new, tables.event.outcome = count, outcome
        call_helper(sim, tables, Helper.AUDIT, address)
    if (after != before or count < sim.N) and cover_rows(sim, tables):
        own_fields = 0 if rule == NOBODY else tables.traits[rule].own_fields
        follow_mass(tables, particles, (i, j), before, after, count, own_fields)
    return outcome


@jit
def on_contact_with_care(particles: Particles, sim: Sim, address: int, tables: Tables) -> int:
    """In place of `on_contact`, under any setting that asks for more than that does."""
    contact = _contact_at(address)
    if not (catch_up(sim, tables) and is_wanted(particles, sim, contact, tables)):
        return KEEP_BOTH
    if not _has_rule(tables):
        return _weightless_if_removed(sim, contact, _deliver(sim, address, tables))
    return deliver_with_care(sim, address, 0.0, tables)


@jit
def deliver_with_care(sim: Sim, address: int, ago: float, tables: Tables) -> int:
    """To the rule, as the two were ``ago``."""
    particles, contact = particles_of(sim), _contact_at(address)
    if sim.N_var:
        tables.control.current_call = tables.stage_starts[Stage.COLLIDE.value]
        raise SetupError("variational particles and MEGNO cannot be followed through a collision")
    if sim.map and tables.scheme.only_test_particles:
        _give_star_its_velocity(particles, sim)
    before, count = np.empty(2, PARTICLE), sim.N
    before[0], before[1] = particles[contact.i], particles[contact.j]
    outcome = _deliver_at(sim, address, ago, before, tables)
    if outcome == FAILED:
        return FAILED
    particles, active = particles_of(sim), active_count(sim)
    lost = (
        outcome & REMOVE_I or particles[contact.i].m < before[0].m,
        outcome & REMOVE_J or particles[contact.j].m < before[1].m,
    )
    heirs_pull = bool((lost[0] and contact.i < active) or (lost[1] and contact.j < active))
    if sim.track_energy_offset:
        _weightless_if_removed(sim, contact, outcome)
        sim.energy_offset += _energy_lost(sim, contact, before, count, heirs_pull)
    if tables.scheme.only_test_particles and _active_body_changed(sim, contact, before):
        # After an encounter with test particles alone, the others would be put back as they were.
        array_at(tables.scheme.only_test_particles, np.int32, 1)[0] = False
    heirs = count < sim.N or max(contact.i, contact.j) >= active
    if (sim.extras and count < sim.N) or (
        sim.N_active >= 0 and heirs and (heirs_pull or tables.control.promotions)
    ):
        event = tables.event
        event.i, event.j, event.mass_i, event.mass_j = (
            contact.i,
            contact.j,
            before[0].m,
            before[1].m,
        )
        event.first_new, event.outcome = count, outcome
        return int(event.outcome) if ask(tables, Request.INHERIT) else FAILED
    return outcome


@jit
def _deliver_at(sim: Sim, address: int, ago: float, before: Particles, tables: Tables) -> int:
    """Take the two back to when they touched, and what comes of them forwards again."""
    contact, now, count = _contact_at(address), sim.t, sim.N
    pair, touching = (contact.i, contact.j), before.copy()
    for k in range(2):
        _coast(touching[k], -ago)
        particles_of(sim)[pair[k]] = touching[k]
    contact.ghost_x -= ago * contact.ghost_vx
    contact.ghost_y -= ago * contact.ghost_vy
    sim.t = now - ago
    outcome = _deliver(sim, address, tables)
    sim.t, particles = now, particles_of(sim)
    for k in range(2):
        p = particles[pair[k]]
        if _same_motion(p, touching[k]):  # not even round-off must change
            p.x, p.y, p.z = position_of(before[k])
        else:
            _coast(p, ago)
    for new in range(count, len(particles)):
        _coast(particles[new], ago)
    return outcome


@jit
def _coast(p: Any, span: float) -> None:
    p.x, p.y, p.z = plus(position_of(p), span, velocity_of(p))


@jit
def _same_motion(a: Any, b: Any) -> bool:
    return position_of(a) == position_of(b) and velocity_of(a) == velocity_of(b)


@jit
def _give_star_its_velocity(particles: Particles, sim: Sim) -> None:
    """In an encounter, MERCURIUS and TRACE leave it at what it once was."""
    star, momentum = particles[0], (0.0, 0.0, 0.0)
    for i in range(1, felt_count(sim)):
        momentum = plus(momentum, particles[i].m, velocity_of(particles[i]))
    star.vx, star.vy, star.vz = scaled(-1 / star.m, momentum)


@jit
def _active_body_changed(sim: Sim, contact: Contact, before: Particles) -> bool:
    for k, index in enumerate((contact.i, contact.j)):
        p = particles_of(sim)[index]
        same = _same_motion(p, before[k]) and (p.m, p.r) == (before[k].m, before[k].r)
        if index < active_count(sim) and not same:
            return True
    return False


@jit
def _weightless_if_removed(sim: Sim, contact: Contact, outcome: int) -> int:
    """Its energy is accounted for with the collision, and must not be again with its removal."""
    if sim.track_energy_offset and outcome != FAILED:
        if outcome & REMOVE_I:
            particles_of(sim)[contact.i].m = 0.0
        if outcome & REMOVE_J:
            particles_of(sim)[contact.j].m = 0.0
    return outcome


@jit
def _energy_lost(
    sim: Sim, contact: Contact, before: Particles, count: int, heirs_pull: bool
) -> float:
    particles, active, pair = particles_of(sim), active_count(sim), (contact.i, contact.j)
    after = np.empty(2 + len(particles) - count, PARTICLE)
    pulled, pulls, moved = np.empty(2, np.bool_), np.empty(len(after), np.bool_), len(after) > 2
    for k in range(len(after)):
        index = pair[k] if k < 2 else count + k - 2
        after[k] = particles[index]
        pulls[k] = index < active or (heirs_pull and (k >= 2 or after[k].m > before[k].m))
        if k < 2:
            pulled[k] = index < active
            moved |= position_of(after[k]) != position_of(before[k]) or after[k].m != before[k].m
    if not moved:  # a bounce need not cost a sum over all the others
        lost = 0.0
        for k in range(2):
            lost += kinetic_energy(sim, before[k], pulled[k])
            lost -= kinetic_energy(sim, after[k], pulled[k])
        return lost
    rest = particles[:count]
    return _energy_of(sim, before, pulled, rest, pair) - _energy_of(sim, after, pulls, rest, pair)


@jit
def _energy_of(
    sim: Sim, group: Particles, pulls: Any, rest: Particles, pair: tuple[int, int]
) -> float:
    energy = 0.0
    for k in range(len(group)):
        energy += energy_among(sim, group[k], pulls[k], rest, active_count(sim), pair)
        for other in range(k):
            energy += mutual_energy(sim, group[k], pulls[k], group[other], pulls[other])
    return energy

"""The contacts of one step, patch by patch, from the pairs that touch to their sums."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ringplug import (
    Array,
    Context,
    Particles,
    SetupError,
    Sim,
    aligned_zeros,
    blocks_in,
    fetch_soon,
    in_parallel,
    jit,
    simd,
)
from ringplug.vectors import plus, position_of, row_of, scaled, subtract, velocity_of
from ringplug_collisions.soft.batches import LANES, Effects, Memory, Pairs, Sums, lane, set_lane
from ringplug_collisions.soft.forces import Law, Moment, brake, meet, rub, sum_stress
from ringplug_collisions.soft.history import (
    NOBODY,
    History,
    Totals,
    begin_contact,
    copy_contact,
    excuse_placed,
    keep_passing,
    key_of,
    new_history,
    set_damping,
    set_key,
)
from ringplug_collisions.soft.laying import Laying, lay_out, new_laying
from ringplug_collisions.soft.patches import (
    PATCH,
    Patches,
    Room,
    Store,
    add_to,
    are_near,
    clear_sums,
    copy_spheres,
    hand_back,
    new_patches,
    vector_in,
)
from ringplug_collisions.soft.pressing import ask_law, mend_jumps, press, relax
from ringplug_collisions.spheres import Recent
from ringplug_spaces import Folding, folding_of, images_at


class Contacts(NamedTuple):
    law: Law
    rotating: bool
    history: History
    patches: Patches
    laying: Laying
    recent: Recent
    # A batch for each thread.
    pairs: Sequence[Pairs]
    effects: Sequence[Effects]
    scratch: Array  # of the further memory
    by_patch: Sequence[Sums]
    sums: Sums


def totals_of(context: Context) -> Totals:
    return context.record("totals", Totals, steps_done=-1)


def new_contacts(
    context: Context, law: Law, law_size: int, totals: Totals, store: Store, room: Room
) -> Contacts:
    history = new_history(law, law_size, totals, store, room.batches)
    patches, threads = new_patches(context, store, room), context.team.size
    pairs = Pairs.zeros(threads)
    pairs.relaxed = 1.0
    return Contacts(
        law,
        bool(context.space.omega),
        history,
        patches,
        new_laying(context, patches, history, room),
        context.record("recent", Recent),
        pairs,
        Effects.zeros(threads),
        aligned_zeros(threads * history.further.shape[2], LANES).reshape(threads, -1, LANES),
        Sums.zeros(len(patches.each)),
        Sums.zero(),
    )


@jit
def contact_forces(particles: Particles, sim: Sim, contacts: Contacts, looking: bool) -> None:
    """Apply the forces of all contacts. A look, or a second call in a step, changes no past."""
    if sim.dt < 0:
        raise SetupError("spheres cannot touch backwards in time; sim.dt must not be negative")
    patches, history, totals = contacts.patches, contacts.history, contacts.history.totals
    images, blocks = images_at(patches.space, sim, sim.t), blocks_in(len(particles), PATCH)
    folding, holds = folding_of(images), copy_spheres(patches, particles, sim, images)
    if holds:
        in_parallel(patches.team, _admit, blocks, patches, history, folding)
    if blocks and (patches.spoilt[0] or not holds):
        lay_out(contacts.laying, patches, history, contacts.law, particles, sim, images)
    stepping = not looking and sim.steps_done != totals.steps_done
    omega, omega_z = (sim.OMEGA, sim.OMEGAZ) if contacts.rotating else (0.0, 0.0)
    now, sums = Moment(totals.step, sim.dt if stepping else 0.0, omega, omega_z), contacts.sums
    in_parallel(patches.team, _work_on_patch, blocks, contacts, folding, now, stepping)
    _clear(sums)
    for patch in range(blocks):
        _add_patch(sums, contacts.by_patch[patch], stepping)
    if not np.isfinite(sums.pressed + sums.transport + sums.work):
        _explain(contacts.law, patches, folding)
    if not looking:
        hand_back(patches, particles, stepping and contacts.law.rubs)
    if stepping:
        _end_step(totals, contacts.recent, sums, sim)


@jit
def _admit(patch: int, _: int, patches: Patches, history: History, folding: Folding) -> None:
    """Give a lane to each of a patch's pairs that has come into contact, while there is room."""
    own, following = patches.each[patch], patches.each[patch + 1]
    pairs = patches.pairs[own.first_pair : following.first_pair]
    for k in range(own.contacts, len(pairs)):
        soon = np.uint64(min(k + LANES // 2, len(pairs) - 1))
        fetch_soon(patches.spheres.x, pairs[soon].a)
        fetch_soon(patches.spheres.x, pairs[soon].b)
        a, b = pairs[np.uint64(k)].a, pairs[np.uint64(k)].b
        if are_near(patches.spheres, a, b, folding):
            free = own.first_batch * LANES + own.contacts
            if free == following.first_batch * LANES:
                patches.spoilt[0] = True
                return
            key = key_of(patches.owners[a], patches.owners[b])
            begin_contact(history, history.totals.side, free, key)
            _swap(pairs, k, own.contacts)
            own.contacts += 1


@jit
def _swap(pairs: Any, first: int, second: int) -> None:
    one, other = pairs[first], pairs[second]
    one.a, one.b, other.a, other.b = other.a, other.b, one.a, one.b
    one.row_a, one.row_b, other.row_a, other.row_b = other.row_a, other.row_b, one.row_a, one.row_b


@jit
def _work_on_patch(
    patch: int, thread: int, contacts: Contacts, folding: Folding, now: Moment, stepping: bool
) -> None:
    """It goes from the last batch to the first, so that the last lane can fill one that ends."""
    patches, history, sums = contacts.patches, contacts.history, contacts.by_patch[patch]
    own, side, effects = patches.each[patch], history.totals.side, contacts.effects[thread]
    pairs, first = patches.pairs[own.first_pair :], own.first_batch * LANES
    _clear(sums)
    clear_sums(patches, patch)
    for spare in range(own.contacts, blocks_in(own.contacts, LANES) * LANES):
        begin_contact(history, side, first + spare, NOBODY)
    for batch in range(blocks_in(own.contacts, LANES) - 1, -1, -1):
        start, at = batch * LANES, own.first_batch + batch
        lanes = pairs[start : min(start + LANES, own.contacts)]
        for each in range(0 if stepping else LANES):
            copy_contact(history, side, at * LANES + each, 1 - side, at * LANES + each)
        coming = history.memory[max(at - 1, 0), side], history.further[max(at - 1, 0), side]
        _gather(
            contacts.law,
            patches.spheres,
            lanes,
            pairs[max(start - LANES, 0) :],
            *coming,
            contacts.pairs[thread],
        )
        parted = _find_effects(
            contacts, thread, at, side if stepping else 1 - side, lanes, folding, now
        )
        _apply(contacts.law, patches.sums, lanes, effects)
        _add_batch(sums, effects, len(lanes), stepping)
        for k in range(len(lanes) - 1 if parted and stepping else -1, -1, -1):
            if parted >> k & 1:
                own.contacts -= 1
                _swap(pairs, start + k, own.contacts)
                copy_contact(history, side, first + own.contacts, side, first + start + k)
                set_key(history, side, first + own.contacts, NOBODY)


@jit
def _find_effects(
    contacts: Contacts,
    thread: int,
    batch: int,
    side: int,
    lanes: Any,
    folding: Folding,
    now: Moment,
) -> int:
    """Find the effects of the gathered pairs, and return a bit for each that has parted."""
    law, pairs, effects = contacts.law, contacts.pairs[thread], contacts.effects[thread]
    memory, further = contacts.history.memory[batch, side], contacts.history.further[batch, side]
    patches, count, passing = contacts.patches, len(lanes), 0
    parted = meet(law, now, folding, 2 * patches.layout.margin, count, pairs, effects)
    if patches.space.open_ends:
        passing = excuse_placed(now, patches.space, patches.spheres, lanes, pairs, memory, effects)
    set_damping(law, pairs, memory)
    ask_law(law, now, pairs, further, contacts.scratch[thread], effects)
    if law.cohesion or not law.elastic:
        mend_jumps(now, pairs, memory, further)
    press(law, now, count, pairs, memory, further, effects)
    keep_passing(passing, memory)
    if law.rubs and not law.steady:
        relax(pairs, further)
    if law.rubs:
        rub(law, now, pairs, memory, effects)
    if law.brakes:
        brake(law, now, pairs, memory, effects)
    if not now.step:
        sum_stress(count, pairs, effects)
    return parted


@simd
def _gather(
    law: Law, spheres: Any, lanes: Any, coming: Any, memory: Memory, further: Array, pairs: Pairs
) -> None:
    """Copy the spheres of a batch, and send for those and for the memory of the next."""
    for k in range(LANES):
        row = np.uint32(min(k, len(lanes) - 1))
        fetch_soon(spheres, coming[row].a)
        fetch_soon(spheres, coming[row].b)
        fetch_soon(memory.squeeze, 8 * k)
        fetch_soon(further[0], 8 * k % (2 * LANES))
        a, b = spheres[lanes[row].a], spheres[lanes[row].b]
        pairs.r_a[k], pairs.r_b[k], pairs.m_a[k], pairs.m_b[k] = a.r, b.r, a.m, b.m
        set_lane(pairs.apart, k, subtract(position_of(b), position_of(a)))
        set_lane(pairs.velocity, k, subtract(velocity_of(b), velocity_of(a)))
        set_lane(pairs.rims, k, plus(scaled(a.r, vector_in(a.spin)), b.r, vector_in(b.spin)))
        if law.brakes:
            set_lane(pairs.rolling, k, subtract(vector_in(b.spin), vector_in(a.spin)))


@simd
def _apply(law: Law, sums: Any, lanes: Any, effects: Effects) -> None:
    for k in range(len(lanes)):
        a, b, push = sums[lanes[k].row_a], sums[lanes[k].row_b], lane(effects.push, k)
        add_to(a.push, scaled(-effects.share_a[k], push))
        add_to(b.push, scaled(1 - effects.share_a[k], push))
        if law.rubs:
            add_to(a.twist, lane(effects.spin_a, k))
            add_to(b.twist, lane(effects.spin_b, k))


@jit
def _explain(law: Law, patches: Patches, folding: Folding) -> None:
    """Raise an error that says why a force is not finite."""
    for pair in patches.pairs[: patches.listed.pairs]:
        a, b = patches.spheres[pair.a], patches.spheres[pair.b]
        if not are_near(patches.spheres, pair.a, pair.b, folding):
            continue
        if not min(a.r, b.r) > 0:
            raise SetupError("a particle of radius 0 has entered a sphere. Give it a radius")
        if not (law.massless or min(a.m, b.m) > 0):
            raise SetupError(
                "a sphere without mass has touched another, and this law or cohesion needs "
                "masses. Give it one, or use law='linear' without cohesion"
            )
        if position_of(a) == position_of(b):
            raise SetupError("two spheres are in the very same place. Move one of them")
    raise FloatingPointError(
        "a contact's force is not finite. Its law must give finite numbers for any overlap from 0 "
        "up, and no negative stiffness or compression"
    )


@jit
def _clear(sums: Sums) -> None:
    sums.pressed = sums.stretched = sums.work = sums.transport = sums.new = sums.depths = 0.0
    sums.touching = sums.deepest = sums.rate_to_the_tenth = 0.0
    sums.stress[:] = 0.0


@jit
def _add_batch(sums: Sums, effects: Effects, count: int, stepping: bool) -> None:
    _add_terms(sums, effects, stepping)
    sums.deepest = max(sums.deepest, _greatest(effects.depth[:count]))
    rate = _greatest(effects.rate_to_the_tenth[:count])
    sums.rate_to_the_tenth = max(sums.rate_to_the_tenth, rate)


@jit
def _add_patch(sums: Sums, patch: Sums, stepping: bool) -> None:
    _add_terms(sums, patch, stepping)
    sums.deepest = max(sums.deepest, patch.deepest)
    sums.rate_to_the_tenth = max(sums.rate_to_the_tenth, patch.rate_to_the_tenth)


@jit
def _add_terms(sums: Sums, each: Effects | Sums, stepping: bool) -> None:
    sums.pressed, sums.stretched = sums.pressed + each.pressed, sums.stretched + each.stretched
    sums.work, sums.transport = sums.work + each.work, sums.transport + each.transport
    sums.new, sums.touching = sums.new + each.new, sums.touching + each.touching
    sums.depths += each.depths
    for axis in range(0 if stepping else 3):
        add_to(sums.stress[axis], row_of(each.stress, axis))


@simd
def _greatest(values: Array) -> float:
    """Return the greatest of numbers that are not negative, by comparing their bits as integers."""
    greatest = 0
    for each in values.view(np.int64):
        greatest = max(greatest, each)
    return np.int64(greatest).view(np.float64)


@jit
def _end_step(totals: Totals, recent: Recent, sums: Sums, sim: Sim) -> None:
    recent.contacts, recent.overlap = recent.contacts + sums.touching, recent.overlap + sums.depths
    recent.peak = max(recent.peak, sums.deepest)
    totals.impacts += sums.new
    totals.work += sums.work
    totals.transport += sums.transport * sim.dt
    totals.dissipated = -totals.work - sums.stretched
    totals.steps_done, totals.step = sim.steps_done, sim.dt
    totals.rate_to_the_tenth, totals.deepest = sums.rate_to_the_tenth, sums.deepest

"""The contacts of one step, from the pairs that touch to their accelerations and spins."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import (
    Array,
    Context,
    Particles,
    Rebuild,
    Record,
    SetupError,
    Sim,
    Team,
    blocks_in,
    fetch_soon,
    in_parallel,
    jit,
    simd,
)
from ringplug.vectors import add, plus, position_of, row_of, scaled, set_row, subtract, velocity_of
from ringplug_collisions.soft.batches import (
    LANES,
    OWN,
    Effects,
    Memory,
    Pairs,
    Sums,
    lane,
    set_lane,
)
from ringplug_collisions.soft.forces import Law, Moment, brake, meet, rub, sum_stress
from ringplug_collisions.soft.history import (
    MOST_IDS,
    excuse_placed,
    first_not_before,
    keep_passing,
    key_of,
    recall,
    set_damping,
)
from ringplug_collisions.soft.pressing import ask_law, mend_jumps, press, relax
from ringplug_collisions.spheres import Recent
from ringplug_neighbours import Neighbours, new_neighbours, pairs_within
from ringplug_spaces import Folding, folding_of, images_at

_BLOCK = 4  # batches
_ROUND = 32  # blocks for each of several threads, before their effects are applied
_MOST_CONTACTS, _MOST_FOR_EACH = 100_000, 20


class Totals(Record):
    """The state as of the last kick, and from ``impacts`` on, sums over all steps."""

    contacts: int
    steps_done: int
    side: int
    step: float
    rate_to_the_tenth: float
    deepest: float
    impacts: float
    work: float
    dissipated: float
    transport: float


class Contacts(NamedTuple):
    """A step reads one side of ``memory`` and writes the other. Both are in the order of ids."""

    law: Law
    rotating: bool
    ids: NDArray[np.int64]
    spin: Array
    memory: np.recarray  # of Memory, by batch and side
    further: Array  # by batch, side, row and lane; apart, as stored runs have the other's layout
    scratch: Array  # a batch of that for each thread
    radii: Array  # with the law's reach
    totals: Totals
    recent: Recent
    neighbours: Neighbours
    pairs: Sequence[Pairs]  # a batch for each thread
    effects: Sequence[Effects]  # of one round, so that they stay in the cache
    twists: Array  # what the step adds to each spin
    sums: Sums
    needed: NDArray[np.int64]
    team: Team


def totals_of(context: Context) -> Totals:
    return context.record("totals", Totals, steps_done=-1)


def memory_of(context: Context, law_size: int) -> tuple[np.recarray, Array]:
    """Return the contacts' past, with room for as many batches as a step has asked for."""
    context.state("memory", np.zeros((1, 2), Memory.dtype))
    context.state("further memory", np.zeros((1, 2, OWN + law_size, LANES)))
    memory = context.enlarge("memory", int(room_needed(context)[0])).view(np.recarray)
    return memory, context.enlarge("further memory", len(memory))


def room_needed(context: Context) -> NDArray[np.int64]:
    return np.asarray(context.kept.setdefault("room for batches", np.zeros(1, dtype=np.int64)))


def new_contacts(
    context: Context, law: Law, skin: float, memory: np.recarray, further: Array
) -> Contacts:
    threads = context.team.size
    pairs = Pairs.zeros(threads)
    pairs.relaxed = 1.0
    return Contacts(
        law,
        bool(context.space.omega),
        context.field("id"),
        context.field("spin"),
        memory,
        further,
        np.zeros((threads, *further.shape[2:])),
        np.zeros(len(context.field("id")) if law.reaches else 0),
        totals_of(context),
        context.record("recent", Recent),
        new_neighbours(context, skin),
        pairs,
        Effects.zeros(_BLOCK * (1 if threads == 1 else _ROUND * threads)),
        np.zeros_like(context.field("spin")),
        Sums.zero(),
        room_needed(context),
        context.team,
    )


@jit
def contact_forces(particles: Particles, sim: Sim, contacts: Contacts, looking: bool) -> None:
    """Apply the forces of all contacts. A look, or a second call in a step, changes no state."""
    if sim.dt < 0:
        raise SetupError("spheres cannot touch backwards in time; sim.dt must not be negative")
    totals = contacts.totals
    touching = pairs_within(contacts.neighbours, particles, sim, _radii(particles, contacts))
    batches = blocks_in(len(touching), LANES)
    if len(touching) > _MOST_CONTACTS + _MOST_FOR_EACH * len(particles):
        raise MemoryError(
            "there are over 20 contacts for each sphere. Check the units of the radii, and that "
            "the spheres are not all in one place"
        )
    if len(touching) and contacts.ids[len(particles) - 1] >= MOST_IDS:
        raise ValueError("over 2³¹ particles have been added in all. Attach anew to renumber them")
    if batches > len(contacts.memory):
        contacts.needed[0] = batches + batches // 4
        raise Rebuild
    stepping = not looking and sim.steps_done != totals.steps_done
    omega, omega_z = (sim.OMEGA, sim.OMEGAZ) if contacts.rotating else (0.0, 0.0)
    now = Moment(totals.step, sim.dt if stepping else 0.0, omega, omega_z)
    folding = folding_of(images_at(contacts.neighbours.geometry, sim, sim.t))
    sums, twists = contacts.sums, contacts.twists[: len(particles)]
    _clear(sums, twists)
    for first in range(0, len(touching), len(contacts.effects) * LANES):
        own = touching[first : first + len(contacts.effects) * LANES]
        given = particles, contacts, own, first // LANES, folding, now
        in_parallel(contacts.team, _work_on_block, blocks_in(len(own), _BLOCK * LANES), *given)
        _add_up(sums, contacts.effects, len(own), stepping)
        if not looking:
            _apply(contacts.law, particles, twists, own, contacts.effects)
    if not np.isfinite(sums.pressed + sums.transport + sums.work):
        _explain(particles, contacts.law, touching)
    if stepping:
        _end_step(totals, contacts.recent, sums, sim)
        if contacts.law.rubs:
            _add_to(contacts.spin.reshape(-1), twists.reshape(-1))


@jit
def _radii(particles: Particles, contacts: Contacts) -> Array:
    """Return the radii within which spheres may be in contact."""
    law, radii = contacts.law, contacts.radii[: len(particles)]
    if not (law.reaches and len(particles)):
        return particles.r
    margin = law.reach(particles.r.max(), *law.reach_arguments) / 2
    for i in range(len(particles)):
        radii[i] = particles[i].r + margin if particles[i].r > 0 else 0.0
    return radii


@jit
def _work_on_block(
    block: int,
    thread: int,
    particles: Particles,
    contacts: Contacts,
    touching: NDArray[np.int32],
    earlier: int,
    folding: Folding,
    now: Moment,
) -> None:
    """Find the effects of a block of this round's pairs, which follow ``earlier`` batches."""
    law, pairs, first, ids = contacts.law, contacts.pairs[thread], block * _BLOCK, contacts.ids
    side, known, (i, j) = contacts.totals.side, contacts.totals.contacts, touching[first * LANES]
    past, box = contacts.memory[:, side], contacts.neighbours.geometry
    place = first_not_before(past, known, key_of(ids[i], ids[j]))
    for batch in range(first, min(first + _BLOCK, blocks_in(len(touching), LANES))):
        own, effects = touching[batch * LANES : (batch + 1) * LANES], contacts.effects[batch]
        memory, count = contacts.memory[earlier + batch, 1 - side], len(own)
        _gather(law, particles, ids, contacts.spin, touching[batch * LANES :], pairs, memory)
        further = contacts.further[earlier + batch, 1 - side]
        place = recall(law, past, contacts.further[:, side], place, known, count, memory, further)
        meet(law, now, folding, count, pairs, effects)
        passing = 0
        if box.open_ends:
            passing = excuse_placed(now, box, particles, own, pairs, memory, effects)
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


@simd
def _gather(
    law: Law,
    particles: Particles,
    ids: NDArray[np.int64],
    spin: Array,
    own: NDArray[np.int32],
    pairs: Pairs,
    memory: Memory,
) -> None:
    """Copy the spheres of the first batch among these pairs, and send for those of the next."""
    for k in range(LANES):
        row, soon = np.uint32(min(k, len(own) - 1)), np.uint32(min(k + LANES, len(own) - 1))
        fetch_soon(particles, own[soon, 1])
        fetch_soon(spin, own[soon, 1])
        fetch_soon(ids, own[soon, 1])
        i, j = np.uint32(own[row, 0]), np.uint32(own[row, 1])
        a, b, memory.key[k] = particles[i], particles[j], key_of(ids[i], ids[j])
        pairs.r_a[k], pairs.r_b[k], pairs.m_a[k], pairs.m_b[k] = a.r, b.r, a.m, b.m
        set_lane(pairs.apart, k, subtract(position_of(b), position_of(a)))
        set_lane(pairs.velocity, k, subtract(velocity_of(b), velocity_of(a)))
        set_lane(pairs.rims, k, plus(scaled(a.r, row_of(spin, i)), b.r, row_of(spin, j)))
        if law.brakes:
            set_lane(pairs.rolling, k, subtract(row_of(spin, j), row_of(spin, i)))


@jit
def _explain(particles: Particles, law: Law, touching: NDArray[np.int32]) -> None:
    """Raise an error that says why a force is not finite."""
    for i, j in touching:
        a, b = particles[i], particles[j]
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


@simd
def _apply(
    law: Law,
    particles: Particles,
    twists: Array,
    touching: NDArray[np.int32],
    effects: Sequence[Effects],
) -> None:
    """Apply the effects in the order of the pairs, so that no bit depends on the threads."""
    for batch in range(blocks_in(len(touching), LANES)):
        own, each = touching[batch * LANES : (batch + 1) * LANES], effects[batch]
        for k in range(len(own)):
            i, j = np.uint32(own[k, 0]), np.uint32(own[k, 1])
            a, b, push, share = particles[i], particles[j], lane(each.push, k), each.share_a[k]
            a.ax, a.ay, a.az = plus((a.ax, a.ay, a.az), -share, push)
            b.ax, b.ay, b.az = plus((b.ax, b.ay, b.az), 1 - share, push)
            if law.rubs:
                set_row(twists, i, add(row_of(twists, i), lane(each.spin_a, k)))
                set_row(twists, j, add(row_of(twists, j), lane(each.spin_b, k)))


@jit
def _clear(sums: Sums, twists: Array) -> None:
    sums.pressed = sums.stretched = sums.work = sums.transport = sums.new = sums.depths = 0.0
    sums.listed = sums.touching = sums.deepest = sums.rate_to_the_tenth = 0.0
    sums.stress[:], twists.reshape(-1)[:] = 0.0, 0.0


@jit
def _add_up(sums: Sums, effects: Sequence[Effects], count: int, stepping: bool) -> None:
    sums.listed += count
    for batch in range(blocks_in(count, LANES)):
        each, lanes = effects[batch], min(count - batch * LANES, LANES)
        sums.pressed, sums.stretched = sums.pressed + each.pressed, sums.stretched + each.stretched
        sums.work, sums.transport = sums.work + each.work, sums.transport + each.transport
        sums.new, sums.touching = sums.new + each.new, sums.touching + each.touching
        sums.depths += each.depths
        sums.deepest = max(sums.deepest, _greatest(each.depth[:lanes]))
        sums.rate_to_the_tenth = max(
            sums.rate_to_the_tenth, _greatest(each.rate_to_the_tenth[:lanes])
        )
        if not stepping:
            _add_to(sums.stress.reshape(-1), each.stress.reshape(-1))


@simd
def _greatest(values: Array) -> float:
    """Return the greatest of numbers that are not negative, by comparing their bits as integers."""
    greatest = 0
    for each in values.view(np.int64):
        greatest = max(greatest, each)
    return np.int64(greatest).view(np.float64)


@simd
def _add_to(sums: Array, terms: Array) -> None:
    for k in range(len(terms)):
        sums[k] += terms[k]


@jit
def _end_step(totals: Totals, recent: Recent, sums: Sums, sim: Sim) -> None:
    recent.contacts, recent.overlap = recent.contacts + sums.touching, recent.overlap + sums.depths
    recent.peak = max(recent.peak, sums.deepest)
    totals.impacts += sums.new
    totals.work += sums.work
    totals.transport += sums.transport * sim.dt
    totals.dissipated = -totals.work - sums.stretched
    totals.contacts, totals.steps_done = int(sums.listed), sim.steps_done
    totals.side, totals.step = 1 - totals.side, sim.dt
    totals.rate_to_the_tenth, totals.deepest = sums.rate_to_the_tenth, sums.deepest

"""Many hard impacts on all threads, in rounds of pairs that share no sphere.

A sphere meets its partners in the order of the search's list, as it would one contact after
another. Each block of a round lifts with the energy that it has lost itself, and then hands what
is left, and the pairs that still wait, to the step's own budget.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import (
    Array,
    Context,
    Particles,
    Rebuild,
    Sim,
    Team,
    blocks_in,
    contacts_of,
    fetch_soon,
    in_parallel,
    jit,
)
from ringplug_collisions.impact import Surface, Totals, bounce
from ringplug_collisions.lifting import Lifts, lift_waiting, new_budgets, take_over
from ringplug_collisions.spheres import Recent

_BLOCK = 128  # contacts
_ROUNDS = 16  # the last has all that are left, such as a moonlet's, and takes them one by one
_LOOK_AHEAD = 6


class Rounds(NamedTuple):
    free_from: NDArray[np.uint8]  # the first round that each sphere is in no pair of
    round_of: NDArray[np.uint8]  # of each contact
    order: NDArray[np.uint32]  # the contacts, round after round
    ends: NDArray[np.int64]
    # For each block of a round.
    totals: Any
    recent: Any
    budgets: Any
    waiting: Any
    needed: NDArray[np.int64]
    team: Team


def new_rounds(context: Context) -> Rounds:
    needed = context.kept.setdefault("room for rounds", np.zeros(1, dtype=np.int64))
    room = 2 * int(needed[0])
    blocks = room // _BLOCK + 1
    return Rounds(
        np.zeros(len(context.field("id")), dtype=np.uint8),
        np.zeros(room, dtype=np.uint8),
        np.zeros(room, dtype=np.uint32),
        np.zeros(_ROUNDS + 1, dtype=np.int64),
        Totals.zeros(blocks),
        Recent.zeros(blocks),
        *new_budgets(blocks),
        needed,
        context.team,
    )


@jit
def bounce_all(
    particles: Particles,
    sim: Sim,
    rounds: Rounds,
    surface: Surface,
    eps_n_of: Callable[[float], float] | None,
    rotating: bool,
    spin: Array,
    last_impact: Array,
    lifts: Lifts,
    totals: Totals,
    recent: Recent,
) -> None:
    contacts = contacts_of(sim)
    if len(contacts) > len(rounds.order):
        rounds.needed[0] = len(contacts)
        raise Rebuild
    _schedule(rounds, contacts)
    omega, omega_z = (sim.OMEGA, sim.OMEGAZ) if rotating else (0.0, 0.0)
    for each in range(_ROUNDS):
        order = rounds.order[rounds.ends[each - 1] if each else 0 : rounds.ends[each]]
        size = _BLOCK if each < _ROUNDS - 1 else max(len(order), 1)
        given = particles, sim, rounds, order, size, surface, eps_n_of, rotating, spin, last_impact
        in_parallel(rounds.team, _bounce_block, blocks_in(len(order), size), *given, lifts.ids)
        for block in range(blocks_in(len(order), size)):
            take_over(lifts, sim, Lifts(rounds.budgets[block], rounds.waiting[block], lifts.ids))
            _add_up(sim, totals, recent, rounds.totals[block], rounds.recent[block])
        if len(order):
            totals.dissipated -= lift_waiting(particles, lifts, omega, omega_z)
    if not np.isfinite(totals.dissipated):
        raise FloatingPointError("a particle's state is not finite")


@jit
def _schedule(rounds: Rounds, contacts: Any) -> None:
    free_from, ends = rounds.free_from, rounds.ends
    ends[:] = 0
    for k in range(len(contacts)):
        i, j = np.uint64(max(contacts[k].i, 0)), np.uint64(max(contacts[k].j, 0))
        each = min(max(free_from[i], free_from[j]), _ROUNDS - 1)
        rounds.round_of[k], free_from[i], free_from[j] = each, each + 1, each + 1
        ends[each + 1] += 1
    for each in range(_ROUNDS):
        ends[each + 1] += ends[each]
    for k in range(len(contacts)):  # which moves each round's start on to its end
        rounds.order[ends[rounds.round_of[k]]] = k
        ends[rounds.round_of[k]] += 1
    free_from[:] = 0


@jit
def _bounce_block(
    block: int,
    _: int,
    particles: Particles,
    sim: Sim,
    rounds: Rounds,
    order: NDArray[np.uint32],
    size: int,
    surface: Surface,
    eps_n_of: Callable[[float], float] | None,
    rotating: bool,
    spin: Array,
    last_impact: Array,
    ids: NDArray[np.int64],
) -> None:
    contacts, own = contacts_of(sim), order[block * size : (block + 1) * size]
    lifts = Lifts(rounds.budgets[block], rounds.waiting[block], ids)
    totals, recent = rounds.totals[block], rounds.recent[block]
    for k in range(len(own)):
        fetch_soon(contacts, own[min(k + 2 * _LOOK_AHEAD, len(own) - 1)])
        soon = contacts[own[min(k + _LOOK_AHEAD, len(own) - 1)]]
        for index in (soon.i, soon.j):
            fetch_soon(particles, index)
            fetch_soon(last_impact, index)
        given = surface, eps_n_of, rotating, spin, last_impact, lifts, totals, recent
        if contacts[own[k]].i >= 0:  # a search may have struck it out
            bounce(particles, sim, contacts[own[k]], *given, False)


@jit
def _add_up(sim: Sim, totals: Totals, recent: Recent, block: Totals, own: Recent) -> None:
    """Add a block's sums to those of the run, and clear them."""
    sim.collisions_log_n += int(block.impacts)
    sim.collisions_plog += block.transport
    totals.impacts, block.impacts = totals.impacts + block.impacts, 0.0
    totals.lifted, block.lifted = totals.lifted + block.lifted, 0.0
    totals.too_fast, block.too_fast = totals.too_fast + block.too_fast, 0.0
    totals.overlap, block.overlap = totals.overlap + block.overlap, 0.0
    totals.dissipated, block.dissipated = totals.dissipated + block.dissipated, 0.0
    totals.transport, block.transport = totals.transport + block.transport, 0.0
    recent.contacts, own.contacts = recent.contacts + own.contacts, 0.0
    recent.lifted, own.lifted = recent.lifted + own.lifted, 0.0
    recent.overlap, own.overlap = recent.overlap + own.overlap, 0.0
    recent.peak, own.peak = max(recent.peak, own.peak), 0.0

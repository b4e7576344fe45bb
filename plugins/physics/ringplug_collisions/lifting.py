"""Hard spheres that have sunk together are moved apart, with the energy that impacts have lost.

A pile that may never gain energy holds only if it loses none. So a pair for which there is not
enough waits for the later impacts of the same step, and the deepest is served first.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Contact, Context, Particles, Sim, jit
from ringplug.vectors import Vector, add, cross, dot, norm, plus, position_of, scaled, subtract
from ringplug_collisions.pair import Pair, kick, pair_of, tangential

_MOST_WAITING = 32
# The share by which the pull between two spheres may have changed since the step found it.
_DOUBT = 1e-3
_GHOST = [f"ghost_{axis}" for axis in ("x", "y", "z", "vx", "vy", "vz")]
#   distance   to which it is to be lifted
#   depth      what it lacks of that, in radii of the smaller
_WAITING = np.dtype(
    [("i", "i8"), ("j", "i8"), *((x, "f8") for x in ["distance", "depth", *_GHOST])]
)
_BUDGET = np.dtype(
    [("t", "f8"), ("energy", "f8"), ("waiting", "i8"), ("N", "i8"), ("last_id", "i8")]
)


class Lifts(NamedTuple):
    """Nothing here outlasts a step."""

    budget: Any
    waiting: Any
    ids: NDArray[np.int64]


def new_lifts(context: Context) -> Lifts:
    budgets, waiting = new_budgets(1)
    return Lifts(budgets[0], waiting[0], context.field("id"))


def new_budgets(count: int) -> tuple[Any, Any]:
    """Return so many budgets, and for each its room for pairs that wait."""
    budgets, waiting = np.zeros(count, _BUDGET), np.zeros((count, _MOST_WAITING), _WAITING)
    return budgets.view(np.recarray), waiting.view(np.recarray)


@jit
def take_over(lifts: Lifts, sim: Sim, other: Lifts) -> None:
    """Move the energy that is left in another budget, and the pairs that wait for it."""
    save_up(lifts, sim, other.budget.energy)
    for pair in other.waiting[: other.budget.waiting]:
        ask_for_lift(lifts, pair, pair.distance, pair.depth)
    other.budget.energy, other.budget.waiting = 0.0, 0


@jit
def save_up(lifts: Lifts, sim: Sim, energy: float) -> None:
    budget, last_id = lifts.budget, lifts.ids[sim.N - 1]
    if budget.t != sim.t:
        budget.t, budget.energy, budget.waiting = sim.t, 0.0, 0
    if (budget.N, budget.last_id) != (sim.N, last_id):  # another rule has shifted the indices
        budget.N, budget.last_id, budget.waiting = sim.N, last_id, 0
    budget.energy += energy


@jit
def ask_for_lift(lifts: Lifts, contact: Contact, distance: float, depth: float) -> None:
    place = lifts.budget.waiting
    if place < _MOST_WAITING:
        lifts.budget.waiting += 1
    else:
        place = _extreme(lifts, -1.0)
        if lifts.waiting[place].depth > depth:
            return
    new = lifts.waiting[place]
    new.i, new.j, new.distance, new.depth = contact.i, contact.j, distance, depth
    new.ghost_x, new.ghost_y, new.ghost_z = contact.ghost_x, contact.ghost_y, contact.ghost_z
    new.ghost_vx, new.ghost_vy, new.ghost_vz = contact.ghost_vx, contact.ghost_vy, contact.ghost_vz


@jit
def lift_waiting(particles: Particles, lifts: Lifts, omega: float, omega_z: float) -> float:
    """Each pair keeps its centre of mass, momentum and angular momentum. Return the work done."""
    budget, done = lifts.budget, 0.0
    while budget.waiting and budget.energy >= 0:
        place = _extreme(lifts, 1.0)
        waiting = lifts.waiting[place]
        a, b = particles[waiting.i], particles[waiting.j]
        pair = pair_of(a, b, waiting, omega)
        tide = 3 * omega**2 * pair.separation[0], 0.0, -(omega_z**2) * pair.separation[2]
        pull, mass = add((b.ax - a.ax, b.ay - a.ay, b.az - a.az), tide), a.m * pair.share_a
        height = max(waiting.distance - pair.distance, 0.0)
        cost = mass * _lifting(pair, pull, height)[2]
        share = budget.energy / cost if cost > budget.energy else 1.0
        change, work, cost = _lifting(pair, pull, share * height)
        a.x, a.y, a.z = plus(position_of(a), -pair.share_a * share * height, pair.normal)
        b.x, b.y, b.z = plus(position_of(b), pair.share_b * share * height, pair.normal)
        kick(a, b, pair, change)
        budget.energy, done = max(budget.energy - mass * cost, 0.0), done + mass * work
        if share < 1:
            waiting.depth *= 1 - share
            break
        budget.waiting -= 1
        lifts.waiting[place] = lifts.waiting[budget.waiting]
    return done


@jit
def _extreme(lifts: Lifts, sign: float) -> int:
    """The place of the deepest pair, or for a negative sign of the shallowest."""
    best = 0
    for place in range(lifts.budget.waiting):
        if sign * lifts.waiting[place].depth > sign * lifts.waiting[best].depth:
            best = place
    return best


@jit
def _lifting(pair: Pair, pull: Vector, height: float) -> tuple[Vector, float, float]:
    """The change of the relative velocity, and the likely and the most work per reduced mass."""
    step, widening = scaled(height, pair.normal), height / (pair.distance + height or 1.0)
    change = subtract(scaled(-widening, tangential(pair)), cross((0.0, 0.0, pair.omega), step))
    work = dot(plus(pair.velocity, 0.5, change), change) - dot(pull, step)
    return change, work, work + _DOUBT * norm(pull) * height

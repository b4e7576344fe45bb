"""The impact of two rough spheres: Appendix A of Yasui (2014)."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ringplug import (
    KEEP_BOTH,
    Array,
    Contact,
    Particles,
    Record,
    SetupError,
    Sim,
    jit,
    restitution_of,
)
from ringplug.vectors import Vector, cross, dot, plus, row_of, scaled, set_row
from ringplug_collisions.lifting import Lifts, ask_for_lift, lift_waiting, save_up
from ringplug_collisions.pair import Pair, kick, pair_of, tangential
from ringplug_collisions.spheres import MOMENT_OF_INERTIA, Recent, Restitution, restitution_at

# Spheres may be resting on each other if one of them has collided within this many steps.
_RECENT_STEPS = 10
# Lifting alone cannot bear a deep pile. Spheres that have sunk by this many tolerated overlaps
# lose no energy, and their rattling bears it.
_ELASTIC_BEYOND = 3


class Totals(Record):
    """Sums over all impacts so far."""

    impacts: float
    lifted: float  # out of each other, as far as there was energy for it
    too_fast: float  # moved by over half the sum of the radii in a step
    overlap: float  # in radii of the smaller sphere
    dissipated: float  # energy of translation, Eq. B1
    transport: float  # Δx times the y-momentum that the outer sphere gains


class Surface(NamedTuple):
    restitution: Restitution  # a coefficient of NaN stands for a function, or the simulation's
    eps_t: float
    tolerated_overlap: float


@jit
def _eps_n(sim: Sim, speed: float, law: Restitution) -> float:
    return restitution_of(sim, speed) if np.isnan(law.coefficient) else restitution_at(law, speed)


@jit
def bounce(
    particles: Particles,
    sim: Sim,
    contact: Contact,
    surface: Surface,
    eps_n_of: Callable[[float], float] | None,
    rotating: bool,
    spin: Array,
    last_impact: Array,
    lifts: Lifts,
    totals: Totals,
    recent: Recent,
    alone: bool,
) -> int:
    """Only if it runs ``alone``, and not beside other threads, does it add to REBOUND's sums."""
    if sim.dt < 0:
        raise SetupError("spheres cannot bounce backwards in time; sim.dt must not be negative")
    i, j = contact.i, contact.j
    a, b = particles[i], particles[j]
    pair = pair_of(a, b, contact, sim.OMEGA if rotating else 0.0)
    speed = -dot(pair.velocity, pair.normal)
    if not speed > 0:
        return KEEP_BOTH
    smaller = min(a.r, b.r) or max(a.r, b.r)
    overlap, dt = max(a.r + b.r - pair.distance, 0.0), abs(sim.dt_last_done)
    # An overlap that this step's approach cannot account for has crept in over many.
    sunk = overlap - speed * dt - surface.tolerated_overlap * smaller
    resting = sunk > 0 and (
        min(abs(sim.t - last_impact[i]), abs(sim.t - last_impact[j])) <= _RECENT_STEPS * dt
    )
    last_impact[i] = last_impact[j] = sim.t

    eps_n, eps_t, rubbing, heat = 1.0, -1.0, (0.0, 0.0, 0.0), 0.0
    if not (resting and sunk > _ELASTIC_BEYOND * surface.tolerated_overlap * smaller):
        eps_n = _eps_n(sim, speed, surface.restitution) if eps_n_of is None else eps_n_of(speed)
        eps_t = surface.eps_t
    if not 0 <= eps_n <= 1:
        raise ValueError(
            "the function eps_n must return a number from 0 to 1, as must "
            "sim.coefficient_of_restitution"
        )
    if surface.eps_t != 1:
        rubbing, heat = _friction(a, b, pair, eps_t, spin, i, j)
    least = sim.minimum_collision_velocity * min(overlap, max(a.r, b.r))
    rebound = max(eps_n * speed, least - speed)
    change = plus(rubbing, speed + rebound, pair.normal)
    kick(a, b, pair, change)

    reduced_mass = a.m * pair.share_a
    totals.impacts += 1
    totals.lifted += resting
    totals.too_fast += speed * dt > 0.5 * (a.r + b.r)
    totals.overlap += overlap / smaller
    recent.contacts, recent.lifted = recent.contacts + 1, recent.lifted + resting
    recent.overlap += overlap / smaller
    recent.peak = max(recent.peak, overlap / smaller)
    totals.dissipated -= reduced_mass * dot(plus(pair.velocity, 0.5, change), change)
    transport = reduced_mass * pair.separation[0] * change[1]
    totals.transport += transport
    if alone:
        sim.collisions_plog += transport
        sim.collisions_log_n += 1
    # As a product, so that an elastic impact rounds to no debt, which would stop every lift.
    save_up(lifts, sim, reduced_mass * (heat + (speed - rebound) * (speed + rebound) / 2))
    if resting:
        ask_for_lift(lifts, contact, pair.distance + sunk, sunk / smaller)
    # What sinking released has been counted as dissipated, and is now given back.
    totals.dissipated -= lift_waiting(particles, lifts, pair.omega, sim.OMEGAZ if rotating else 0.0)
    return KEEP_BOTH


@jit
def _friction(
    a: Any, b: Any, pair: Pair, eps_t: float, spin: Array, i: int, j: int
) -> tuple[Vector, float]:
    """Change the spins (Eq. A4).

    Return the change of the relative velocity (Eq. A2), and the energy lost per reduced mass.
    """
    # The arms reach to one point between the centres, so that overlap costs no angular momentum.
    reach = pair.distance / (a.r + b.r)
    rolling = plus(scaled(a.r, row_of(spin, i)), b.r, row_of(spin, j))
    slip = plus(tangential(pair), reach, cross(pair.normal, rolling))  # Eq. A1
    share_a, share_b = pair.share_a * (a.r > 0), pair.share_b * (b.r > 0)  # a point has no spin
    grip = (1 - eps_t) / (1 + reach**2 / MOMENT_OF_INERTIA * (share_a + share_b))
    twist = scaled(grip * reach / MOMENT_OF_INERTIA, cross(pair.normal, slip))
    set_row(spin, i, plus(row_of(spin, i), share_a / (a.r or 1.0), twist))
    set_row(spin, j, plus(row_of(spin, j), share_b / (b.r or 1.0), twist))
    return scaled(-grip, slip), grip * (1 + eps_t) / 2 * dot(slip, slip)

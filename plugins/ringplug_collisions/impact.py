"""The impact of two rough spheres: Appendix A of Yasui (2014)."""

from collections.abc import Callable
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from ringplug import KEEP_BOTH, Array, Contact, Particles, SetupError, Sim, jit, restitution_of
from ringplug.vectors import (
    Vector,
    cross,
    dot,
    norm,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    velocity_of,
)

#: I / mR² of a uniform sphere.
MOMENT_OF_INERTIA = 0.4
# Spheres may be resting on each other if one of them has collided within this many steps.
_RECENT_STEPS = 10
# Lifting alone cannot bear a deep pile. Spheres that have sunk by this many tolerated overlaps stop
# losing energy, and their rattling bears it.
_ELASTIC_BEYOND = 3

#: Sums over all impacts so far.
TOTALS = np.dtype(
    [
        ("impacts", "f8"),
        ("lifted", "f8"),  # out of each other
        ("too_fast", "f8"),  # moved by over half the sum of the radii in a step
        ("overlap", "f8"),  # in radii of the smaller sphere
        ("dissipated", "f8"),  # energy of translation, Eq. B1
        ("transport", "f8"),  # Δx times the y-momentum that the outer sphere gains
    ]
)


class Surface(NamedTuple):
    """ε_n = min(coefficient (v / speed)^exponent, 1), unless there is a function for it.

    A coefficient of NaN stands for that of the plugin, or else of the simulation.
    """

    coefficient: float
    speed: float
    exponent: float
    eps_t: float
    tolerated_overlap: float


class Pair(NamedTuple):
    """Sphere b as seen from sphere a."""

    share_a: float  # of any change in their relative motion
    share_b: float
    omega: float  # of the frame
    separation: Vector
    velocity: Vector
    distance: float
    normal: Vector


@jit
def power_law(sim: Sim, speed: float, surface: Surface) -> float:
    if np.isnan(surface.coefficient):
        return restitution_of(sim, speed)
    if surface.exponent == 0:
        return surface.coefficient
    return min(surface.coefficient * (speed / surface.speed) ** surface.exponent, 1.0)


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
    totals: Any,
) -> int:
    if sim.dt < 0:
        raise SetupError("spheres cannot bounce backwards in time; sim.dt must not be negative")
    i, j = contact.i, contact.j
    a, b = particles[i], particles[j]
    pair = _pair(a, b, contact, sim.OMEGA if rotating else 0.0)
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

    rubbing, heat = (0.0, 0.0, 0.0), 0.0
    if surface.eps_t != 1:
        rubbing, heat = _friction(a, b, pair, surface.eps_t, spin, i, j)
    if resting and sunk > _ELASTIC_BEYOND * surface.tolerated_overlap * smaller:
        rebound = sqrt(speed**2 + 2 * heat)
    else:
        eps_n = power_law(sim, speed, surface) if eps_n_of is None else eps_n_of(speed)
        if not 0 <= eps_n <= 1:
            raise ValueError(
                "the function eps_n must return a number from 0 to 1, as must "
                "sim.coefficient_of_restitution"
            )
        rebound = eps_n * speed
    least = sim.minimum_collision_velocity * min(overlap, max(a.r, b.r))
    change = plus(rubbing, max(speed + rebound, least), pair.normal)
    _kick(a, b, pair, change)

    reduced_mass = a.m * pair.share_a
    totals.impacts += 1
    totals.too_fast += speed * dt > 0.5 * (a.r + b.r)
    totals.overlap += overlap / smaller
    totals.dissipated -= reduced_mass * dot(plus(pair.velocity, 0.5, change), change)
    transport = reduced_mass * pair.separation[0] * change[1]
    totals.transport += transport
    sim.collisions_plog += transport
    sim.collisions_log_n += 1
    if resting:
        _lift(a, b, pair, plus(pair.velocity, 1.0, change), sunk, totals)
    return KEEP_BOTH


@jit
def _pair(a: Any, b: Any, contact: Contact, omega: float) -> Pair:
    separation = (
        b.x - a.x - contact.ghost_x,
        b.y - a.y - contact.ghost_y,
        b.z - a.z - contact.ghost_z,
    )
    velocity = (
        b.vx - a.vx - contact.ghost_vx,
        b.vy - a.vy - contact.ghost_vy,
        b.vz - a.vz - contact.ghost_vz,
    )
    distance, mass = norm(separation), a.m + b.m
    normal = scaled(1 / distance if distance else 0.0, separation)
    share_a, share_b = (b.m / mass, a.m / mass) if mass else (0.5, 0.5)
    return Pair(share_a, share_b, omega, separation, velocity, distance, normal)


@jit
def _tangential(pair: Pair, velocity: Vector) -> Vector:
    """The part of a relative velocity across the line of centres, in the inertial frame."""
    across = plus(velocity, -dot(velocity, pair.normal), pair.normal)
    return plus(across, 1.0, cross((0.0, 0.0, pair.omega), pair.separation))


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
    slip = plus(_tangential(pair, pair.velocity), reach, cross(pair.normal, rolling))  # Eq. A1
    share_a, share_b = pair.share_a * (a.r > 0), pair.share_b * (b.r > 0)  # a point has no spin
    grip = (1 - eps_t) / (1 + reach**2 / MOMENT_OF_INERTIA * (share_a + share_b))
    twist = scaled(grip * reach / MOMENT_OF_INERTIA, cross(pair.normal, slip))
    set_row(spin, i, plus(row_of(spin, i), share_a / (a.r or 1.0), twist))
    set_row(spin, j, plus(row_of(spin, j), share_b / (b.r or 1.0), twist))
    return scaled(-grip, slip), grip * (1 + eps_t) / 2 * dot(slip, slip)


@jit
def _lift(a: Any, b: Any, pair: Pair, velocity: Vector, height: float, totals: Any) -> None:
    """Move the spheres apart, keeping their centre of mass, momentum and angular momentum."""
    step = scaled(height, pair.normal)
    a.x, a.y, a.z = plus(position_of(a), -pair.share_a, step)
    b.x, b.y, b.z = plus(position_of(b), pair.share_b, step)
    slowing = scaled(-height / (pair.distance + height), _tangential(pair, velocity))
    change = plus(slowing, -1.0, cross((0.0, 0.0, pair.omega), step))
    _kick(a, b, pair, change)
    # What sinking released has been counted as dissipated, and is now given back.
    tide = scaled(pair.omega**2, (3 * pair.separation[0], 0.0, -pair.separation[2]))
    pull = plus((b.ax - a.ax, b.ay - a.ay, b.az - a.az), 1.0, tide)
    totals.dissipated += (
        a.m * pair.share_a * (dot(pull, step) - dot(plus(velocity, 0.5, change), change))
    )
    totals.lifted += 1


@jit
def _kick(a: Any, b: Any, pair: Pair, change: Vector) -> None:
    a.vx, a.vy, a.vz = plus(velocity_of(a), -pair.share_a, change)
    b.vx, b.vy, b.vz = plus(velocity_of(b), pair.share_b, change)

"""The kernel that all outcome rules share: ask the rule, make its products, and log them."""

from collections.abc import Callable
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import (
    KEEP_BOTH,
    REMOVE_I,
    REMOVE_J,
    Array,
    Body,
    Contact,
    Particles,
    SetupError,
    Sim,
    jit,
)
from ringplug.vectors import (
    Vector,
    add,
    dot,
    norm,
    plus,
    position_of,
    row_of,
    subtract,
    velocity_of,
)
from ringplug_fragmentation.impact import FRAGMENTS, PROJECTILE, TARGET, Impact, Result, merged
from ringplug_fragmentation.log import Log
from ringplug_fragmentation.products import Products, arrange, count_products

Rule = Callable[..., tuple[Result, float]]
_NO_STAR = -1  # in place of its index


class Exceptions(NamedTuple):
    """When two bodies merge whatever their speed."""

    always: bool
    star_absorbs: bool
    has_star: bool
    star: Body


@jit
def resolve(
    particles: Particles,
    sim: Sim,
    contact: Contact,
    rule: Rule,
    settings: Any,
    exceptions: Exceptions,
    products: Products,
    log: Log,
) -> int:
    if log.length[0] == len(log.rows):
        raise ringplug.Rebuild
    i, j = contact.i, contact.j
    i_first = (particles[i].m, j) > (particles[j].m, i)
    first, second, sign = (i, j, -1.0) if i_first else (j, i, 1.0)
    target, projectile = particles[first], particles[second]
    ghost = contact.ghost_x, contact.ghost_y, contact.ghost_z
    ghost_velocity = contact.ghost_vx, contact.ghost_vy, contact.ghost_vz
    separation = plus(subtract(position_of(projectile), position_of(target)), sign, ghost)
    velocity = plus(subtract(velocity_of(projectile), velocity_of(target)), sign, ghost_velocity)
    impact = _impact(target, projectile, separation, velocity, sim.G)

    # There is nothing to bounce or break in a star, or in what has no mass.
    masses = products.masses
    star = ringplug.index_of(particles, exceptions.star) if exceptions.has_star else _NO_STAR
    result, restitution = merged(impact, masses)
    merges = exceptions.always or (exceptions.star_absorbs and first == star)
    if not merges and projectile.m and target.m and norm(separation):
        if sim.dt < 0:
            raise SetupError(
                "bodies cannot bounce or break backwards in time; sim.dt must not be negative"
            )
        if impact.normal_speed <= 0:
            return KEEP_BOTH
        masses[:] = 0
        result, restitution = rule(impact, masses, *settings)
        _check(impact, masses, restitution)
    count = count_products(masses)
    whole = count == FRAGMENTS and not masses[PROJECTILE]
    if whole or not arrange(products, count, impact, separation, velocity, restitution):
        if not whole:
            log.unresolved[log.length[0]] = masses[FRAGMENTS:count].sum()
        merger, _ = merged(impact, masses)
        result = result if result == Result.GRAZE_AND_MERGE else merger
        count = FRAGMENTS
        _join(products, impact)

    total = target.m + projectile.m
    share = projectile.m / total if total else 0.5
    centre, drift = (
        plus(position_of(target), share, separation),
        plus(velocity_of(target), share, velocity),
    )
    pair = first, second
    _write_log(log, particles, star, sim, impact, result, pair, centre, drift, masses[:count])
    _become(target, products, TARGET, centre, drift)
    if masses[PROJECTILE]:
        _become(
            projectile,
            products,
            PROJECTILE,
            plus(centre, -sign, ghost),
            plus(drift, -sign, ghost_velocity),
        )
    for k in range(FRAGMENTS, count):  # last, as adding may move the particles
        position, speed = row_of(products.positions, k), row_of(products.velocities, k)
        ringplug.add_particle(
            sim, add(centre, position), add(drift, speed), masses[k], products.radii[k]
        )
    return KEEP_BOTH if masses[PROJECTILE] else REMOVE_J if i_first else REMOVE_I


@jit
def _impact(target: Any, projectile: Any, separation: Vector, velocity: Vector, G: float) -> Impact:
    normal_speed = -dot(separation, velocity) / (norm(separation) or 1.0)
    escape_speed = sqrt(2 * G * (target.m + projectile.m) / ((target.r + projectile.r) or 1.0))
    return Impact(
        target.m,
        projectile.m,
        target.r,
        projectile.r,
        norm(velocity),
        normal_speed,
        escape_speed,
        G,
    )


@jit
def _check(impact: Impact, masses: Array, restitution: float) -> None:
    total = impact.target_mass + impact.projectile_mass
    if not (
        abs(masses.sum() - total) <= 1e-12 * total and masses.min() >= 0 and masses[TARGET] > 0
    ):
        raise ValueError(
            "an outcome's masses must add up to those of the two bodies, with some left in the "
            "target and none negative"
        )
    if not 0 <= restitution <= 1:
        raise ValueError("an outcome's restitution must be from 0 to 1")


@jit
def _join(products: Products, impact: Impact) -> None:
    products.radii[TARGET] = np.cbrt(impact.target_radius**3 + impact.projectile_radius**3)
    products.positions[TARGET] = 0
    products.velocities[TARGET] = 0


@jit
def _become(particle: Any, products: Products, k: int, centre: Vector, drift: Vector) -> None:
    particle.x, particle.y, particle.z = add(centre, row_of(products.positions, k))
    particle.vx, particle.vy, particle.vz = add(drift, row_of(products.velocities, k))
    particle.m, particle.r = products.masses[k], products.radii[k]


@jit
def _write_log(
    log: Log,
    particles: Particles,
    star: int,
    sim: Sim,
    impact: Impact,
    result: Result,
    pair: tuple[int, int],
    centre: Vector,
    drift: Vector,
    masses: Array,
) -> None:
    row = log.rows[log.length[0]]
    log.length[0] += 1
    row.time, row.outcome, row.speed = sim.t, result.value, impact.speed
    (row.x, row.y, row.z), row.a = centre, np.nan
    if star != _NO_STAR:
        body = particles[star]
        place, motion = subtract(centre, position_of(body)), subtract(drift, velocity_of(body))
        row.x, row.y, row.z = place
        if star not in pair and body.m > 0:
            row.a = 1 / (2 / norm(place) - dot(motion, motion) / (sim.G * body.m))
    row.target, row.projectile = log.ids[pair[0]], log.ids[pair[1]]
    row.target_before, row.projectile_before = impact.target_mass, impact.projectile_mass
    row.target_after, row.projectile_after = masses[TARGET], masses[PROJECTILE]
    row.fragments, row.fragment_mass = len(masses) - FRAGMENTS, masses[FRAGMENTS:].sum()
    row.first_fragment = log.next_id[0] if row.fragments else -1

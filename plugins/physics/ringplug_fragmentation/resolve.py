"""The kernel that all outcome rules share: ask the rule, make its products, and log them."""

from collections.abc import Callable
from math import atan2, sqrt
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
    cross,
    dot,
    norm,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    subtract,
    velocity_of,
)
from ringplug_fragmentation.binding import is_bound, tide_of_a_body, tide_of_the_frame
from ringplug_fragmentation.impact import (
    FRAGMENTS,
    PASS,
    PROJECTILE,
    TARGET,
    Impact,
    Result,
    merged,
)
from ringplug_fragmentation.log import Log
from ringplug_fragmentation.products import Products, arrange, count_products
from ringplug_fragmentation.turning import angular_momentum_of, inertia_of, share_angular_momentum

Rule = Callable[..., tuple[Result, float]]
_NO_STAR = -1  # in place of its index
_NONE = (0.0, 0.0, 0.0)


class Conditions(NamedTuple):
    """Which impacts a rule takes, and when two bodies merge without asking it."""

    faster_than: float
    slower_than: float
    if_bound: bool
    always_merges: bool
    star_absorbs: bool


class Surroundings(NamedTuple):
    has_star: bool
    star: Body
    omega: float  # of the frame
    all_pull: bool  # whatever sim.N_active is
    spin: Array  # the field, or no rows if there is none


class Meeting(NamedTuple):
    """Two bodies in contact. The projectile is seen from the target, through any wall between."""

    target: int
    projectile: int
    separation: Vector
    velocity: Vector
    centre: Vector  # of mass
    drift: Vector
    ghost: Vector  # what has been added to the projectile's place
    ghost_velocity: Vector


@jit
def resolve(
    particles: Particles,
    sim: Sim,
    contact: Contact,
    rule: Rule,
    settings: Any,
    conditions: Conditions,
    around: Surroundings,
    products: Products,
    log: Log,
) -> int:
    meeting = _meeting(particles, contact)
    star = ringplug.index_of(particles, around.star) if around.has_star else _NO_STAR
    absorbed = conditions.star_absorbs and meeting.target == star
    if not (absorbed or conditions.faster_than <= norm(meeting.velocity) < conditions.slower_than):
        return KEEP_BOTH
    impact = _impact(particles, sim, meeting, star)
    if conditions.if_bound and not _are_bound(particles, sim, meeting, impact, star, around):
        return KEEP_BOTH
    if log.length[0] == len(log.rows):
        raise ringplug.Rebuild

    # There is nothing to bounce or break in a star, or in what has no mass.
    masses, breakable = products.masses, impact.projectile_mass > 0 and norm(meeting.separation) > 0
    result, restitution = merged(impact, masses)
    if breakable and not (conditions.always_merges or absorbed):
        if sim.dt < 0:
            raise SetupError(
                "bodies cannot bounce or break backwards in time; sim.dt must not be negative"
            )
        if impact.normal_speed <= 0:
            return KEEP_BOTH
        masses[:] = 0
        result, restitution = rule(impact, masses, *settings)
        if restitution == PASS[1] and result == PASS[0]:
            return KEEP_BOTH
        _check(impact, masses, restitution)
    count, energy = count_products(masses), 0.0
    if count > FRAGMENTS or masses[PROJECTILE]:
        energy = arrange(products, count, impact, meeting.separation, meeting.velocity, restitution)
        if not energy > 0:
            log.unresolved[log.length[0]] = masses[FRAGMENTS:count].sum()
    if not energy > 0:
        merger, _ = merged(impact, masses)
        result, count = result if result == Result.GRAZE_AND_MERGE else merger, FRAGMENTS
        _join(products, impact)
    booked = _keep_angular_momentum(products, count, meeting, impact, around, energy)
    _write_log(log, particles, star, impact, result, meeting, masses[:count], booked)
    _make(particles, sim, products, count, meeting, around.spin)
    return (
        KEEP_BOTH if masses[PROJECTILE] else REMOVE_J if meeting.target == contact.i else REMOVE_I
    )


@jit
def _meeting(particles: Particles, contact: Contact) -> Meeting:
    i, j = contact.i, contact.j
    first, second, sign = (i, j, -1.0) if (particles[i].m, j) > (particles[j].m, i) else (j, i, 1.0)
    target, projectile = particles[first], particles[second]
    ghost = scaled(sign, (contact.ghost_x, contact.ghost_y, contact.ghost_z))
    ghost_velocity = scaled(sign, (contact.ghost_vx, contact.ghost_vy, contact.ghost_vz))
    separation = add(subtract(position_of(projectile), position_of(target)), ghost)
    velocity = add(subtract(velocity_of(projectile), velocity_of(target)), ghost_velocity)
    total = target.m + projectile.m
    share = projectile.m / total if total else 0.5
    centre = plus(position_of(target), share, separation)
    drift = plus(velocity_of(target), share, velocity)
    return Meeting(first, second, separation, velocity, centre, drift, ghost, ghost_velocity)


@jit
def _impact(particles: Particles, sim: Sim, meeting: Meeting, star: int) -> Impact:
    target, projectile = particles[meeting.target], particles[meeting.projectile]
    closing = -dot(meeting.separation, meeting.velocity)
    place, motion = meeting.centre, meeting.drift
    if star != _NO_STAR:
        place = subtract(place, position_of(particles[star]))
        motion = subtract(motion, velocity_of(particles[star]))
    return Impact(
        target.m,
        projectile.m,
        target.r,
        projectile.r,
        norm(meeting.velocity),
        closing / (norm(meeting.separation) or 1.0),
        sqrt(2 * sim.G * (target.m + projectile.m) / ((target.r + projectile.r) or 1.0)),
        sim.G,
        atan2(norm(cross(meeting.separation, meeting.velocity)), closing),
        place,
        motion,
        sim.t,
    )


@jit
def _are_bound(
    particles: Particles,
    sim: Sim,
    meeting: Meeting,
    impact: Impact,
    star: int,
    around: Surroundings,
) -> bool:
    pulling = len(particles) if around.all_pull else ringplug.active_count(sim)
    pulls = meeting.target < pulling, meeting.projectile < pulling
    felt = sim.testparticle_type != 0 and (pulls[0] or pulls[1])
    mass = impact.target_mass * (pulls[0] or felt) + impact.projectile_mass * (pulls[1] or felt)
    tide = tide_of_the_frame(around.omega, (sim.OMEGAZ or around.omega) if around.omega else 0.0)
    if not around.omega and star not in (_NO_STAR, meeting.target, meeting.projectile):
        tide = tide_of_a_body(sim.G * particles[star].m, impact.place, impact.velocity)
    return is_bound(sim.G * mass, meeting.separation, meeting.velocity, sim.softening, tide)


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
    first, second = impact.target_radius, impact.projectile_radius
    products.radii[TARGET] = np.cbrt(first**3 + second**3) if second else first
    products.positions[:FRAGMENTS] = 0
    products.velocities[:FRAGMENTS] = 0


@jit
def _keep_angular_momentum(
    products: Products,
    count: int,
    meeting: Meeting,
    impact: Impact,
    around: Surroundings,
    energy: float,
) -> Vector:
    """Give the products the pair's angular momentum, and return what they have no spin to take.

    ``energy`` is the most that their motion may have.
    """
    masses = impact.target_mass, impact.projectile_mass
    reduced = masses[0] * masses[1] / ((masses[0] + masses[1]) or 1.0)
    frame = 0.0, 0.0, around.omega
    velocity = add(meeting.velocity, cross(frame, meeting.separation))
    wanted = scaled(reduced, cross(meeting.separation, velocity))
    energy += reduced * (dot(velocity, velocity) - impact.speed**2) / 2
    products.spins[:count] = 0
    for k in range(2 if len(around.spin) else 0):
        spin = row_of(around.spin, meeting.projectile if k else meeting.target)
        inertia = inertia_of(masses[k], impact.projectile_radius if k else impact.target_radius)
        wanted, energy = plus(wanted, inertia, spin), energy + inertia * dot(spin, spin) / 2
        set_row(products.spins, k, spin)
    if len(around.spin) and inertia_of(products.masses[TARGET], products.radii[TARGET]) > 0:
        share_angular_momentum(products, count, frame, wanted, energy)
        return _NONE
    return subtract(wanted, angular_momentum_of(products, count, frame))


@jit
def _make(
    particles: Particles, sim: Sim, products: Products, count: int, meeting: Meeting, spin: Array
) -> None:
    for k in range(count):  # the fragments come last, as adding may move the particles
        place = add(meeting.centre, row_of(products.positions, k))
        velocity = add(meeting.drift, row_of(products.velocities, k))
        mass, radius = products.masses[k], products.radii[k]
        if k >= FRAGMENTS:
            index = ringplug.add_particle(sim, place, velocity, mass, radius)
        elif k == TARGET or mass:
            index = meeting.target if k == TARGET else meeting.projectile
            if k == PROJECTILE:
                place = subtract(place, meeting.ghost)
                velocity = subtract(velocity, meeting.ghost_velocity)
            p = particles[index]
            (p.x, p.y, p.z), (p.vx, p.vy, p.vz), p.m, p.r = place, velocity, mass, radius
        else:
            continue
        if len(spin):
            set_row(spin, index, row_of(products.spins, k))


@jit
def _write_log(
    log: Log,
    particles: Particles,
    star: int,
    impact: Impact,
    result: Result,
    meeting: Meeting,
    masses: Array,
    booked: Vector,
) -> None:
    row, details = log.rows[log.length[0]], log.details[log.length[0]]
    log.length[0] += 1
    row.time, row.outcome, row.speed = impact.time, result.value, impact.speed
    (row.x, row.y, row.z), row.a = impact.place, np.nan
    if star not in (_NO_STAR, meeting.target, meeting.projectile) and particles[star].m > 0:
        gm = impact.G * particles[star].m
        row.a = 1 / (2 / norm(impact.place) - dot(impact.velocity, impact.velocity) / gm)
    row.target, row.projectile = log.ids[meeting.target], log.ids[meeting.projectile]
    row.target_before, row.projectile_before = impact.target_mass, impact.projectile_mass
    row.target_after, row.projectile_after = masses[TARGET], masses[PROJECTILE]
    row.fragments, row.fragment_mass = len(masses) - FRAGMENTS, masses[FRAGMENTS:].sum()
    row.first_fragment = log.next_id[0] if row.fragments else -1
    details.vx, details.vy, details.vz = impact.velocity
    details.angle, details.normal_speed = impact.angle, impact.normal_speed
    details.target_radius, details.projectile_radius = (
        impact.target_radius,
        impact.projectile_radius,
    )
    details.lx, details.ly, details.lz = booked

"""One close group, integrated on its own under the star and the near part of its own gravity.

Each substep is Störmer's rule extrapolated to eighth order, and is short against the time in which
any pair could fall together or pass. So a pair is seen at the moment that it touches.
"""

from math import prod, sqrt
from typing import NamedTuple

import numpy as np

from ringplug import Array, jit
from ringplug.vectors import dot, norm, plus, row_of, scaled, set_row, subtract
from ringplug_gravity import far_share, pull_across
from ringplug_integrators.hybrid.bodies import Bodies
from ringplug_integrators.hybrid.groups import NOBODY, Indices
from ringplug_orbits import position_in, put, velocity_in

_PAIR_STEP = 0.25  # of a pair's time to pass or to fall together
_ORBIT_STEP = 0.15  # radians about the star
_OVERSHOOT = 1e-3  # of the sum of the radii, so that a pair that is to touch does
STAR = -2  # in place of a member
_LEVELS = (1, 2, 3, 4)
_WEIGHTS = tuple(
    prod(n * n / (n * n - other**2) for other in _LEVELS if other != n) for n in _LEVELS
)


class Group(NamedTuple):
    members: Indices
    position: Array
    velocity: Array
    first_pull: Array
    # By level, and then by member.
    pull: Array
    trial_position: Array
    trial_velocity: Array


def new_group(room: int) -> Group:
    by_level = np.zeros((3, len(_LEVELS) * room, 3))
    return Group(np.zeros(room, dtype=np.int64), *np.zeros((3, room, 3)), *by_level)


@jit
def advance_group(
    group: Group,
    size: int,
    bodies: Bodies,
    G: float,
    duration: float,
    collisions: bool,
    skip_contact: bool,
) -> tuple[float, int, int]:
    """Return the time left, and the two that touch, if that stopped it. One may be STAR."""
    for n in range(size):
        set_row(group.position, n, position_in(bodies.state, group.members[n]))
        set_row(group.velocity, n, velocity_in(bodies.state, group.members[n]))
    first = second = NOBODY
    while True:
        step, first, second = _look_ahead(group, size, bodies, G, np.sign(duration), collisions)
        if skip_contact:
            first, skip_contact = NOBODY, False
        if first != NOBODY or not duration:
            break
        if not step > 1e-14 * abs(duration):
            raise ValueError(
                "two bodies came too close to follow; give them radii and a collision rule"
            )
        step = duration / np.ceil(abs(duration) / step) if step < abs(duration) else duration
        _substep(group, size, bodies, G, step)
        duration -= step
    for n in range(size):
        put(bodies.state, group.members[n], row_of(group.position, n), row_of(group.velocity, n))
    return duration, first, second


@jit
def _look_ahead(
    group: Group, size: int, bodies: Bodies, G: float, direction: float, collisions: bool
) -> tuple[float, int, int]:
    """Return the longest safe substep, and a pair that is touching and approaching now."""
    step, first, second = np.inf, NOBODY, NOBODY
    for n in range(size):
        i, r = group.members[n], norm(row_of(group.position, n))
        step = min(step, _ORBIT_STEP * sqrt(r * r * r / (G * bodies.frame.star_mass)))
        velocity, touch = row_of(group.velocity, n), bodies.frame.star_radius + bodies.radius[i]
        if (
            collisions
            and bodies.frame.star_radius
            and direction * dot(row_of(group.position, n), velocity) < 0
        ):
            if r <= touch:
                first, second = STAR, n
            else:
                speed = sqrt(dot(velocity, velocity) + 2 * G * bodies.frame.star_mass / r)
                step = min(step, (r - touch + _OVERSHOOT * touch) / speed)
        for other in range(n):
            j = group.members[other]
            gm = G * (bodies.mass[i] + bodies.mass[j]) * (bodies.pulls[i] or bodies.pulls[j])
            touch = bodies.radius[i] + bodies.radius[j] if collisions else 0.0
            if not (gm or touch):
                continue
            separation = subtract(row_of(group.position, n), row_of(group.position, other))
            velocity = subtract(row_of(group.velocity, n), row_of(group.velocity, other))
            distance = norm(separation)
            speed = sqrt(dot(velocity, velocity) + 2 * gm / distance)
            way = _PAIR_STEP * distance
            if direction * dot(separation, velocity) < 0:
                if distance <= touch:
                    first, second = other, n
                else:
                    way = min(way, distance - touch + _OVERSHOOT * touch)
            step = min(step, way / speed)
    return step, first, second


@jit
def _substep(group: Group, size: int, bodies: Bodies, G: float, step: float) -> None:
    """Take a substep, with the levels in turn so that the processor works on several at once."""
    position, velocity, pull = group.trial_position, group.trial_velocity, group.pull
    _accelerate(group.members, size, group.position, bodies, G, group.first_pull, 0)
    for level in range(len(_LEVELS)):
        h = step / _LEVELS[level]
        for n in range(size):
            kicked = plus(row_of(group.velocity, n), h / 2, row_of(group.first_pull, n))
            set_row(velocity, level * size + n, kicked)
            set_row(position, level * size + n, plus(row_of(group.position, n), h, kicked))
    for turn in range(len(_LEVELS)):
        for level in range(turn, len(_LEVELS)):
            h, first, last = step / _LEVELS[level], level * size, level == turn
            _accelerate(group.members, size, position, bodies, G, pull, first)
            for k in range(first, first + size):
                kicked = plus(row_of(velocity, k), h / 2 if last else h, row_of(pull, k))
                set_row(velocity, k, kicked)
                set_row(position, k, plus(row_of(position, k), 0.0 if last else h, kicked))
    for n in range(size):
        _extrapolate(group.position, position, n, size)
        _extrapolate(group.velocity, velocity, n, size)


@jit
def _extrapolate(rows: Array, by_level: Array, n: int, size: int) -> None:
    start = total = row_of(rows, n)
    for level in range(len(_LEVELS)):
        total = plus(total, _WEIGHTS[level], subtract(row_of(by_level, level * size + n), start))
    set_row(rows, n, total)


@jit
def _accelerate(
    members: Indices, size: int, position: Array, bodies: Bodies, G: float, pull: Array, first: int
) -> None:
    """Find the accelerations of the members, whose rows start at ``first``."""
    for n in range(size):
        here, i = row_of(position, first + n), members[n]
        own = scaled(-G * bodies.frame.star_mass, pull_across(here, 0.0))
        for other in range(n):
            j, k = members[other], first + other
            separation = subtract(row_of(position, k), here)
            distance, reach = norm(separation), max(bodies.reach[i], bodies.reach[j])
            felt = (bodies.mass[i] or bodies.mass[j]) and (bodies.pulls[i] or bodies.pulls[j])
            if distance < reach and felt:
                force = (
                    G / (distance * distance * distance) * (1 - far_share(distance * (1 / reach)))
                )
                own = plus(own, force * bodies.mass[j], separation)
                set_row(pull, k, plus(row_of(pull, k), -force * bodies.mass[i], separation))
        set_row(pull, first + n, own)

"""One close group, integrated on its own under the star and the near part of its own gravity.

Each substep is Störmer's rule extrapolated to eighth order, and is short against the time in which
any pair could fall together or pass. So a pair is seen at the moment that it touches.

Near the star the step is too long for the jump, by which the star's own motion shifts all bodies.
There, and in a stiff drag, a group is carried: it moves in heliocentric velocities, with the other
bodies' momentum held and its own followed exactly, and is left out of the jump.
"""

from math import prod, sqrt

import numpy as np

from ringplug import Array, Sim, jit
from ringplug.vectors import add, dot, norm, plus, row_of, scaled, set_row, subtract
from ringplug_gravity import far_share, pull_across
from ringplug_integrators.hybrid.bodies import NOBODY, Frame
from ringplug_integrators.hybrid.members import JUMP, LEVELS, OTHERS, Group, add_to_rows, mean_of
from ringplug_orbits import Dragged, Resister, dragged_substep, step_about

STAR = -2  # in place of a member
_PAIR_STEP = 0.25  # of a pair's time to pass or to fall together
_OVERSHOOT = 1e-3  # of the sum of the radii, so that a pair that is to touch does
_WEIGHTS = tuple(
    prod(n * n / (n * n - other**2) for other in range(1, LEVELS + 1) if other != n)
    for n in range(1, LEVELS + 1)
)
_NONE = (0.0, 0.0, 0.0)


@jit
def advance_group(
    group: Group,
    frame: Frame,
    sim: Sim,
    drag: Resister | None,
    end: float,
    duration: float,
    collisions: bool,
    skip_contact: bool,
) -> tuple[float, int, int]:
    """Return the time left, and the two that touch, if that stopped it. One may be STAR."""
    tally, moving, left = group.tally, group.moving, duration
    others, (moment, share) = (
        row_of(tally.vectors, OTHERS),
        mean_of(group, moving.position, frame.star_mass),
    )
    if tally.is_carried:
        own = mean_of(group, moving.velocity, frame.star_mass)[0]
        add_to_rows(moving.velocity, tally.size, add(others, own))
    while True:
        step, first, second = _look_ahead(group, frame, sim.G, np.sign(left), collisions)
        if skip_contact:
            first, skip_contact = NOBODY, False
        if first != NOBODY or not left:
            break
        if not step > 1e-14 * abs(left):
            raise ValueError(
                "two bodies came too close to follow; give them radii and a collision rule"
            )
        step = left / np.ceil(abs(left) / step) if step < abs(left) else left
        left -= _any_substep(group, frame, sim, drag, end - left, step)
    if tally.is_carried:
        own = plus(mean_of(group, moving.velocity, frame.star_mass)[0], -share, others)
        add_to_rows(moving.velocity, tally.size, scaled(-1.0, plus(others, 1 / (1 + share), own)))
        moved = subtract(mean_of(group, moving.position, frame.star_mass)[0], moment)
        moved = plus(moved, -share * (duration - left), others)
        set_row(tally.vectors, JUMP, plus(row_of(tally.vectors, JUMP), 1 / (1 + share), moved))
    return left, first, second


@jit
def _any_substep(
    group: Group, frame: Frame, sim: Sim, drag: Resister | None, t: float, step: float
) -> float:
    if drag is not None:  # noqa: SIM102, as numba drops only a plain test for None
        if group.tally.is_dragged:
            indices, position, velocity, places, pulls, stages = group.moving
            moving = Dragged(indices[: group.tally.size], position, velocity, places, pulls, stages)
            return dragged_substep(moving, drag, sim, t, step, _accelerate, (group, frame, sim.G))
    _substep(group, frame, sim.G, step)
    return step


@jit
def _look_ahead(
    group: Group, frame: Frame, G: float, direction: float, collisions: bool
) -> tuple[float, int, int]:
    """Return the longest safe substep, and a pair that is touching and approaching now."""
    step, first, second, gm_star = np.inf, NOBODY, NOBODY, G * frame.star_mass
    position, velocities = group.moving.position, group.moving.velocity
    pair_step = _PAIR_STEP / 2 if group.tally.is_dragged else _PAIR_STEP  # for its lower order
    for n in range(group.tally.size):
        a, r, velocity = group.members[n], norm(row_of(position, n)), row_of(velocities, n)
        if a.body == NOBODY:
            continue
        speed2, touch = dot(velocity, velocity), frame.star_radius + a.radius
        step = min(step, step_about(gm_star, row_of(position, n), velocity))
        if collisions and frame.star_radius and direction * dot(row_of(position, n), velocity) < 0:
            if r <= touch:
                first, second = STAR, n
            else:
                step = min(step, (r - touch + _OVERSHOOT * touch) / sqrt(speed2 + 2 * gm_star / r))
        for other in group.partners[a.partners : a.partners_end]:
            b = group.members[other]
            gm = G * (a.mass + b.mass) * (a.pulls or b.pulls)
            touch = a.radius + b.radius if collisions else 0.0
            if b.body == NOBODY or not (gm or touch):
                continue
            separation = subtract(row_of(position, n), row_of(position, other))
            velocity = subtract(row_of(velocities, n), row_of(velocities, other))
            distance = norm(separation)
            way, speed = pair_step * distance, sqrt(dot(velocity, velocity) + 2 * gm / distance)
            if direction * dot(separation, velocity) < 0:
                if distance <= touch:
                    first, second = int(other), n
                else:
                    way = min(way, distance - touch + _OVERSHOOT * touch)
            step = min(step, way / speed)
    return step, first, second


@jit
def _substep(group: Group, frame: Frame, G: float, step: float) -> None:
    """Take a substep, with the levels in turn so that the processor works on several at once."""
    start, size = group.moving, group.tally.size
    position, velocity, pull = group.trials[0], group.trials[1], group.trials[2]
    _accelerate(start.position, start.pulls, group, frame, G)
    for level in range(LEVELS):
        h = step / (level + 1)
        for n in range(size):
            kicked = plus(row_of(start.velocity, n), h / 2, row_of(start.pulls, n))
            set_row(velocity, level * size + n, kicked)
            set_row(position, level * size + n, plus(row_of(start.position, n), h, kicked))
    for turn in range(LEVELS):
        for level in range(turn, LEVELS):
            h, first, last = step / (level + 1), level * size, level == turn
            _accelerate(position[first:], pull[first:], group, frame, G)
            for k in range(first, first + size):
                kicked = plus(row_of(velocity, k), h / 2 if last else h, row_of(pull, k))
                set_row(velocity, k, kicked)
                set_row(position, k, plus(row_of(position, k), 0.0 if last else h, kicked))
    for n in range(size):
        if group.members[n].body != NOBODY:
            _extrapolate(start.position, position, n, size)
            _extrapolate(start.velocity, velocity, n, size)


@jit
def _extrapolate(rows: Array, by_level: Array, n: int, size: int) -> None:
    start = total = row_of(rows, n)
    for level in range(LEVELS):
        total = plus(total, _WEIGHTS[level], subtract(row_of(by_level, level * size + n), start))
    set_row(rows, n, total)


@jit
def _accelerate(position: Array, pull: Array, group: Group, frame: Frame, G: float) -> None:
    on_star = _NONE
    for n in range(group.tally.size):
        here, a = row_of(position, n), group.members[n]
        outwards = pull_across(here, 0.0) if a.body != NOBODY else _NONE
        own, on_star = scaled(-G * frame.star_mass, outwards), plus(on_star, G * a.mass, outwards)
        for other in group.partners[a.partners : a.partners_end]:
            b, separation = group.members[other], subtract(row_of(position, other), here)
            distance, reach = norm(separation), max(a.reach, b.reach)
            felt = (a.mass or b.mass) and (a.pulls or b.pulls) and min(a.body, b.body) != NOBODY
            if distance < reach and felt:
                force = G / distance**3 * (1 - far_share(distance * (1 / reach)))
                own = plus(own, force * b.mass, separation)
                set_row(pull, other, plus(row_of(pull, other), -force * a.mass, separation))
        set_row(pull, n, own)
    if group.tally.is_carried:
        add_to_rows(pull, group.tally.size, scaled(-1.0, on_star))

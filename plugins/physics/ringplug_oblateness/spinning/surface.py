"""Who has hit a spinning body, and how long a step may be near it."""

from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Array, Particles, Sim, jit
from ringplug.vectors import (
    Vector,
    add,
    dot,
    norm,
    onto,
    plus,
    position_of,
    scaled,
    subtract,
    velocity_of,
)
from ringplug_oblateness.spinning.motion import Figure, Moment, Seen, moment_at
from ringplug_spaces import across_images

_LONGEST = 0.5  # step, over a particle's time to fall to the body or to pass it


@jit
def watch_surface(
    particles: Particles,
    sim: Sim,
    figure: Figure,
    seen: Seen,
    table: Any,
    gone: NDArray[np.int64],
    totals: Array,
    adapts_step: bool,
) -> None:
    """Remove the particles that have hit the body, and add their number and mass to ``totals``."""
    if len(particles) > len(gone):
        raise ringplug.Rebuild
    if seen.near:
        seen.near, count = False, _list_hits(particles, sim, figure, seen.next_id, gone)
        for i in gone[:count]:
            totals[0], totals[1] = totals[0] + 1, totals[1] + particles[i].m
        ringplug.remove_particles(sim, table, gone[:count])
    if adapts_step:
        _resolve_motion(ringplug.particles_of(sim), sim, figure)


@jit
def _resolve_motion(particles: Particles, sim: Sim, figure: Figure) -> None:
    body, fastest = particles[ringplug.index_of(particles, figure.body)], 0.0
    for p in particles:
        r = max(norm(subtract(position_of(p), position_of(body))), min(figure.axes))
        if position_of(p) != position_of(body):
            speed = norm(subtract(velocity_of(p), velocity_of(body)))
            fastest = max(fastest, speed / r, sqrt(sim.G * body.m / r**3))
    ringplug.limit_step(sim, _LONGEST / fastest if fastest else np.inf)


@jit
def _list_hits(
    particles: Particles, sim: Sim, figure: Figure, first_new: int, gone: NDArray[np.int64]
) -> int:
    now, count = moment_at(particles, figure, sim.t), 0
    body, reach = particles[now.centre], max(figure.axes) - now.offset
    for i in range(len(particles)):
        p = particles[i]
        place, slide = across_images(figure.box, sim, subtract(position_of(p), now.place))
        flown = sim.dt_last_done if figure.body.ids[i] < first_new else 0.0
        way = scaled(-flown, subtract(add(velocity_of(p), slide), velocity_of(body)))
        close = dot(place, place) <= 2 * ((reach + p.r) ** 2 + dot(way, way))
        if close and i != now.centre and _has_hit(particles, sim, figure, now, place, way, p.r):
            gone[count], count = i, count + 1
    return count


@jit
def _has_hit(
    particles: Particles,
    sim: Sim,
    figure: Figure,
    now: Moment,
    place: Vector,
    way: Vector,
    radius: float,
) -> bool:
    """Tell whether a particle is inside now, or was so on a straight way back through the step."""
    here, back = _squashed(figure, now, place, radius), _squashed(figure, now, way, radius)
    share = min(max(-dot(here, back) / (dot(back, back) or 1.0), 0.0), 1.0)
    then = moment_at(particles, figure, sim.t - share * sim.dt_last_done)
    return _is_inside(figure, now, place, radius) or _is_inside(
        figure, then, plus(place, share, way), radius
    )


@jit
def _is_inside(figure: Figure, moment: Moment, place: Vector, radius: float) -> bool:
    level = _squashed(figure, moment, plus(place, -moment.offset, moment.axes[0]), radius)
    return dot(level, level) <= 1


@jit
def _squashed(figure: Figure, moment: Moment, vector: Vector, radius: float) -> Vector:
    """Return a vector in lengths that make the ellipsoid, grown by ``radius``, the unit sphere."""
    (x, y, z), (a, b, c) = onto(moment.axes, vector), figure.axes
    return x / (a + radius), y / (b + radius), z / (c + radius)

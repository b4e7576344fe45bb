"""One sphere's shadow, as a grain that moves through it has it."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ringplug import jit
from ringplug.vectors import Vector, dot, norm, plus, subtract

_SHARPEST = 1e-4  # half the penumbra, over the sphere's radius. IAS15 cannot cross a jump.


class Sphere(NamedTuple):
    """The star, or a body that casts a shadow."""

    place: Vector
    velocity: Vector
    radius: float


class View(NamedTuple):
    """Where a sphere is, from the ray between a grain and the star's centre."""

    depth: float  # along the ray
    offset: Vector  # across it
    drift: Vector  # the rate of that
    edge: float  # the offset in the middle of the penumbra
    half: float  # of the penumbra's width
    darkness: float  # within it: below 1 if the sphere looks smaller than the star


@jit
def view_of(body: Sphere, star: Sphere, place: Vector, velocity: Vector) -> View:
    ray, way = subtract(star.place, place), subtract(body.place, place)
    per_length2 = 1 / dot(ray, ray)
    along = dot(way, ray) * per_length2
    drift = plus(subtract(body.velocity, velocity), -along, subtract(star.velocity, velocity))
    disc = abs(along) * star.radius  # the star's, as large as it looks at the sphere
    half = max(min(body.radius, disc), _SHARPEST * body.radius)
    wide = max(body.radius, disc)
    return View(
        along / sqrt(per_length2),
        plus(way, -along, ray),
        plus(drift, -dot(drift, ray) * per_length2, ray),
        sqrt(wide * wide - half * half / 5),  # so that it takes just the light that falls on it
        half,
        (body.radius / wide) ** 2 if along < 1 else 0.0,
    )


@jit
def share_hidden(view: View, span: float) -> float:
    """Return the share of the star's light that is lost, in the mean over a time about now."""
    speed2, offset2 = dot(view.drift, view.drift), dot(view.offset, view.offset)
    if view.depth <= 0:
        return 0.0
    if speed2 * span * span > 4 * view.half**2:
        middle = -dot(view.offset, view.drift) / speed2
        chord = sqrt(max((view.edge**2 - offset2) / speed2 + middle * middle, 0.0))
        within = min(middle + chord, span / 2) - max(middle - chord, -span / 2)
        return view.darkness * max(within, 0.0) / span
    # A straight edge covers a star that is darkened towards its limb by this cubic.
    x = min(max((view.edge + view.half - sqrt(offset2)) / (2 * view.half), 0.0), 1.0)
    return view.darkness * x * x * (3 - 2 * x)


@jit
def longest_step(view: View, speed: float, pull: float) -> float:
    """Return a step that stops short of the penumbra, or that resolves it.

    ``speed`` and ``pull`` are the sizes of the grain's velocity and acceleration from the sphere.
    """
    offset, across = norm(view.offset), norm(view.drift)
    outwards = dot(view.offset, view.drift) / offset if offset else across
    gap = abs(offset - view.edge) - view.half
    if offset > view.edge:
        reached = _time_for(gap, -outwards, pull)
    else:
        turning = across * across / offset if offset else np.inf
        reached = max(_time_for(gap, outwards, pull + turning), _time_for(gap, across, pull))
    resolved = _time_for(view.half / 2, abs(outwards), pull + across * across / view.edge)
    return max(reached, resolved, _time_for(-view.depth, speed, pull))


@jit
def _time_for(way: float, speed: float, pull: float) -> float:
    return 2 * way / (speed + sqrt(speed * speed + 2 * pull * way)) if way > 0 else 0.0

"""Orbits as small departures from the circles of a body's true potential."""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, Context, Particles
from ringplug_oblateness import Shape, equator_of, shape_of

_ITERATIONS = 8  # each gains a factor of about J2 (R/r)²


class Epicycles(NamedTuple):
    r: Array
    longitude: Array
    radial_speed: Array
    guiding_radius: Array
    e: Array
    omega: Array  # at the guiding radius


def epicycles_of(context: Context, chosen: Particles) -> Epicycles:
    """In the planet's equator. Osculating elements would give a circle an e of (3/2) J2 (R/r)²."""
    planet, shape = context.particles[context.body_index()], shape_of(context).at(context.sim.t)
    seen = equator_of(context)[0].view(context.particles, chosen)
    place = seen.x + 1j * seen.y
    moment = place.conj() * (seen.vx + 1j * seen.vy)
    r, gm = abs(place), context.sim.G * (planet.m + chosen.m)
    with np.errstate(invalid="ignore", divide="ignore"):
        guiding, speed = guiding_radius(shape, gm, moment.imag), moment.real / r
        frequencies = shape.frequencies(gm, guiding)
        e = np.hypot(guiding / r - 1, speed / (guiding * frequencies.kappa))
    return Epicycles(
        r, np.angle(place), speed, guiding, e, np.sign(moment.imag) * frequencies.omega
    )


def guiding_radius(shape: Shape, gm: float, angular_momentum: Any) -> Any:
    radius = angular_momentum**2 / gm
    for _ in range(_ITERATIONS):
        radius = (angular_momentum / shape.frequencies(gm, radius).omega) ** 2 / radius**3
    return radius

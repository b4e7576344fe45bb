"""Orbits as small departures from the circles of a body's true potential."""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, CentralBody, Context, Particles

_ITERATIONS = 8  # each gains a factor of about J2 (R/r)²


class Epicycles(NamedTuple):
    r: Array
    longitude: Array
    radial_speed: Array
    guiding_radius: Array
    e: Array
    omega: Array  # at the guiding radius


def epicycles_of(context: Context, chosen: Particles) -> Epicycles:
    """Return the epicycles of some particles, in the equator of the plugin's central body.

    Osculating elements would give a circle about an oblate planet an e of (3/2) J2 (R/r)².
    """
    body = context.require_central_body()
    planet = context.particles[body.index]
    seen = context.body(body.pole).view(context.particles, chosen)
    place = seen.x + 1j * seen.y
    moment = place.conj() * (seen.vx + 1j * seen.vy)
    r, gm = abs(place), context.sim.G * (planet.m + chosen.m)
    with np.errstate(invalid="ignore", divide="ignore"):
        guiding, speed = guiding_radius(body, gm, moment.imag), moment.real / r
        frequencies = body.frequencies(gm, guiding)
        e = np.hypot(guiding / r - 1, speed / (guiding * frequencies.kappa))
    return Epicycles(
        r, np.angle(place), speed, guiding, e, np.sign(moment.imag) * frequencies.omega
    )


def guiding_radius(body: CentralBody, gm: float, angular_momentum: Any) -> Any:
    radius = angular_momentum**2 / gm
    for _ in range(_ITERATIONS):
        radius = (angular_momentum / body.frequencies(gm, radius).omega) ** 2 / radius**3
    return radius

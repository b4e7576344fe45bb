"""Records of a ring of test particles, and of the moons, that stay small."""

from typing import NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, TIME, Array, Context, Measurement, parameter
from ringplug_moons.circles import guiding_radius, shape_of
from ringplug_oblateness import equator_of


class Epicycles(NamedTuple):
    r: Array
    longitude: Array
    radial_speed: Array
    guiding_radius: Array
    e: Array
    omega: Array  # at the guiding radius


def epicycles_of(context: Context, chosen: ringplug.Particles) -> Epicycles:
    """In the planet's equator. Osculating elements would give a circle an e of (3/2) J2 (R/r)²."""
    planet, shape = context.particles[context.body_index()], shape_of(context)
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


class RingProfile(ringplug.Diagnostic):
    """Records the massless particles' number and radial speed by radius, and their largest e.

    The eccentricity is that of the epicycle, so it is 0 for a circle about an oblate planet too.
    Radii are in the equator of the planet's Oblateness.
    """

    inner: float = parameter(help="inner edge of the bins", dimension=LENGTH, ge=0)
    outer: float = parameter(help="outer edge of the bins", dimension=LENGTH, gt=0)
    bins: int = parameter(250, help="number of bins", ge=1, le=100_000)
    body: int | str = ringplug.body_parameter("the planet")

    exclusive = True

    @pydantic.model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.inner >= self.outer:
            raise ValueError("inner must be less than outer.")
        return self

    def check(self, context: Context) -> None:
        context.require_central_body()

    def measure(self, context: Context) -> dict[str, Measurement]:
        ring = epicycles_of(context, context.particles[context.particles.m == 0])
        counts, edges = np.histogram(ring.r, self.bins, (self.inner, self.outer))
        squares = np.histogram(ring.r, edges, weights=ring.radial_speed**2)[0]
        speed, each = np.sqrt(squares / np.where(counts, counts, np.nan)), ("ring_bin",)
        return {
            "ring_radius": Measurement(
                (edges[1:] + edges[:-1]) / 2, "middle of the bin", LENGTH, each
            ),
            "ring_count": Measurement(counts, "particles in the bin", dims=each),
            "ring_radial_speed": Measurement(speed, "their rms radial speed", LENGTH / TIME, each),
            "max_e": Measurement(np.nanmax(ring.e, initial=0.0), "largest eccentricity"),
        }


class MoonTracks(ringplug.Diagnostic):
    """Records where a few chosen bodies are, and the radius of the circle that each moves about."""

    ids: tuple[int, ...] = parameter(help="of the bodies; one that is not there is NaN")
    body: int | str = ringplug.body_parameter("the planet")

    exclusive = True

    def check(self, context: Context) -> None:
        context.require_central_body()

    def measure(self, context: Context) -> dict[str, Measurement]:
        matches = np.array(self.ids)[:, None] == context.fields["id"]
        moons = epicycles_of(context, context.particles[matches.argmax(axis=1)])
        r, longitude, _, guiding, *_ = np.where(matches.any(axis=1), moons, np.nan)
        each = ("track",)
        return {
            "moon_distance": Measurement(r, "distance from the planet", LENGTH, each),
            "moon_longitude": Measurement(longitude, "longitude", dims=each),
            "moon_guiding_radius": Measurement(guiding, "from its angular momentum", LENGTH, each),
        }

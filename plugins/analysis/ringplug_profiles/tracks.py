"""Records of a ring of test particles, and of the moons, that stay small."""

import numpy as np

import ringplug
from ringplug import (
    LENGTH,
    TIME,
    Array,
    Body,
    Call,
    Context,
    Measurement,
    Particles,
    Sim,
    parameter,
)
from ringplug.vectors import norm, position_of, subtract
from ringplug_orbits import epicycles_of
from ringplug_profiles.annuli import ByRadius


class RingProfile(ByRadius):
    """Records the number and radial speed of the ring's members by radius, and their largest e.

    The eccentricity is that of the epicycle, so it is 0 for a circle about an oblate planet too.
    Radii are in the planet's equator. Each member counts by its grain_weight, if there is one.
    """

    headline = ("ring_count", "max_e")

    def measure(self, context: Context) -> dict[str, Measurement]:
        ring = epicycles_of(context, context.particles[context.ring.members])
        annuli, each = self._annuli(context, ring.r), ("ring_bin",)
        counts, speed = annuli.counts(), np.sqrt(annuli.means(ring.radial_speed**2))
        return {
            "ring_radius": Measurement(annuli.middles(), "middle of the bin", LENGTH, each),
            "ring_count": Measurement(counts, "particles in the bin", dims=each),
            "ring_radial_speed": Measurement(speed, "their rms radial speed", LENGTH / TIME, each),
            "max_e": Measurement(np.nanmax(ring.e, initial=0.0), "largest eccentricity"),
        }


class MoonTracks(ringplug.Diagnostic):
    """Records where a few chosen bodies are, and the radius of the circle that each moves about.

    It sees their motion projected on the planet's equator, so it is for moons that lie near that.
    """

    ids: tuple[int, ...] = parameter(help="of the bodies; one that is not there is NaN")
    body: int | str = ringplug.body_parameter("the planet")

    headline = ("moon_guiding_radius",)
    exclusive = True
    spaces = ("open",)
    needs = ("central body",)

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


class Apsides(ringplug.Monitor):
    """Keeps each particle's least and greatest distance so far, in the fields nearest and farthest.

    Their difference over their sum is an eccentricity that holds under any force.
    """

    body: int | str = ringplug.body_parameter()

    exclusive = True
    spaces = ("open",)
    at_start = True

    def declare_fields(self) -> list[ringplug.Field]:
        return [
            ringplug.Field(name, np.nan, dimension=LENGTH, help=f"its {which} distance so far")
            for name, which in (("nearest", "least"), ("farthest", "greatest"))
        ]

    def monitor(self, context: Context) -> Call:
        fields = context.field("nearest"), context.field("farthest")
        return Call(note_apsides, context.body(), *fields)


@ringplug.jit
def note_apsides(
    particles: Particles, sim: Sim, body: Body, nearest: Array, farthest: Array
) -> None:
    centre = position_of(particles[ringplug.index_of(particles, body)])
    for i in range(len(particles) * sim.is_synchronized):
        r = norm(subtract(position_of(particles[i]), centre))
        nearest[i] = nearest[i] if nearest[i] < r else r
        farthest[i] = farthest[i] if farthest[i] > r else r

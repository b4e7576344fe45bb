"""The aggregate: the moonlet, and all that touches it or touches what does."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, Array, Context, Measurement, Model, Particles, parameter
from ringplug_clumps import groups_of, touching_now
from ringplug_spaces import YASUI_2014, require_moonlet

_BANDS, _RAYS = 9, 72  # of latitude, and in each of those
_REACH = 4  # Hill radii, beyond which nothing counts as part of it


class Contacts(NamedTuple):
    members: NDArray[np.int64]  # without the moonlet
    overlaps: Array  # of the pairs that do overlap, in radii of the smaller


class Aggregate(ringplug.Diagnostic):
    """Records the mass, size and shape of what has gathered on the moonlet.

    mass_ratio is the aggregate's mass, with the moonlet, over the moonlet's. The semi-axes are half
    its extent. The cover is the share of the moonlet's surface at a latitude, in degrees, that has
    one of its particles overhead. aggregate_overlap is the mean depth of its contacts.
    """

    gap: float = parameter(
        0.2, help="up to which two spheres touch, in radii of the smaller", ge=0, le=2
    )

    headline = ("mass_ratio", "aggregate_axes")
    exclusive = True
    needs = ("turning frame",)
    references = (YASUI_2014,)

    def check(self, context: Context) -> None:
        require_moonlet(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        particles, (members, overlaps) = context.particles, self.contacts(context)
        places, radii = _places(particles)[members], particles.r[members]
        sines = abs(places[:, 2]) / np.linalg.norm(places, axis=1)
        corners = np.r_[places + radii[:, None], places - radii[:, None]]
        extent = corners.max(axis=0, initial=particles.r[0]) - corners.min(
            0, initial=-particles.r[0]
        )
        latitudes, band = (np.arange(_BANDS) + 0.5) * 90 / _BANDS, ("latitude",)
        return {
            "mass_ratio": Measurement(
                1 + particles.m[members].sum() / particles.m[0], "m_agg / m_m"
            ),
            "aggregate_particles": Measurement(len(members), "particles on the moonlet"),
            "aggregate_axes": Measurement(extent / 2, "semi-axes along x, y, z", LENGTH, ("axis",)),
            "aggregate_overlap": Measurement(
                overlaps.sum() / max(len(overlaps), 1), "mean overlap, in radii of the smaller"
            ),
            "max_latitude": Measurement(
                np.degrees(np.arcsin(sines.max(initial=0))), "of any of them, in degrees"
            ),
            "latitude": Measurement(latitudes, "north or south, in degrees", dims=band),
            "cover": Measurement(_cover(places, radii, latitudes), "share covered", dims=band),
        }

    def contacts(self, context: Context) -> Contacts:
        particles, sim = context.particles, context.sim
        places = _places(particles)
        hill_radius = max(np.cbrt(sim.G * particles.m[0] / (3 * sim.OMEGA**2)), particles.r[0])
        near = np.linalg.norm(places, axis=1) < _REACH * hill_radius
        pairs, depths, _ = touching_now(context, self.gap, near)
        labels = groups_of(pairs, len(particles))
        joined = labels == labels[0]
        return Contacts(np.flatnonzero(joined)[1:], depths[joined[pairs[:, 0]] & (depths > 0)])


def members_of(model: Model) -> NDArray[np.int64]:
    """The indices of the particles that are now on the moonlet."""
    context = model.context(Aggregate)
    return np.asarray(context.plugin.contacts(context).members)


def _places(particles: Particles) -> Array:
    places = np.c_[particles.x, particles.y, particles.z]
    return np.asarray(places - places[0])


def _cover(places: Array, radii: Array, latitudes: Array) -> Array:
    latitude = np.radians(latitudes)[:, None] * (-1) ** np.arange(_RAYS)
    around = np.cos(latitude) * np.exp(2j * np.pi * np.arange(_RAYS) / _RAYS)
    along = np.stack([around.real, around.imag, np.sin(latitude)], axis=-1) @ places.T
    tangent = np.sqrt(np.maximum((places**2).sum(axis=1) - radii**2, 0))
    return np.asarray((along > tangent).any(axis=2).mean(axis=1))

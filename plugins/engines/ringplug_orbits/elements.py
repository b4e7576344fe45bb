"""Osculating elements of many particles at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, Context, Measurement, Particles
from ringplug.vectors import Vector

_FLAT = 1e-12  # the inclination below which round-off would choose the node


class Elements(NamedTuple):
    a: NDArray[np.float64]
    e: NDArray[np.float64]
    periapse: NDArray[np.float64]
    mean_longitude: NDArray[np.float64]


def elements_of(particles: Particles, G: float, centre: int = 0) -> Elements:
    """Return the elements about one particle, whose own are NaN, as is an unbound orbit's λ."""
    position = np.array([particles.x, particles.y, particles.z])
    velocity = np.array([particles.vx, particles.vy, particles.vz])
    position, velocity = position - position[:, [centre]], velocity - velocity[:, [centre]]
    gm = G * (particles.m[centre] + particles.m)
    with np.errstate(divide="ignore", invalid="ignore"):
        r = np.linalg.norm(position, axis=0)
        a = 1 / (2 / r - (velocity**2).sum(axis=0) / gm)
        a[centre] = np.nan
        h = np.cross(position, velocity, axis=0)
        pole = h / np.linalg.norm(h, axis=0)
        towards_periapse = np.cross(velocity, h, axis=0) / gm - position / r

        def in_plane(vector: NDArray[np.float64]) -> NDArray[np.complex128]:
            """Turned about the line of nodes into the x-y plane, so its angle is a longitude."""
            x, y = vector[:2] - pole[:2] * vector[2] / np.maximum(1 + pole[2], 1e-300)
            return np.asarray(x + 1j * y)

        e, periapse = np.linalg.norm(towards_periapse, axis=0), np.angle(in_plane(towards_periapse))
        anomaly = np.angle(in_plane(position)) - periapse
        eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(anomaly), e + np.cos(anomaly))
    return Elements(a, e, periapse, (periapse + eccentric - e * np.sin(eccentric)) % (2 * np.pi))


def planes_of(particles: Particles, centre: int = 0) -> tuple[NDArray[np.float64], ...]:
    """Return the inclinations and ascending nodes about one particle. A flat orbit's is 0."""
    seen = {
        name: particles[name] - particles[name][centre]
        for name in ("x", "y", "z", "vx", "vy", "vz")
    }
    place, velocity = np.reshape([*seen.values()], (2, 3, -1))
    x, y, z = np.cross(place, velocity, axis=0)
    inclination = np.arctan2(np.hypot(x, y), z)
    node = np.where(inclination > _FLAT, np.arctan2(x, -y), 0)
    inclination[centre] = node[centre] = np.nan
    return inclination, node


class OrbitalElements(ringplug.Diagnostic):
    """Records each particle's osculating a, e, i, Ω, ϖ and λ about a central body."""

    body: int | str = ringplug.body_parameter()
    pole: Vector = ringplug.pole_parameter("of the plane in which longitudes are counted")

    headline = ("a", "e")
    exclusive = True
    spaces = ("open",)
    needs = ("central body",)

    def measure(self, context: Context) -> dict[str, Measurement]:
        seen = context.body(self.pole).view(context.particles)
        a, e, periapse, mean_longitude = elements_of(seen, context.sim.G, context.body_index())
        inclination, node = planes_of(seen, context.body_index())
        each = ("particle",)
        return {
            "a": Measurement(a, "semimajor axis", LENGTH, each),
            "e": Measurement(e, "eccentricity", dims=each),
            "inclination": Measurement(inclination, "inclination", dims=each),
            "node": Measurement(node, "longitude of the ascending node", dims=each),
            "periapse": Measurement(periapse, "longitude of periapse", dims=each),
            "mean_longitude": Measurement(mean_longitude, "mean longitude", dims=each),
        }

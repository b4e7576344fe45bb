"""Filling an annulus about a body with spheres."""

from collections.abc import Sequence
from math import pi
from typing import Any, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, ParameterError, SetupError, parameter
from ringplug.vectors import Vector
from ringplug_oblateness import Oblateness, Shape, expect_shape
from ringplug_placing import layer_thickness, power_law_radii, scatter
from ringplug_rings.ellipses import Ellipses, ellipses_between

MAX_PARTICLES = 10_000_000
_MOST_ECCENTRIC = 0.3
_NEGLIGIBLE = 1e-18  # a ring's mass over its body's, where only the spheres' ratios matter
_SAMPLE = 100_000  # sizes, for their mean cross-section
_IDLE_MOON = (
    "A body with a mass comes after the ring's test particles, and so pulls on nothing. "
    "Add it before the ring."
)


class _Ring(ringplug.Declared):
    inner: float = parameter(help="radius of the inner edge", dimension=LENGTH, gt=0)
    outer: float = parameter(help="radius of the outer edge", dimension=LENGTH, gt=0)
    tau: float = parameter(help="optical depth", gt=0, le=10)
    radius: float | None = parameter(help="of the smallest spheres", dimension=LENGTH, gt=0)
    n: int | None = parameter(help="number of spheres", ge=1, le=MAX_PARTICLES)
    size_ratio: float = parameter(help="largest radius over smallest", ge=1, le=1e4)
    exponent: float = parameter(help="q of the sizes' power law", ge=-10, le=10)
    density: float | None = parameter(help="of a sphere", dimension=MASS / LENGTH**3, gt=0)
    dispersion: float = parameter(help="of the radial velocity", dimension=LENGTH / TIME, ge=0)
    seed: int = parameter(help="of the random places and velocities", ge=0)
    e: float = parameter(help="eccentricity in the middle", ge=0, le=_MOST_ECCENTRIC)
    e_prime: float = parameter(help="a de/da", gt=-1, lt=1)
    periapse: float = parameter(help="its longitude", unit="rad")
    inclination: float = parameter(help="to the equator", unit="rad", ge=0, le=pi)
    node: float = parameter(help="longitude of the ascending node", unit="rad")

    @classmethod
    def label(cls) -> str:
        return "add_ring"

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.radius is None) == (self.n is None):
            raise ValueError("give either radius or n; tau then fixes the other.")
        return self

    @property
    def area(self) -> float:
        return pi * (self.outer**2 - self.inner**2)

    def ellipses(self) -> Ellipses:
        if self.inner >= self.outer:
            raise ParameterError("add_ring: inner must be less than outer.")
        change = abs(self.e_prime) * (self.outer - self.inner) / (self.outer + self.inner)
        if self.e + change > _MOST_ECCENTRIC or abs(self.e_prime) + self.e + change >= 1:
            raise ParameterError(
                f"add_ring: with e_prime = {self.e_prime:g}, the ring's orbits would cross, or an "
                f"edge would have e over {_MOST_ECCENTRIC}. Lower it."
            )
        return ellipses_between(self.inner, self.outer, self.e, self.e_prime)

    def axes(self, pole: Vector) -> Array:
        """Return the rows that point to the periapse, a quarter turn on, and along the normal."""
        angles = self.node, self.inclination, self.periapse - self.node
        turn = rebound.Rotation.orbit(*angles)
        return np.array([turn * each for each in np.eye(3).tolist()]) @ ringplug.axes_about(pole)

    def radii(self) -> Array:
        covered = self.tau * self.area / pi
        if self.radius is None:
            sizes = self._sizes(self.n or 1)
            return sizes * np.sqrt(covered / (sizes**2).sum())
        count = covered / self.radius**2 / (self._sizes(_SAMPLE) ** 2).mean()
        if not 1 <= count <= MAX_PARTICLES:
            raise ParameterError(
                f"add_ring: that takes {count:.3g} spheres, and there may be from 1 to "
                f"{MAX_PARTICLES:,}. Change radius, or give n in its place."
            )
        return self.radius * self._sizes(round(count))

    def _sizes(self, count: int) -> Array:
        return power_law_radii(count, 1, self.size_ratio, self.exponent)


@ringplug.blames_extremes
def add_ring(
    sim: rebound.Simulation,
    inner: Any,
    outer: Any,
    tau: float,
    *,
    shape: Shape | None,
    radius: Any = None,
    n: int | None = None,
    size_ratio: float = 1.0,
    exponent: float = 3.0,
    density: Any = None,
    dispersion: Any = 0.0,
    body: int | str | None = None,
    seed: int = 0,
    e: float = 0.0,
    e_prime: float = 0.0,
    periapse: Any = 0.0,
    inclination: Any = 0.0,
    node: Any = 0.0,
) -> None:
    """Add a ring of optical depth ``tau`` between two radii. No two of its spheres overlap.

    ``shape`` is the `Oblateness` or `RotatingBody` that you will attach, which gives the body, the
    equator and the orbits. For a point mass it is None, and ``body`` may name another particle than
    the first. The orbits are circles in the true potential, or about a turning ellipsoid the closed
    streamlines, plus a random ``dispersion``.

    An eccentric ring has ``e`` in its middle and a gradient ``e_prime`` = a de/da, with all its
    periapses at one longitude. Its edges are then semimajor axes, and ``tau`` is the mean. It is
    tilted as a whole by ``inclination``, about the ascending ``node``.

    Give the spheres' ``radius``, or their number ``n``. With a ``size_ratio``, radii follow
    n(R) ∝ R^−exponent from ``radius`` up. With a ``density`` they have gravity of their own, for
    which `TreeGravity` is the fast way. Without, they are test particles behind ``sim.N_active``,
    and their masses are negligible but in proportion to their volumes. So add any moons first.
    """
    sizes, angles = (radius, n, size_ratio, exponent), (periapse, inclination, node)
    ring = _Ring(
        inner, outer, tau, *sizes, density, dispersion, seed, e, e_prime, *angles
    ).converted(sim)
    shape = _shape(shape, body).converted(sim).at(sim.t)
    settings = dict(shape)
    index = ringplug.find_particle(sim, settings["body"], "add_ring")
    centre = sim.particles[index].copy()
    ellipses, radii, gm = ring.ellipses(), ring.radii(), sim.G * centre.m
    thickness = layer_thickness(radii, ring.area)
    _check(sim, ring, shape, centre, max(thickness, 2 * radii[0]))

    random = np.random.default_rng(ring.seed)
    places = _scatter(radii, ellipses, thickness, random)
    flat: Any = places[:, 0] + 1j * places[:, 1]
    r, longitude, guiding = abs(flat), np.angle(flat), ellipses.guiding_radius(flat)
    noise = ring.dispersion * random.normal(size=(3, len(r)))
    radial, azimuthal = shape.closed_orbits(gm, guiding, longitude + ring.periapse, sim.t)
    swing = ellipses.e(guiding) * guiding * shape.frequencies(gm, guiding).kappa
    radial, azimuthal = radial + swing * np.sin(longitude), azimuthal * (guiding / r)
    moving = (radial + noise[0] + 1j * (azimuthal + noise[1] / 2)) * flat / r
    axes = ring.axes(settings["pole"])
    x, y, z = (places @ axes + centre.xyz).T
    vx, vy, vz = (np.c_[moving.real, moving.imag, noise[2] / 2] @ axes + centre.vxyz).T
    volumes = 4 / 3 * pi * radii**3
    # The spheres of two rings may meet, so the tokens of both have one density.
    token = ringplug.ring_of(sim).token_density or _NEGLIGIBLE * centre.m / volumes.sum()
    masses = volumes * (ring.density or token)
    columns = {"x": x, "y": y, "z": z, "vx": vx, "vy": vy, "vz": vz, "m": masses, "r": radii}
    # Neighbours in the ring are then neighbours in memory, until the shear has parted them.
    order, before = np.argsort(longitude), sim.N
    ringplug.add_particles(sim, {name: values[order] for name, values in columns.items()})
    ringplug.mark_ring(sim, before, None if ring.density else token, index)
    expect_shape(sim, shape, "add_ring")
    if ring.density is None:
        sim.N_active, sim.testparticle_hidewarnings = min(sim.N_active, before), 1
        ringplug.expect(sim, _no_idle_moon, _IDLE_MOON)
    elif sim.N_active == before:
        sim.N_active = sim.N


def _no_idle_moon(sim: rebound.Simulation, _: Sequence[ringplug.Plugin]) -> bool:
    """Stand in for REBOUND's own warning, which is hidden as token masses would raise it."""
    masses, ring = np.empty(sim.N), ringplug.ring_of(sim)
    sim.serialize_particle_data(m=masses)
    return bool(sim.testparticle_type) or not masses[ring.test_particles & ~ring.token_masses].any()


def _shape(shape: Shape | None, body: int | str | None) -> Shape:
    if shape is None:
        return Oblateness(radius=1.0, body=0 if body is None else body)
    if not isinstance(shape, Shape):
        raise ParameterError(
            f"add_ring: shape must be an Oblateness, a RotatingBody or None (got {shape!r})."
        )
    if body is not None:
        raise ParameterError(f"add_ring: with a shape, give body to its {shape.title}.")
    return shape


def _check(
    sim: rebound.Simulation, ring: _Ring, shape: Shape, centre: Any, thickness: float
) -> None:
    if not centre.m > 0:
        raise SetupError("add_ring needs a central body with a mass. Add that first.")
    if ring.density and sim.N_active < sim.N:
        raise SetupError("add_ring: add a ring with a density before any test particles.")
    with np.errstate(invalid="ignore"):
        kappa = shape.frequencies(sim.G * centre.m, np.array(ring.inner)).kappa
    if ring.inner * (1 - ring.e) <= centre.r or not kappa > 0:
        raise ParameterError(
            f"add_ring: inner = {ring.inner:.6g} is in the body, or too near it for circular "
            "orbits. Check its unit."
        )
    if thickness > ring.inner / 10:
        raise ParameterError(
            "add_ring: the ring would be thicker than a tenth of its radius. Take smaller spheres."
        )


def _scatter(
    radii: Array, ellipses: Ellipses, thickness: float, random: np.random.Generator
) -> Array:
    def place(count: int, longitude: Array | None = None) -> Array:
        uniform = random.random((3, count))
        guiding = np.sqrt(ellipses.inner**2 + uniform[0] * (ellipses.outer**2 - ellipses.inner**2))
        if longitude is None:
            longitude = ellipses.true_anomaly(guiding, 2 * pi * uniform[1])
        flat = guiding / (1 + ellipses.e(guiding) * np.cos(longitude)) * np.exp(1j * longitude)
        height = thickness / (1 - ellipses.slope * flat.real)  # for room where the ring is narrow
        return np.c_[flat.real, flat.imag, height * (uniform[2] - 0.5)]

    # A sphere that finds no room stays near its longitude, or the narrow side would lose them.
    def beside(centres: Array) -> Array:
        stride = random.normal(scale=2 * radii[0] / ellipses.inner, size=len(centres))
        return place(len(centres), np.arctan2(centres[:, 1], centres[:, 0]) + stride)

    return scatter(radii, lambda own, _: place(len(own)), None, beside if ellipses.slope else None)

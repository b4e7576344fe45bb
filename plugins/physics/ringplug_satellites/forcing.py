"""The forcing that each moon accumulates on circular orbits."""

from typing import NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    Array,
    Call,
    Context,
    Measurement,
    Particles,
    Sim,
    jit,
    parameter,
    simd,
    sincos,
)
from ringplug.vectors import Vector
from ringplug_integrators import JAYAGODA_2022
from ringplug_oblateness import shape_of
from ringplug_orbits import Orbits, Pull, direct_pull, indirect_pull, moon_at
from ringplug_satellites.prescribed import PrescribedMoons

MAX_RADII = 200_000


class Circles(NamedTuple):
    radius: Array
    omega: Array
    kappa: Array
    x: Array
    y: Array
    # What a unit of acceleration along x or y adds to the real and imaginary parts of the sum.
    real_x: Array
    real_y: Array
    imaginary_x: Array
    imaginary_y: Array


class AccumulatedForcing(ringplug.Monitor, ringplug.Diagnostic):
    """Records the eccentricity that each of the PrescribedMoons would raise, in linear theory.

        e = |∫ (f_r + 2i (Ω/κ) f_θ) exp(iκt) dt| / κr

    The sum runs over the steps, along circular orbits that need no particles. The report adds up
    the acceleration as a plain vector, which has the same peaks only about a spherical planet.
    """

    inner: float = parameter(help="smallest radius", dimension=LENGTH, gt=0)
    outer: float = parameter(help="largest radius", dimension=LENGTH, gt=0)
    count: int = parameter(help="number of radii", ge=2, le=MAX_RADII)
    body: int | str = ringplug.body_parameter("the planet")

    headline = ("forced_e",)
    exclusive = True
    spaces = ("open",)
    needs = ("central body",)
    needs_particles = False
    references = (JAYAGODA_2022,)

    @pydantic.model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.inner >= self.outer:
            raise ValueError("inner must be less than outer.")
        return self

    def monitor(self, context: Context) -> Call:
        return Call(accumulate, *self._parts(context))

    def measure(self, context: Context) -> dict[str, Measurement]:
        _, circles, sums = self._parts(context)
        each = (sums[:, 0] + 1j * sums[:, 1]) / (circles.kappa * circles.radius)
        return {
            "forced_radius": Measurement(circles.radius, "radius", LENGTH, ("circle",)),
            "forced_e_by_moon": Measurement(abs(each), "e from each moon", dims=("moon", "circle")),
            "forced_e": Measurement(abs(each.sum(axis=0)), "e from all moons", dims=("circle",)),
        }

    def _parts(self, context: Context) -> tuple[Orbits, Circles, Array]:
        context.require(PrescribedMoons, "Attach the moons too.")
        planet, attached = context.body_index(), context.find_all(PrescribedMoons)
        if not (moons := [each for each in attached if context.of(each).body_index() == planet]):
            raise ringplug.SetupError("AccumulatedForcing needs the same body= as PrescribedMoons.")
        orbits = moons[0].orbits(context)
        radius = np.linspace(self.inner, self.outer, self.count)
        mass = context.state("planet's mass", context.particles.m[planet])[0]  # as the moons do
        omega, kappa, _ = shape_of(context).frequencies(context.sim.G * mass, radius)
        circles = Circles(radius, omega, kappa, *ringplug.aligned_zeros(6, self.count))
        return orbits, circles, context.state("sums", np.zeros((len(orbits.gm), 2, self.count)))


@jit
def accumulate(
    particles: Particles, sim: Sim, orbits: Orbits, circles: Circles, sums: Array
) -> None:
    middle = sim.t - 0.5 * sim.dt_last_done
    _turn(circles, middle, sim.dt_last_done)
    for k in range(len(orbits.gm)):
        moon = moon_at(orbits, k, middle)
        _add(circles, moon, indirect_pull(moon, orbits.reaction[k], 0.0), sums[k, 0], sums[k, 1])


@simd
def _turn(circles: Circles, t: float, dt: float) -> None:
    for i in range(len(circles.radius)):
        sin, cos = sincos(circles.omega[i] * t)
        imaginary, real = sincos(circles.kappa[i] * t)
        along = 2 * circles.omega[i] / circles.kappa[i]
        circles.x[i], circles.y[i] = circles.radius[i] * cos, circles.radius[i] * sin
        circles.real_x[i] = dt * (real * cos + along * imaginary * sin)
        circles.real_y[i] = dt * (real * sin - along * imaginary * cos)
        circles.imaginary_x[i] = dt * (imaginary * cos - along * real * sin)
        circles.imaginary_y[i] = dt * (imaginary * sin + along * real * cos)


@simd
def _add(circles: Circles, moon: Pull, indirect: Vector, real: Array, imaginary: Array) -> None:
    for i in range(len(real)):
        ax, ay, _ = direct_pull(moon, (circles.x[i], circles.y[i], 0.0), 0.0)
        ax, ay = ax + indirect[0], ay + indirect[1]
        real[i] += circles.real_x[i] * ax + circles.real_y[i] * ay
        imaginary[i] += circles.imaginary_x[i] * ax + circles.imaginary_y[i] * ay

"""A source of grains on a body or in a ring."""

import warnings
from math import ceil, cos, inf, log, pi, radians, sqrt
from typing import Annotated, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Call, Context, Field, SetupError, parameter
from ringplug.vectors import Vector
from ringplug_dust.ageing import BIRTH
from ringplug_dust.launching import Grain, Schedule, Site, Tally, by_power_laws, launch
from ringplug_material import WEIGHT, material_of
from ringplug_placing import PowerLaw

_Positive = Annotated[float, pydantic.Field(gt=0)]
_Speed = Annotated[float, pydantic.Field(ge=0)]
_Angle = Annotated[float, pydantic.Field(ge=0, le=90)]
_RING_SAMPLES = 1024
_TOGETHER = 0.1  # of the time to fall from where they start


class Source(ringplug.Monitor):
    """Launches grains without mass from a body's surface or from a ring, at a rate or in a burst.

        dN/ds ∝ s^−size_exponent,  dN/dv ∝ v^−speed_exponent,  v → v (s / smallest)^−slowing

    A size or a speed is one value, or the two ends of its power law. A grain leaves within the
    cone about the local vertical, at that speed relative to the body's centre, or to a circular
    orbit in the ring. It starts at the end of a step, on the sphere that holds the body.

    Each particle stands for ``weight`` real grains, or for their ``mass``, in the mean. With
    even_sizes every decade of size gets as many particles, and their weights make up the law.
    The profiles and Occultation count by those weights.

    RemoveLanded, RemoveDistant and RemoveOld end the grains. If sim.N_active is not set, it is set
    to the particles that there are, so that the grains cost no more than their number.
    """

    size: _Positive | tuple[_Positive, _Positive] = parameter(help="radius", dimension=LENGTH)
    density: float = parameter(help="of a grain", dimension=MASS / LENGTH**3, gt=0)
    speed: _Speed | tuple[_Positive, _Positive] = parameter(
        0.0, help="at launch", dimension=LENGTH / TIME
    )
    rate: float | None = parameter(None, help="of particles", dimension=TIME**-1, gt=0)
    count: int | None = parameter(None, help="in the burst; with a rate, in all", ge=1)
    start: float | None = parameter(None, help="by default at once", dimension=TIME)
    body: int | str = ringplug.body_parameter("the body, or the ring's planet")
    ring: tuple[_Positive, _Positive] | None = parameter(
        None, help="its inner and outer radius, in the planet's equator", dimension=LENGTH
    )
    direction: Vector | None = parameter(
        None, help="of one place on the surface, as (x, y, z); by default all of it"
    )
    cone: tuple[_Angle, _Angle] = parameter(
        (0.0, 90.0), help="least and greatest angle from the vertical, in degrees", unit="deg"
    )
    size_exponent: float = parameter(3.5, help="of the law of sizes", ge=-10, le=10)
    speed_exponent: float = parameter(3.0, help="of the law of speeds", ge=-10, le=10)
    slowing: float = parameter(0.0, help="the power by which large grains are slower", ge=0, le=3)
    even_sizes: bool = parameter(False, help="whether sizes are drawn evenly in their logarithm")
    weight: float | None = parameter(None, help="real grains for each particle; by default 1", gt=0)
    mass: float | None = parameter(None, help="of those, in place of weight", dimension=MASS, gt=0)
    seed: int = parameter(0, help="of the random numbers", ge=0)

    spaces = ("open",)
    logged_as = "source"
    at_start = True

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rate is None and self.count is None:
            raise ValueError("give a rate, or a count for one burst.")
        if self.weight is not None and self.mass is not None:
            raise ValueError("give either weight or mass.")
        if self.direction is not None and (self.ring is not None or not any(self.direction)):
            raise ValueError("direction must be a vector, and is not for a ring.")
        for name in ("size", "speed", "ring", "cone"):
            if np.ndim(ends := getattr(self, name)) and ends[0] > ends[1]:
                raise ValueError(f"{name} must give the smaller value first.")
        ringplug.check_size("count", self.count or 0 if self.rate is None else 0, "particles")
        return self

    def draw(self, context: Context) -> Call:
        """Return ``kernel(random, *arguments)``, which gives a grain's size, speed and weight.

        A subclass overrides this for laws of its own. The kernel is a `jit` function.
        """
        sizes, speeds = _law(self.size, self.size_exponent), _law(self.speed, self.speed_exponent)
        drawn = sizes._replace(exponent=1.0) if self.even_sizes else sizes
        each = 4 / 3 * pi * self.density * sizes.smallest**3 * _mean_power(sizes, 3)
        weight, power = (
            self.mass / each if self.mass else self.weight or 1.0,
            drawn.exponent - sizes.exponent,
        )
        return Call(
            by_power_laws, drawn, speeds, self.slowing, weight / _mean_power(drawn, power), power
        )

    def declare_fields(self) -> list[Field]:
        return [BIRTH, WEIGHT]

    def check(self, context: Context) -> None:
        if self.ring is None and not self._radius(context) > 0:
            raise SetupError(
                f"{self.title}: its body has no surface to launch from. Set its r, or give a ring."
            )
        if self.ring is not None and not (
            self.ring[0] > self._radius(context) and np.isfinite(self._ring(context)).all()
        ):
            raise SetupError(f"{self.title}: the ring is within its planet. Check its unit.")

    def on_attach(self, context: Context) -> None:
        sim, index = context.sim, context.body_index()
        sim.N_active = min(sim.N_active, sim.N)
        surfaces = (
            each for each in context.find_all(ringplug.Plugin) if each.logged_as == "surface"
        )
        catches = context.contacts or any(context.of(x).body_index() == index for x in surfaces)
        if self.ring is None and not (catches or context.restored):
            warnings.warn(
                f"{self.title}: grains that fall back would pass through the body. Attach "
                f"RemoveLanded(body={self.body!r}) too.",
                stacklevel=2,
            )

    def monitor(self, context: Context) -> Call:
        sim, central, law = context.sim, context.central_body, self.draw(context)
        context.make_room(ceil(2 * self.rate * abs(sim.dt)) if self.rate else self.count or 0)
        tally = context.record("tally", Tally, start=sim.t if self.start is None else self.start)
        site = Site(
            context.body(central.pole) if central else context.body(),
            self._radius(context),
            ringplug.axes_about(self.direction)[2] if self.direction else (0.0, 0.0, 0.0),
            (cos(radians(self.cone[0])), cos(radians(self.cone[1]))),
            self._ring(context),
        )
        r, gm = (
            self.ring[0] if self.ring else site.radius,
            sim.G * context.particles.m[context.body_index()],
        )
        speed = sqrt(gm / r + np.max(self.speed) ** 2)
        together = _TOGETHER * r / speed if speed else inf
        schedule = Schedule(
            self.rate or 0.0, float(self.count or inf), together, context.adapts_step
        )
        material = material_of(context)
        fields = context.field(WEIGHT.name), context.field(BIRTH.name)
        grain = Grain(law.kernel, law.arguments, self.density, material, *fields)
        return Call(launch, schedule, tally, site, grain, context.random(self.seed))

    def _radius(self, context: Context) -> float:
        if body := context.central_body:
            return max(body.surface)
        return float(context.particles.r[context.body_index()])

    def _ring(self, context: Context) -> Array:
        if self.ring is None:
            return np.zeros((2, 0))
        body, radii = context.require_central_body(), np.linspace(*self.ring, _RING_SAMPLES)
        gm = context.state("GM", context.sim.G * context.particles.m[body.index])[0]
        with np.errstate(invalid="ignore"):
            return np.array([radii, radii * body.frequencies(gm, radii).omega])


def _law(ends: Any, exponent: float) -> PowerLaw:
    return PowerLaw(float(np.min(ends)), float(np.max(ends)), exponent)


def _mean_power(law: PowerLaw, power: float) -> float:
    """Return the mean of (s / smallest)^power."""
    span = log(law.largest / law.smallest)

    def integral(exponent: float) -> float:
        return float(np.expm1(exponent * span) / exponent) if exponent else span

    return integral(1 - law.exponent + power) / integral(1 - law.exponent) if span else 1.0

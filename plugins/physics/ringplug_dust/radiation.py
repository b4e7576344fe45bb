"""Radiation pressure and Poynting-Robertson drag, with shadows."""

from math import cos, pi, sin, sqrt
from typing import Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, MASS, TIME, Body, Call, Context, SetupError, parameter
from ringplug.vectors import Axes
from ringplug_dust.grains import from_si
from ringplug_dust.light import ROWS, Light, light_on_all, shine, stop_at_edges
from ringplug_material import material_of
from ringplug_orbits import CHUNK, Orbits, Push

# The nominal values of the IAU, in SI.
_LIGHT, _SOLAR_LUMINOSITY, _SOLAR_RADIUS, _SOLAR_GM = 299_792_458.0, 3.828e26, 6.957e8, 1.3271244e20
_LIGHTEST_SUN = 0.05  # solar masses
_OF_THE_ORBIT = ("period", "e", "longitude", "periapse", "obliquity", "body")


class Radiation(ringplug.Force, ringplug.Monitor):
    """The pressure and the drag of starlight on each particle, by its own radius s and density ρ.

        a = (β GM / r²) [(1 − ṙ/c) r̂ − v/c],  β GM = 3 L Q / 16π c ρ s

    r and v count from the star. That is a particle, or with ``distance`` it is on a given orbit
    about a planet, and then has no gravity. A body's size and density come from m and r, and
    without a mass from Grains or a Source. The simulation must have units.

    Each of ``shadows`` is a sphere of its radius r, with a penumbra from the star's size. Under a
    fixed step, a kick has the share of that step which the grain spends in the light. IAS15 and BS
    are made to slow down at each edge; for many grains, a larger star_radius spares them steps.
    """

    star: int | str | None = parameter(
        None, help="the particle that shines, by index or name; by default the first"
    )
    distance: float | None = parameter(
        None, help="semimajor axis of the star's given orbit", dimension=LENGTH, gt=0
    )
    shadows: tuple[int | str, ...] = parameter((), help="the bodies that cast one")
    luminosity: float = parameter(1.0, help="L, in the Sun's", unit="solLum", gt=0)
    efficiency: float = parameter(1.0, help="Q, of the pressure", gt=0, le=10)
    drag: bool = parameter(True, help="whether the terms in 1/c act")
    star_radius: float | None = parameter(
        None, help="for the penumbra; by default the Sun's", dimension=LENGTH, ge=0
    )
    period: float | None = parameter(
        None, help="of the given orbit; by default for the Sun's mass", dimension=TIME, gt=0
    )
    e: float = parameter(0.0, help="its eccentricity", ge=0, le=0.9)
    longitude: float = parameter(0.0, help="the star's mean longitude at t = 0", unit="rad")
    periapse: float = parameter(0.0, help="the longitude at which it is nearest", unit="rad")
    obliquity: float = parameter(
        0.0,
        help="of that orbit to the planet's equator, at a node along x",
        unit="rad",
        ge=0,
        le=pi,
    )
    body: int | str = ringplug.body_parameter("the planet")

    spaces = ("open",)
    conserves = ("mass",)
    at_start = True
    references = (
        ringplug.Reference(
            "Burns, J. A., Lamy, P. L. & Soter, S.",
            1979,
            "Radiation forces on small particles in the solar system",
            "Icarus 40, 1",
        ),
    )

    @pydantic.field_validator("shadows", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return (value,) if type(value) in (int, str) else value

    @pydantic.model_validator(mode="after")
    def _one_star(self) -> Self:
        if self.distance is not None and self.star is not None:
            raise ValueError("give either star, for a particle, or distance, for a given orbit.")
        for name in _OF_THE_ORBIT if self.distance is None else ():
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} is for a given orbit, so give its distance too.")
        return self

    def on_attach(self, context: Context) -> None:
        light, particles = self._light(context), context.particles
        origin = light.origin.index_among(particles)
        suns = context.sim.G * particles.m[origin] / _solar_gm(context)
        if self.distance is None and self.luminosity == 1 and suns < _LIGHTEST_SUN:
            raise SetupError(
                f"{self.title}: particle {origin} has {suns:.2g} solar masses, and would shine as "
                "the Sun does. Name the star with star=, or give the distance of its orbit."
            )
        for index in np.flatnonzero(np.isin(context.fields["id"], light.casters[0])):
            if index == origin and self.distance is None:
                raise SetupError(
                    f"{self.title}: the star casts no shadow. Leave it out of shadows."
                )
            if not particles.r[index] > 0:
                raise SetupError(
                    f"{self.title}: particle {index} has no radius for its shadow. Set its r."
                )

    def force(self, context: Context) -> Call | None:
        if context.absorbed("push") and (push := context.ask(Push)) and push.source is self:
            return None
        return Call(light_on_all, self._light(context), self._orbit(context), context.team)

    def monitor(self, context: Context) -> Call | None:
        if not (self.shadows and context.adapts_step):
            return None
        return Call(stop_at_edges, self._light(context), self._orbit(context))

    @ringplug.states(Push)
    def _push(self, context: Context) -> Push | None:
        light = self._light(context)
        if {light.origin.id, *light.casters[0]} != {context.fields["id"][0]}:
            return None
        return Push(self, Call(shine, light, self._orbit(context)))

    def _light(self, context: Context) -> Light:
        star = self.body if self.distance else self.star or 0
        chosen = self._ids(context, "shadows", self.shadows)
        origin = Body(
            int(self._ids(context, "star", (star,))[0]),
            context.field("id"),
            np.zeros(1, dtype=np.int64),
            self._axes(context),
        )
        push = 3 * _SOLAR_LUMINOSITY * self.luminosity * self.efficiency / (16 * pi * _LIGHT)
        sun, threads = from_si(context, _SOLAR_RADIUS, LENGTH), context.team.size
        return Light(
            origin,
            np.array([chosen, 0 * chosen]),
            material_of(context),
            from_si(context, push, MASS * LENGTH / TIME**2),
            self.drag / from_si(context, _LIGHT, LENGTH / TIME),
            sun if self.star_radius is None else self.star_radius,
            not context.adapts_step,
            ringplug.aligned_zeros(threads * ROWS, CHUNK).reshape(threads, ROWS, -1),
        )

    def _ids(self, context: Context, name: str, bodies: tuple[int | str, ...]) -> Any:
        """They are looked up once, as indices change when particles go."""
        ids = context.state(name, np.full(len(bodies), -1))
        if (ids < 0).any():
            indices = [ringplug.find_particle(context.sim, each, self.title) for each in bodies]
            ids[:] = context.fields["id"][indices]
        return np.unique(ids)

    def _axes(self, context: Context) -> Axes:
        pole = context.require_central_body().pole if self.distance else (0.0, 0.0, 1.0)
        c, s = cos(self.obliquity), sin(self.obliquity)
        rows = np.array([[1, 0, 0], [0, c, s], [0, -s, c]]) @ ringplug.axes_about(pole)
        axes: Any = tuple(map(tuple, rows.tolist()))
        return axes

    def _orbit(self, context: Context) -> Orbits | None:
        if self.distance is None:
            return None
        rate = 2 * pi / self.period if self.period else sqrt(_solar_gm(context) / self.distance**3)
        values = 0, self.distance, self.e, self.longitude - self.periapse, rate, self.periapse
        columns: Any = *np.array([*values, 0, 0, 0])[:, None], 0.0, *np.zeros((3, 1))
        return Orbits(*columns)


def _solar_gm(context: Context) -> float:
    return from_si(context, _SOLAR_GM, LENGTH**3 / TIME**2)

"""Moons that follow given orbits, and feel nothing."""

from math import cos, pi, sin, sqrt
from typing import Annotated, NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Array,
    Body,
    Call,
    Context,
    Particles,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug.vectors import Vector, add, back_from, dot, position_of, scaled, subtract
from ringplug_moons.circles import extra_pull, radius_of_period
from ringplug_moons.references import JAYAGODA_2022
from ringplug_oblateness import equator_of, shape_of

_Positive = Annotated[float, pydantic.Field(gt=0)]
_Size = Annotated[float, pydantic.Field(ge=0)]
_Eccentricity = Annotated[float, pydantic.Field(ge=0, le=0.9)]
_EACH = ("mass", "mean_motion", "e", "longitude", "periapse", "radius")


class Orbits(NamedTuple):
    gm: Array
    a: Array
    e: Array
    anomaly: Array  # the mean one, at t = 0
    kappa: Array
    periapse: Array  # at t = 0
    precession: Array
    radius: Array
    reaction: Array  # the planet's acceleration towards the moon, over a sphere's
    ramp: float


class Pull(NamedTuple):
    """A moon at one moment, seen from the planet."""

    x: float
    y: float
    z: float
    gm: float
    radius: float


class PrescribedMoons(ringplug.Force):
    """The gravity of moons on given orbits in a planet's equator.

        a = GM_s [(r_s − r) / |r_s − r|³ − r_s / r_s³]

    The second term is the indirect one: the planet itself is left unmoved. Each parameter but ramp
    is one value, or one for each moon. An orbit's size follows from its mean motion and the
    planet's mass at attach. The planet's Oblateness enters that, gives the pole, and turns the
    periapse at Ω − κ. Inside its radius, a moon pulls as a uniform sphere.
    """

    mass: _Size | tuple[_Size, ...] = parameter(help="mass", dimension=MASS)
    mean_motion: _Positive | tuple[_Positive, ...] = parameter(
        help="rate of the mean longitude", dimension=TIME**-1
    )
    e: _Eccentricity | tuple[_Eccentricity, ...] = parameter(0.0, help="eccentricity")
    longitude: float | tuple[float, ...] = parameter(0.0, help="mean longitude at t = 0")
    periapse: float | tuple[float, ...] = parameter(0.0, help="longitude of periapse at t = 0")
    radius: _Size | tuple[_Size, ...] = parameter(0.0, help="the moon's own", dimension=LENGTH)
    ramp: float = parameter(
        0.0, help="the masses grow smoothly from t = 0 over this time", dimension=TIME, ge=0
    )
    body: int | str = ringplug.body_parameter("the planet")

    exclusive = True
    velocity_dependent = False
    conserves = ("mass",)
    references = (JAYAGODA_2022,)

    @pydantic.model_validator(mode="after")
    def _one_for_each(self) -> Self:
        lengths = {np.shape(getattr(self, name)) for name in _EACH} - {()}
        if len(lengths) > 1 or (0,) in lengths:
            raise ValueError("each list must have one value for each moon.")
        return self

    def check(self, context: Context) -> None:
        context.require_central_body()
        if not np.isfinite(self.orbits(context).precession).all():
            raise SetupError(
                "PrescribedMoons: a mean_motion is so high that it has no stable orbit."
            )

    def force(self, context: Context) -> Call | None:
        if context.absorbed("moons") and self is absorbable_moons(context):
            return None
        return Call(pull_of_moons, self.orbits(context), equator_of(context)[0])

    def orbits(self, context: Context) -> Orbits:
        """Given another plugin's context, it is the moons of this one that are meant."""
        attached = any(each is self for each in context.find_all(PrescribedMoons))
        context = context.of(self) if attached else context
        planet = context.particles.m[context.body_index()]
        if attached:  # the orbits are given, and stay so if the planet gains mass
            planet = context.state("planet's mass", planet)[0]
        given = np.broadcast_arrays(*(np.atleast_1d(getattr(self, name)) for name in _EACH))
        mass, rate, e, longitude, periapse, radius = np.array(given, dtype=float)
        shape = shape_of(context)
        gm = context.sim.G * (planet + mass)
        with np.errstate(invalid="ignore", over="ignore"):
            a = radius_of_period(shape, gm, rate)
            kappa, reaction = shape.frequencies(gm, a).kappa, extra_pull(shape, a)
        return Orbits(
            context.sim.G * mass, a, e, longitude - periapse, kappa, periapse, rate - kappa, radius,
            reaction, self.ramp,
        )  # fmt: skip


def absorbable_moons(context: Context) -> PrescribedMoons | None:
    """Those that an integrator may take over: of the first particle, in the x-y plane."""
    for moons in context.find_all(PrescribedMoons):
        own = context.of(moons)
        if own.body_index() == 0 and not equator_of(own)[0].tilted:
            return moons
    return None


@jit
def moon_at(orbits: Orbits, k: int, t: float) -> Pull:
    e, mean = orbits.e[k], (orbits.anomaly[k] + orbits.kappa[k] * t) % (2 * pi)
    eccentric = pi if e > 0.5 else mean
    for _ in range(30 if e else 0):
        change = (eccentric - e * sin(eccentric) - mean) / (1 - e * cos(eccentric))
        eccentric -= change
        if abs(change) < 1e-9:  # what is left goes with its square
            break
    x, y = orbits.a[k] * (cos(eccentric) - e), orbits.a[k] * sqrt(1 - e * e) * sin(eccentric)
    turn = orbits.periapse[k] + orbits.precession[k] * t
    grown = sin(0.5 * pi * max(t, 0.0) / orbits.ramp) ** 2 if orbits.ramp > max(t, 0.0) else 1.0
    return Pull(
        x * cos(turn) - y * sin(turn),
        x * sin(turn) + y * cos(turn),
        0.0,
        grown * orbits.gm[k],
        orbits.radius[k],
    )


@jit
def _softened_pull(moon: Pull, place: Vector, softening2: float) -> Vector:
    towards = subtract((moon.x, moon.y, moon.z), place)
    r2 = max(dot(towards, towards) + softening2, moon.radius * moon.radius)
    return scaled(moon.gm / (r2 * sqrt(r2)), towards)


@jit
def direct_pull(moon: Pull, x: float, y: float, z: float) -> Vector:
    return _softened_pull(moon, (x, y, z), 0.0)


@jit
def indirect_pull(moon: Pull, reaction: float) -> Vector:
    ax, ay, az = direct_pull(moon, 0.0, 0.0, 0.0)
    return -reaction * ax, -reaction * ay, -reaction * az


@jit
def pull_of_moons(particles: Particles, sim: Sim, orbits: Orbits, body: Body) -> None:
    centre, soft2 = ringplug.index_of(particles, body), sim.softening**2
    planet = position_of(particles[centre])
    for k in range(len(orbits.gm)):
        flat = moon_at(orbits, k, sim.t)
        x, y, z = back_from(body.axes, (flat.x, flat.y, flat.z))
        moon = Pull(x, y, z, flat.gm, flat.radius)
        common = scaled(-orbits.reaction[k], _softened_pull(moon, (0.0, 0.0, 0.0), soft2))
        for i in range(len(particles)):
            if i != centre:
                p = particles[i]
                pull = _softened_pull(moon, subtract(position_of(p), planet), soft2)
                p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), add(pull, common))

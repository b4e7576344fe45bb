"""Moons that follow given orbits, and feel nothing."""

from typing import Annotated, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Body,
    Call,
    Context,
    Particles,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug.vectors import add, back_from, position_of, subtract
from ringplug_integrators import JAYAGODA_2022
from ringplug_oblateness import equator_of, shape_of
from ringplug_orbits import Orbits, Pull, direct_pull, indirect_pull, moon_at
from ringplug_satellites.circles import extra_pull, radius_of_period

_Positive = Annotated[float, pydantic.Field(gt=0)]
_Size = Annotated[float, pydantic.Field(ge=0)]
_Eccentricity = Annotated[float, pydantic.Field(ge=0, le=0.9)]
_Tilt = Annotated[float, pydantic.Field(ge=0, le=0.6)]
_EACH = ("mass", "mean_motion", "e", "longitude", "periapse", "radius", "inclination", "node")


class PrescribedMoons(ringplug.Force):
    """The gravity of moons on given orbits about a planet.

        a = GM_s [(r_s − r) / |r_s − r|³ − r_s / r_s³]

    The second term is the indirect one: the planet itself is left unmoved. Each parameter but ramp
    is one value, or one for each moon. An orbit's size follows from its mean motion and the
    planet's mass at attach. The planet's Oblateness enters that, gives the pole, and turns the
    periapse at Ω − κ and the node at Ω − ν. Inside its radius, a moon pulls as a uniform sphere.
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
    inclination: _Tilt | tuple[_Tilt, ...] = parameter(0.0, help="to the equator", unit="rad")
    node: float | tuple[float, ...] = parameter(0.0, help="the ascending one, at t = 0", unit="rad")

    exclusive = True
    velocity_dependent = False
    spaces = ("open",)
    needs = ("central body",)
    conserves = ("mass",)
    references = (JAYAGODA_2022,)

    @pydantic.model_validator(mode="after")
    def _one_for_each(self) -> Self:
        lengths = {np.shape(getattr(self, name)) for name in _EACH} - {()}
        if len(lengths) > 1 or (0,) in lengths:
            raise ValueError("each list must have one value for each moon.")
        return self

    def check(self, context: Context) -> None:
        if not np.isfinite(self.orbits(context).precession).all():
            raise SetupError(
                "PrescribedMoons: a mean_motion is so high that it has no stable orbit."
            )

    def force(self, context: Context) -> Call | None:
        if context.absorbed("moons") and self._absorbable(context):
            return None
        return Call(pull_of_moons, self.orbits(context), equator_of(context)[0])

    def orbits(self, context: Context) -> Orbits:
        """Return the orbits of these moons, given the context of any plugin."""
        attached = any(each is self for each in context.find_all(PrescribedMoons))
        context = context.of(self) if attached else context
        planet = context.particles.m[context.body_index()]
        if attached:  # the orbits are given, and stay so if the planet gains mass
            planet = context.state("planet's mass", planet)[0]
        given = np.broadcast_arrays(*(np.atleast_1d(getattr(self, name)) for name in _EACH))
        mass, rate, e, longitude, periapse, radius, tilt, node = np.array(given, dtype=float)
        shape = shape_of(context)
        gm = context.sim.G * (planet + mass)
        with np.errstate(invalid="ignore", over="ignore"):
            a = radius_of_period(shape, gm, rate)
            (_, kappa, nu), reaction = shape.frequencies(gm, a), extra_pull(shape, a)
        return Orbits(
            context.sim.G * mass, a, e, longitude - periapse, kappa, periapse, rate - kappa, radius,
            reaction, self.ramp, tilt, node, rate - nu,
        )  # fmt: skip

    @ringplug.states(Orbits)
    def _absorbable(self, context: Context) -> Orbits | None:
        upright = context.body_index() == 0 and not equator_of(context)[0].tilted
        return self.orbits(context) if upright else None


@jit
def pull_of_moons(particles: Particles, sim: Sim, orbits: Orbits, body: Body) -> None:
    centre, soft2 = ringplug.index_of(particles, body), sim.softening**2
    planet = position_of(particles[centre])
    for k in range(len(orbits.gm)):
        flat = moon_at(orbits, k, sim.t)
        x, y, z = back_from(body.axes, (flat.x, flat.y, flat.z))
        moon = Pull(x, y, z, flat.gm, flat.radius)
        common = indirect_pull(moon, orbits.reaction[k], soft2)
        for i in range(len(particles)):
            if i != centre:
                p = particles[i]
                pull = direct_pull(moon, subtract(position_of(p), planet), soft2)
                p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), add(pull, common))

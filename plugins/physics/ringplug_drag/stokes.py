"""Stokes drag in a gas disc that turns a little slower than Kepler's law."""

import warnings
from math import sqrt
from typing import Any, NamedTuple, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, TIME, Body, Call, Context, Particles, Sim, parameter
from ringplug.vectors import Vector, cross, dot, scaled
from ringplug_drag.force import DragForce
from ringplug_drag.references import BEAUGE_1994
from ringplug_orbits import Resistance

#: C R² of Eq. 4, in cm²/s.
GAS_CONSTANT_CGS = 11.1 / 86400


class Sizes(NamedTuple):
    radii: NDArray[np.float64]
    first: float
    steeper: float  # the power of the radius by which C of a grown body falls, beyond the square


class StokesDrag(DragForce):
    """Drag towards gas that circles a central body, about the pole ẑ.

        a = −C (v − α ω ẑ × r),  ω = √(GM/r³),  so that  da/dt = −2C (1 − α) a

    Give either one coefficient C, or a radius. With a radius, each particle has its own in the
    field ``drag_radius``, and C = gas_constant / drag_radius². That is apart from the radius for
    collisions, and goes with the cube root of the mass through mergers and fragmentation. So C
    falls as m^(−2/3); give ``mass_exponent`` for another law in bodies that outgrow ``radius``.
    Particles with 0 in the field ``feels_drag`` feel none. If the central body is not the first
    particle, heavier ones start so: the Sun is not in the disc of a planet.

    Hybrid and WisdomHolman take any C. Any other fixed step must be under 0.1 / C.
    """

    coefficient: float | None = parameter(
        None, help="C, for all particles", dimension=TIME**-1, ge=0
    )
    alpha: float = parameter(0.995, help="the gas's speed over the Keplerian one", ge=0, le=2)
    radius: float | None = parameter(
        None, help="drag radius of a new particle", dimension=LENGTH, gt=0
    )
    gas_constant: float | None = parameter(
        None,
        help="C R²; by default 11.1 cm²/day, which needs sim.units",
        dimension=LENGTH**2 / TIME,
        gt=0,
    )
    exempt: tuple[int | str, ...] = parameter(
        (), help="particles that feel none, by index at attach or by name"
    )
    body: int | str = ringplug.body_parameter()
    pole: Vector = ringplug.pole_parameter("the axis about which the gas turns anticlockwise")
    mass_exponent: float | None = parameter(
        None, help="p, if C is to fall as m^−p once a body has outgrown radius", ge=0, le=100
    )

    spaces = ("open",)
    needs = ("central body",)
    references = (BEAUGE_1994,)

    @pydantic.model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.coefficient is None) == (self.radius is None):
            raise ValueError("give either coefficient or radius.")
        for name in ("gas_constant", "mass_exponent"):
            if self.radius is None and getattr(self, name) is not None:
                raise ValueError(f"{name} goes with radius, and not with coefficient.")
        return self

    def declare_fields(self) -> list[ringplug.Field]:
        fields = [ringplug.Field("feels_drag", default=1, help="0 for a body that feels no drag")]
        if self.radius is not None:
            fields.append(
                ringplug.Field(
                    "drag_radius",
                    self.radius,
                    combine="volume",
                    dimension=LENGTH,
                    help="radius for the drag",
                )
            )
        return fields

    def check(self, context: Context) -> None:
        if len(context.find_all(StokesDrag)) > 1:  # they would share their fields
            raise ringplug.SetupError("StokesDrag is attached twice. Attach it once.")

    def on_attach(self, context: Context) -> None:
        if context.restored:
            return
        if "pole" not in self.model_fields_set and np.any(context.require_central_body().pole[:2]):
            warnings.warn(
                "The gas of StokesDrag turns about z, and its body has a tilted pole. Give "
                "StokesDrag the pole that you mean.",
                stacklevel=2,
            )
        for each in self.exempt:
            if isinstance(each, int) and not 0 <= each < context.sim.N:
                raise ringplug.SetupError(f"StokesDrag: there is no particle {each} to exempt.")
        exempt = [ringplug.find_particle(context.sim, each, self.title) for each in self.exempt]
        context.fields["feels_drag"][exempt] = 0
        if centre := context.body_index():
            context.fields["feels_drag"][context.particles.m > context.particles.m[centre]] = 0
        super().on_attach(context)

    def is_steady(self) -> bool:
        return True

    def resistance(self, context: Context) -> Call:
        disc = self.alpha, context.body(self.pole), context.field("feels_drag")
        if self.radius is None:
            return Call(stokes_drag, self.coefficient, *disc, None)
        constant = self.gas_constant or _hydrogen_at_100_kelvin(context)
        steeper = 0.0 if self.mass_exponent is None else 3 * self.mass_exponent - 2
        sizes = Sizes(context.field("drag_radius"), self.radius, steeper)
        return Call(stokes_drag, constant, *disc, sizes)


def _hydrogen_at_100_kelvin(context: Context) -> float:
    """Eq. 4, for bodies of 3 g/cm³."""
    import astropy.units as u

    return float(
        context.convert("gas_constant", GAS_CONSTANT_CGS * u.cm**2 / u.s, LENGTH**2 / TIME)
    )


@ringplug.jit
def stokes_drag(
    particles: Particles,
    sim: Sim,
    index: int,
    place: Vector,
    velocity: Vector,
    t: float,
    strength: float,
    alpha: float,
    body: Body,
    feels: NDArray[Any],
    sizes: Sizes | None,
) -> Resistance:
    if not feels[index]:
        return Resistance(0.0, 1.0, velocity)
    r2, gm = dot(place, place), sim.G * particles[ringplug.index_of(particles, body)].m
    gas = scaled(alpha * sqrt(gm / (r2 * sqrt(r2))), cross(body.axes[2], place))
    return Resistance(strength if sizes is None else strength / _area(sizes, index), 1.0, gas)


@ringplug.jit
def _area(sizes: Sizes, i: int) -> float:
    """The square of the radius that Eq. 4 needs to give a body's C."""
    radius = sizes.radii[i]
    grown = sizes.steeper != 0 and radius > sizes.first
    return float(radius**2 * ((radius / sizes.first) ** sizes.steeper if grown else 1.0))

"""Stokes drag in a gas disc that turns a little slower than Kepler's law."""

from math import sqrt
from typing import Any, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, TIME, Call, Context, Particles, Sim, parameter
from ringplug_drag.references import BEAUGE_1994

#: C R² of Eq. 4, in cm²/s.
GAS_CONSTANT_CGS = 11.1 / 86400


class StokesDrag(ringplug.Force):
    """Drag towards gas that circles the first particle about the z axis (Eqs. 4 and 10).

        a = −C (v − α ω ẑ × r),  ω = √(GM/r³),  so that  da/dt = −2C (1 − α) a

    Give either one coefficient C, or a radius. With a radius, each particle has its own in the
    field ``drag_radius``, and C = gas_constant / drag_radius². That is apart from the radius for
    collisions, and goes with the cube root of the mass through mergers and fragmentation.
    Particles with 0 in the field ``feels_drag`` feel none.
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
    exempt: tuple[int, ...] = parameter((), help="particles that feel none, by index at attach")

    exclusive = True
    conserves = ("mass",)
    references = (BEAUGE_1994,)

    @pydantic.model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.coefficient is None) == (self.radius is None):
            raise ValueError("give either coefficient or radius.")
        if self.radius is None and self.gas_constant is not None:
            raise ValueError("gas_constant goes with radius, and not with coefficient.")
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
        context.require_central_body()

    def on_attach(self, context: Context) -> None:
        if context.restored:
            return
        if missing := [index for index in self.exempt if not 0 <= index < context.sim.N]:
            raise ringplug.SetupError(f"StokesDrag: there is no particle {missing[0]} to exempt.")
        context.fields["feels_drag"][list(self.exempt)] = 0

    def force(self, context: Context) -> Call:
        feels = context.field("feels_drag")
        if self.radius is None:
            return Call(stokes_drag, self.coefficient, self.alpha, feels, None)
        constant = self.gas_constant or _hydrogen_at_100_kelvin(context)
        return Call(stokes_drag, constant, self.alpha, feels, context.field("drag_radius"))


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
    strength: float,
    alpha: float,
    feels: NDArray[Any],
    radii: NDArray[np.float64] | None,
) -> None:
    star = particles[0]
    for i in range(1, len(particles)):
        if not feels[i]:
            continue
        p = particles[i]
        coefficient = strength if radii is None else strength / radii[i] ** 2
        x, y, z = p.x - star.x, p.y - star.y, p.z - star.z
        r2 = x * x + y * y + z * z
        gas_rate = alpha * sqrt(sim.G * star.m / (r2 * sqrt(r2)))
        p.ax -= coefficient * (p.vx - star.vx + gas_rate * y)
        p.ay -= coefficient * (p.vy - star.vy - gas_rate * x)
        p.az -= coefficient * (p.vz - star.vz)

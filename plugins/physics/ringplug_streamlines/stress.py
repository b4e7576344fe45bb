"""Viscosity and pressure: the momentum that flows between neighbouring streamlines."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Call, Context, Particles, Sim, parameter
from ringplug_streamlines.geometry import Flow, Geometry, accelerate, own_flow, row_of, sample
from ringplug_streamlines.law import Law, factor_at, tabulated
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import in_equator, shared_geometry, streamlines_of, tracers_of
from ringplug_streamlines.warp import Warp, is_warped, lift, new_warp, rates_in

_Positive = Annotated[float, pydantic.Field(gt=0)]


class Fluid(NamedTuple):
    shear_viscosity: float = 0.0
    bulk_viscosity: float = 0.0
    sound_speed: float = 0.0


class StreamlineViscosity(ringplug.Force):
    """Shear and bulk viscosity between neighbouring streamlines.

        A∥ = −(1/σr) ∂F/∂r,  F = −ν_s σ r² ∂ω/∂r
        A⊥ = −(1/σ) ∂G/∂r,   G = −(4ν_s/3 + ν_b) σ ∂v_r/∂r − (ν_b − 2ν_s/3) σ v_r/r

    A∥ and A⊥ are the accelerations along and across a streamline, σ is the surface density, and ω
    the angular velocity. The fluxes are taken midway between streamlines, and none passes
    beyond an edge. Out of the plane, the shear viscosity also carries −ν_s σ ∂v_z/∂r.

    ``law`` is a factor on both viscosities that depends on σ. It is a function in the simulation's
    units, or its values at ``surface_densities``, with power laws between and beyond those.
    """

    shear: float = parameter(help="kinematic shear viscosity", dimension=LENGTH**2 / TIME, ge=0)
    bulk: float | None = parameter(
        None,
        help="kinematic bulk viscosity; the shear value if left out",
        dimension=LENGTH**2 / TIME,
        ge=0,
    )
    law: tuple[_Positive, ...] | Callable[[float], float] | None = parameter(
        None, help="a factor on both: a function of σ, or its values at surface_densities"
    )
    surface_densities: tuple[_Positive, ...] | None = parameter(
        None, help="rising", dimension=MASS / LENGTH**2
    )

    exclusive = True
    references = (HAHN_2025,)

    @pydantic.model_validator(mode="after")
    def _whole_table(self) -> Self:
        given: Any = self.surface_densities
        if isinstance(self.law, tuple) != (given is not None):
            raise ValueError("surface_densities goes with a law that is a list of factors.")
        if isinstance(self.law, tuple) and not (
            2 <= len(self.law) == len(given) and (np.diff(given) > 0).all()
        ):
            raise ValueError(
                "law needs two or more surface_densities that rise, one for each value."
            )
        return self

    def force(self, context: Context) -> Call:
        fluid, law = Fluid(*self.coefficients()), law_of(context)
        return Call(streamline_stress, shared_geometry(context), fluid, law, new_warp(context))

    def coefficients(self) -> tuple[float, float]:
        return self.shear, self.shear if self.bulk is None else self.bulk


def law_of(context: Context) -> Law | None:
    """Return that of the model's `StreamlineViscosity`, if it has one."""
    viscosity = context.find(StreamlineViscosity)
    if viscosity is None or viscosity.law is None:
        return None
    own = context.of(viscosity)
    if "law" not in own.kept:
        radii = [abs(in_equator(context)[0][each]).mean() for each in tracers_of(context)]
        mean = sum(streamlines_of(context).masses) / (2 * np.pi * np.mean(radii) * np.ptp(radii))
        first_mean = float(own.state("mean density", mean)[0])
        own.kept["law"] = tabulated(viscosity.law, viscosity.surface_densities, first_mean)
    law: Law = own.kept["law"]
    return law


class StreamlinePressure(ringplug.Force):
    """The pressure of a dilute gas of ring particles, between neighbouring streamlines.

    A⊥ = −(1/σ) ∂p/∂r,  p = c²σ
    """

    dispersion: float = parameter(help="velocity dispersion c", dimension=LENGTH / TIME, ge=0)

    exclusive = True
    references = (HAHN_2025,)

    def force(self, context: Context) -> Call:
        fluid = Fluid(sound_speed=self.dispersion)
        return Call(streamline_stress, shared_geometry(context), fluid, None, new_warp(context))


@ringplug.jit
def streamline_stress(
    particles: Particles, sim: Sim, geometry: Geometry, fluid: Fluid, law: Law | None, warp: Warp
) -> None:
    lines = len(geometry.counts)
    warped = fluid.shear_viscosity > 0 and is_warped(particles, geometry, warp)
    for line in range(lines):
        own, inverse_speed = own_flow(geometry, line), geometry.inverse_speed[line]
        radial, tangential = geometry.radial[line], geometry.tangential[line]
        for side in (-1, 1):
            if 0 <= line + side < lines:
                beside = row_of(geometry.inside if side < 0 else geometry.outside, line, 0)
                count = geometry.counts[line]
                _push(count, fluid, law, own, inverse_speed, beside, side, radial, tangential)
                if warped:
                    sample(geometry, line, line + side, warp.flow, warp.other, 0)
                    flows = row_of(warp.flow, line, 1), row_of(warp.other, 0, 0)
                    _drag_vertically(count, fluid.shear_viscosity, law, *flows, warp.vertical)
        accelerate(particles, geometry, line)
        if warped:
            lift(particles, geometry, line, warp)


@ringplug.jit
def _thickened(law: Law | None, sigma: float) -> float:
    """Return σ times the law's factor there."""
    return sigma if law is None else sigma * factor_at(law, sigma)


@ringplug.simd
def _drag_vertically(
    count: int, viscosity: float, law: Law | None, own: Flow, beside: Flow, vertical: Array
) -> None:
    for i in range(count):
        gap, slip = abs(beside.r[i] - own.r[i]), rates_in(beside)[i] - rates_in(own)[i]
        sigma = _thickened(law, 0.5 * (beside.density[i] + own.density[i]) / gap)
        face = 0.5 * (beside.r[i] + own.r[i]) / own.r[i]  # its length, over the streamline's
        vertical[i] += viscosity * sigma * slip * face / (gap * own.density[i])


@ringplug.simd
def _push(
    count: int,
    fluid: Fluid,
    law: Law | None,
    own: Flow,
    inverse_speed: Array,
    beside: Flow,
    side: int,
    radial: Array,
    tangential: Array,
) -> None:
    """What flows outwards through one face of a streamline, per unit of its mass."""
    shear, bulk, sound_speed = fluid
    for i in range(count):
        r, radial_speed, density = own.r[i], own.radial_speed[i], own.density[i]
        gap, face_r = beside.r[i] - r, 0.5 * (beside.r[i] + r)
        # One division serves for all four.
        inverse = 1.0 / (gap * face_r * r * density)
        inverse_gap = inverse * face_r * r * density
        inverse_face_r, inverse_density_r = inverse * gap * r * density, inverse * gap * face_r

        # A law is only for viscosities, and a fluid with one has no pressure.
        sigma = _thickened(law, 0.5 * (beside.density[i] + density) * abs(inverse_gap))
        angular_shear = (beside.angular_speed[i] - own.angular_speed[i]) * inverse_gap
        compression = (beside.radial_speed[i] - radial_speed) * inverse_gap
        expansion = 0.5 * (beside.radial_speed[i] + radial_speed) * inverse_face_r
        angular_flux = -shear * sigma * face_r * face_r * angular_shear
        radial_flux = sigma * (
            sound_speed * sound_speed
            - (4 / 3 * shear + bulk) * compression
            - (bulk - 2 / 3 * shear) * expansion
        )

        along = -side * angular_flux * inverse_density_r
        across = -side * radial_flux * inverse_density_r * r
        sin_tilt = radial_speed * inverse_speed[i]
        cos_tilt = own.angular_speed[i] * r * inverse_speed[i]
        radial[i] += along * sin_tilt + across * cos_tilt
        tangential[i] += along * cos_tilt - across * sin_tilt

"""Viscosity and pressure: the momentum that flows between neighbouring streamlines."""

from typing import NamedTuple

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, Sim, parameter
from ringplug_streamlines.geometry import Flow, Geometry, accelerate, own_flow, row_of
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import shared_geometry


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
    beyond an edge.
    """

    shear: float = parameter(help="kinematic shear viscosity", dimension=LENGTH**2 / TIME, ge=0)
    bulk: float | None = parameter(
        None,
        help="kinematic bulk viscosity; the shear value if left out",
        dimension=LENGTH**2 / TIME,
        ge=0,
    )

    exclusive = True
    references = (HAHN_2025,)

    def force(self, context: Context) -> Call:
        return Call(streamline_stress, shared_geometry(context), Fluid(*self.coefficients()))

    def coefficients(self) -> tuple[float, float]:
        return self.shear, self.shear if self.bulk is None else self.bulk


class StreamlinePressure(ringplug.Force):
    """The pressure of a dilute gas of ring particles, between neighbouring streamlines.

    A⊥ = −(1/σ) ∂p/∂r,  p = c²σ
    """

    dispersion: float = parameter(help="velocity dispersion c", dimension=LENGTH / TIME, ge=0)

    exclusive = True
    references = (HAHN_2025,)

    def force(self, context: Context) -> Call:
        return Call(streamline_stress, shared_geometry(context), Fluid(sound_speed=self.dispersion))


@ringplug.jit
def streamline_stress(particles: Particles, sim: Sim, geometry: Geometry, fluid: Fluid) -> None:
    lines = len(geometry.counts)
    for line in range(lines):
        own, inverse_speed = own_flow(geometry, line), geometry.inverse_speed[line]
        radial, tangential = geometry.radial[line], geometry.tangential[line]
        for side in (-1, 1):
            if 0 <= line + side < lines:
                beside = row_of(geometry.inside if side < 0 else geometry.outside, line, 0)
                count = geometry.counts[line]
                _push(count, fluid, own, inverse_speed, beside, side, radial, tangential)
        accelerate(particles, geometry, line)


@ringplug.simd
def _push(
    count: int,
    fluid: Fluid,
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

        sigma = 0.5 * (beside.density[i] + density) * abs(inverse_gap)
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

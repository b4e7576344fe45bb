"""What a whole ring looks like, by radius."""

from typing import Literal

import numpy as np

from ringplug import LENGTH, TIME, Context, Measurement, parameter
from ringplug_material import cross_sections_of
from ringplug_orbits import epicycles_of
from ringplug_profiles.annuli import ByRadius, warn_if_far

_SPEED = LENGTH / TIME
_EACH, _MODES = ("annulus",), ("annulus", "mode")


class RadialProfiles(ByRadius):
    """Records a ring's optical depth, dispersion, eccentricity and azimuthal modes, by radius.

    It counts the ring's members, each by its grain_weight, and so no moon. Radii are in the central
    body's equator, and e is that of the epicycle, which is 0 for a circle in the true potential. By
    guiding radius, an eccentric ringlet stays in its own bins.

        Σ(θ) ∝ 1 + Σ mode_density cos(mθ − φ)
        r(θ) = guiding radius + Σ mode_displacement cos m(θ − mode_longitude)

    Dispersions are about the fitted modes of the velocity, so that an eccentric or inclined flow
    does not count as heat. They are NaN in a bin with under 4 modes + 2 particles.
    """

    modes: int = parameter(4, help="the highest azimuthal number m", ge=1, le=32)
    by: Literal["radius", "guiding"] = parameter("radius", help="which radius is binned")

    headline = ("optical_depth", "eccentricity")

    def measure(self, context: Context) -> dict[str, Measurement]:
        particles, body = context.particles, context.require_central_body()
        spheres = particles[context.ring.members]
        ring, seen = (
            epicycles_of(context, spheres),
            context.body(body.pole).view(particles, spheres),
        )
        warn_if_far(self.title, self.inner, self.outer, ring.r)
        annuli = self._annuli(context, ring.r if self.by == "radius" else ring.guiding_radius)
        displacement = np.nan_to_num(ring.r - ring.guiding_radius)
        gm = context.sim.G * (particles.m[body.index] + spheres.m)
        with np.errstate(invalid="ignore", divide="ignore"):
            along = (seen.x * seen.vy - seen.y * seen.vx) / ring.r
            circular = np.sign(along) * ring.r * body.frequencies(gm, ring.r).omega
        azimuthal = np.nan_to_num(along - circular)
        fitted = np.array([displacement, ring.radial_speed, azimuthal, seen.vz])
        modes, dispersions = annuli.fit_modes(ring.longitude, self.modes, fitted)
        m = np.arange(1, self.modes + 1)
        density = np.transpose([annuli.means(np.exp(1j * each * ring.longitude)) for each in m])
        depth = annuli.sums(cross_sections_of(context)[context.ring.members]) / annuli.areas()
        return {
            "annulus": Measurement(annuli.middles(), "middle of the bin", LENGTH, _EACH),
            "mode": Measurement(m, "azimuthal number", dims=("mode",)),
            "annulus_count": Measurement(annuli.counts(), "particles in the bin", dims=_EACH),
            "optical_depth": Measurement(depth, "their cross-section over its area", dims=_EACH),
            "eccentricity": Measurement(np.sqrt(annuli.means(ring.e**2)), "rms", dims=_EACH),
            **{
                f"dispersion_{axis}": Measurement(value, "about the modes", _SPEED, _EACH)
                for axis, value in zip(("r", "theta", "z"), dispersions[1:], strict=True)
            },
            "mode_density": Measurement(2 * abs(density), "relative amplitude", dims=_MODES),
            "mode_displacement": Measurement(2 * abs(modes[0, :, 1:]), "radial", LENGTH, _MODES),
            "mode_longitude": Measurement(
                -np.angle(modes[0, :, 1:]) / m, "of the greatest radius", dims=_MODES
            ),
        }

"""What a whole ring looks like, by radius."""

from typing import Literal

import numpy as np

from ringplug import LENGTH, TIME, Context, Measurement, parameter
from ringplug_oblateness import equator_of
from ringplug_rings.annuli import ByRadius, warn_if_far
from ringplug_rings.epicycles import epicycles_of

_SPEED = LENGTH / TIME
_EACH, _MODES = ("annulus",), ("annulus", "mode")


class RadialProfiles(ByRadius):
    """Records a ring's optical depth, dispersion, eccentricity and azimuthal modes, by radius.

    The ring is every particle in the bins but the central body and the others that are in front of
    sim.N_active. Radii are in the body's equator, and e is that of the epicycle, which is 0 for a
    circle in the true potential. By guiding radius, an eccentric ringlet stays in its own bins.

        Σ(θ) ∝ 1 + Σ mode_density cos(mθ − φ)
        r(θ) = guiding radius + Σ mode_displacement cos m(θ − mode_longitude)

    Dispersions are about the fitted modes of the velocity, so that an eccentric or inclined flow
    does not count as heat. They are NaN in a bin with under 4 modes + 2 particles.
    """

    modes: int = parameter(4, help="the highest azimuthal number m", ge=1, le=32)
    by: Literal["radius", "guiding"] = parameter("radius", help="which radius is binned")

    def measure(self, context: Context) -> dict[str, Measurement]:
        particles, active = context.particles, context.sim.N_active
        chosen = np.arange(len(particles)) >= (active if active < len(particles) else 0)
        chosen[context.body_index()] = False
        spheres = particles[chosen]
        ring, seen = epicycles_of(context, spheres), equator_of(context)[0].view(particles, spheres)
        warn_if_far(self.title, self.inner, self.outer, ring.r)
        annuli = self._annuli(ring.r if self.by == "radius" else ring.guiding_radius)
        # Beyond the circular speed where it is. To first order that is Ω (guiding radius − r) / 2.
        displacement = np.nan_to_num(ring.r - ring.guiding_radius)
        azimuthal = np.nan_to_num(-ring.omega / 2 * displacement)
        fitted = np.array([displacement, ring.radial_speed, azimuthal, seen.vz])
        modes, dispersions = annuli.fit_modes(ring.longitude, self.modes, fitted)
        m = np.arange(1, self.modes + 1)
        density = np.transpose([annuli.means(np.exp(1j * each * ring.longitude)) for each in m])
        depth = annuli.sums(np.pi * spheres.r**2) / annuli.areas()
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

"""A simulated density wave, observed and fitted as a real one is, and laid beside that."""

import cmath
import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug_moons.linear_wave import Wave
from ringplug_observations import (
    G,
    Occultation,
    Site,
    WaveFit,
    fit_bending_wave,
    fit_density_wave,
    profile_of,
    read_profile,
    site_named,
)
from ringplug_planets import SATURN

if TYPE_CHECKING:
    import xarray

# The scenario's units are observed as if they were these, about a sphere.
_PLANET, _KM = SATURN.spherical(), 1e5
_G_CM2 = _PLANET.gm / _KM**2 / G
_FIRST_WAVELENGTH = math.sqrt(4 * math.pi)  # in ξ
_THIN = 0.01  # optical depth, so that averaging the light is averaging the density
_CONTRAST = 0.01  # at a bending wave's resonance
_SAMPLES = 600
_ROOM = 0.5  # of the way to the next resonance, that the ring may fill
_FITTED = ("surface_density", "surface_density_error", "viscosity", "viscosity_error", "amplitude")


class RealWave:
    """The wave of a resonance with a moon of Saturn, as fitted in the file of a profile."""

    def __init__(self, resonance: str, file: str) -> None:
        self.site = site_named(resonance, SATURN, bending=False)
        self.fit = _quiet_fit(read_profile(file), resonance=resonance)

    def likeness(self) -> dict[str, Any]:
        """Return the parameters of a heavier ring whose wave has the same shape."""
        m, fit = self.site.m, self.fit
        if not (fit.amplitude and fit.damping_length):
            raise ValueError(str(fit))
        damping = fit.damping_length / _FIRST_WAVELENGTH
        if not (2 <= m <= 10 and 1 <= damping <= 6):
            raise ValueError(
                f"that wave has m = {m} and lasts for {damping:.2g} first wavelengths. Only "
                "m from 2 to 10 and 1 to 6 wavelengths are simulated. See ringplug fit."
            )
        next_resonance = (m * m / (m * m - 1)) ** (2 / 3) - 1
        first = _ROOM * next_resonance / (1.6 * damping)
        density = min(first**2 / Wave(m, 1.0, 1.0).first_wavelength ** 2, 3e-6)
        mass = abs(fit.amplitude) / Wave(m, density, 1.0).amplitude
        return {"m": m, "damping": damping, "surface_density": density, "moon_mass": mass}

    def longitude(self) -> float:
        """Return the longitude from the moon at which the wave was seen, in degrees."""
        return -math.degrees(cmath.phase(1j * (self.fit.amplitude or 0))) / self.site.m

    def summary(self, recovered_share: float | None) -> dict[str, Any]:
        """Return the fit, and the density if a simulation recovers this share of its own."""
        numbers, forcing = self.fit.summary(), self.site.forcing
        density = numbers["surface_density"]
        return {f"real_{name}": numbers[name] for name in _FITTED} | {
            "real_amplitude_theory": forcing and forcing / (2 * math.pi * G * density),
            "real_surface_density_recovered": recovered_share and density * recovered_share,
        }

    def stretched(self, data: "xarray.Dataset", surface_density: float) -> Any:
        """Return a simulated profile at the radii with the same ξ, on the data's background."""
        m, seen, observed = self.site.m, profile_of(data, km=_KM), self.fit.data
        numbers, radii = self.fit.summary(), observed.radius.values
        real = Site(SATURN, m, numbers["resonance_radius"], False)
        # The simulated ring's own pull moves its resonance a little.
        own = Site(_PLANET, m, _own_fit(data, m)["resonance_radius"] or _KM, False)
        xi = own.distance(seen.radius.values) * own.scale(surface_density * _G_CM2)
        wanted = real.distance(radii) * real.scale(numbers["surface_density"])
        contrast = np.interp(wanted, xi, seen.optical_depth / _THIN, np.nan, np.nan)
        return observed.copy(
            data=np.polynomial.Polynomial.fit(radii, observed, 1)(radii) * contrast
        )


def eye_on(wave: Wave, edges: tuple[float, float], longitude: float) -> Occultation:
    """Return an occultation that turns with the moon, at a longitude from it in degrees."""
    inner, outer = edges
    # The edges spread, which changes the light by more than a bending wave does.
    margin = (0.15 if wave.inclination else 0.05) * (outer - inner)
    # A bending wave shows only as its slopes times the cotangent, which is to be a few percent.
    elevation = (
        min(max(math.degrees(wave.amplitude / _CONTRAST), 0.1), 45) if wave.inclination else 90
    )
    return Occultation(
        elevation,
        longitude=longitude,
        pattern_speed=wave.pattern_speed,
        inner=inner + margin,
        outer=outer - margin,
        bins=_SAMPLES,
        tau=_THIN * math.sin(math.radians(elevation)),
    )


def fitted_density(data: "xarray.Dataset", m: int, bending: bool = False) -> float | None:
    """Return the surface density that a fit of the last occultation gives, if it finds a wave."""
    # A run that an earlier release began has no Occultation.
    own = _own_fit(data, m, bending) if "cut_radius" in data else {}
    return own["surface_density"] / _G_CM2 if own.get("found") else None


def _own_fit(data: "xarray.Dataset", m: int, bending: bool = False) -> dict[str, Any]:
    return _quiet_fit(profile_of(data, km=_KM), m, _KM, planet=_PLANET, bending=bending).summary()


def _quiet_fit(*values: Any, bending: bool = False, **named: Any) -> WaveFit:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No wave")
        return (fit_bending_wave if bending else fit_density_wave)(*values, **named)

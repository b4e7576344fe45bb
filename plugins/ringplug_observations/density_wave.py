"""The scenario ``density-wave``, observed and fitted, and after a real wave."""

import cmath
import math
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic

import ringplug
import ringplug_moons
from ringplug import Expected, Model, parameter
from ringplug_moons import SATURN
from ringplug_moons.linear_wave import Wave
from ringplug_observations.figures import profiles_figure
from ringplug_observations.fitting import fit_density_wave
from ringplug_observations.occultation import Occultation, profile_of
from ringplug_observations.reading.profiles import read_profile, value_name
from ringplug_observations.resonances import G, Site, site_named
from ringplug_observations.wave_fit import WaveFit

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

# The scenario's units are observed as if they were these, about a sphere.
_PLANET, _KM = SATURN.spherical(), 1e5
_G_CM2 = _PLANET.gm / _KM**2 / G
_FIRST_WAVELENGTH = math.sqrt(4 * math.pi)  # in ξ
_THIN = 0.01  # optical depth, so that averaging the light is averaging the density
_SAMPLES = 600
_ROOM = 0.5  # of the way to the next resonance, that the ring may fill


class DensityWave(ringplug_moons.DensityWave):
    __doc__ = f"""{ringplug_moons.DensityWave.__doc__}
    surface_density_fitted comes from an Occultation of the last state, through fit_density_wave.

    With a resonance and a profile, it fits the real wave, and simulates the one with the same m,
    amplitude and damping. A real wave takes years to cross its ring, so the simulated ring is
    heavier, which stretches the wave and leaves its shape. The summary gains the fit, and
    real_surface_density_recovered, which is the simulation's fit at the real scale, in g/cm².
    real_amplitude_theory is what the moon's mass gives.
    """

    resonance: str | None = parameter(None, help='an inner one of a moon of Saturn: "Atlas 5:4"')
    profile: str | None = parameter(None, help="the file of a profile with that resonance's wave")

    @pydantic.model_validator(mode="after")
    def _stable(self) -> Self:
        if (self.resonance is None) != (self.profile is None):
            raise ValueError("give both resonance and profile, or neither.")
        if self.resonance:
            m, fit = site_named(self.resonance, SATURN, bending=False).m, self._real_fit
            if not (fit.amplitude and fit.damping_length):
                raise ValueError(str(fit))
            damping = fit.damping_length / _FIRST_WAVELENGTH
            if not (2 <= m <= 10 and 1 <= damping <= 6):
                raise ValueError(
                    f"that wave has m = {m} and lasts for {damping:.2g} first wavelengths. Only "
                    "m from 2 to 10 and 1 to 6 wavelengths are simulated. See ringplug fit."
                )
            usual = {"continuum": True, "streamlines": min(round(60 * damping), 400)}
            self.decide("", **{k: v for k, v in usual.items() if k not in self.model_fields_set})
            next_resonance = (m * m / (m * m - 1)) ** (2 / 3) - 1
            first = _ROOM * next_resonance / (1.6 * damping)
            density = min(first**2 / Wave(m, 1.0, 1.0).first_wavelength ** 2, 3e-6)
            mass = abs(fit.amplitude) / Wave(m, density, 1.0).amplitude
            self.decide(
                "the profile", m=m, damping=damping, surface_density=density, moon_mass=mass
            )
        return super()._stable()  # type: ignore[operator]

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        # A run that an earlier release began has no Occultation.
        own = self._own_fit(data).summary() if "cut_radius" in data else {}
        fitted = own["surface_density"] / _G_CM2 if own.get("found") else None
        summary = super().summarize(model, data) | {"surface_density_fitted": fitted}
        if not self.resonance:
            return summary
        real, site = self._real_fit.summary(), site_named(self.resonance, SATURN, bending=False)
        names = (
            "surface_density",
            "surface_density_error",
            "viscosity",
            "viscosity_error",
            "amplitude",
        )
        density = real["surface_density"]
        return (
            summary
            | {f"real_{name}": real[name] for name in names}
            | {
                "real_amplitude_theory": site.forcing
                and site.forcing / (2 * math.pi * G * density),
                "real_surface_density_recovered": fitted
                and density * fitted / self.surface_density,
            }
        )

    def expected(self) -> dict[str, Expected]:
        known = super().expected()
        return known | {"surface_density_fitted": known["surface_density_recovered"]}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        figures = super().draw(model, data)
        if not self.resonance:
            return figures
        fit = self._real_fit
        shown = {"data": fit.data, "linear theory": fit.curve, "simulation": self._as_real(data)}
        return figures | {"fit": fit.figure(), "comparison": profiles_figure(str(fit), shown)}

    @cached_property
    def _real_fit(self) -> WaveFit:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No wave")
            return fit_density_wave(read_profile(str(self.profile)), resonance=self.resonance)

    def _diagnostics(self) -> list[ringplug.Plugin]:
        """The cut turns with the moon, at the longitude from it where the real wave was seen."""
        amplitude = self._real_fit.amplitude if self.resonance else None
        longitude = -math.degrees(cmath.phase(1j * amplitude)) / self.m if amplitude else 0.0
        inner, outer = self._edges()
        eye = Occultation(
            longitude=longitude,
            pattern_speed=self._wave().pattern_speed,
            inner=inner + 0.05 * (outer - inner),
            outer=outer - 0.05 * (outer - inner),
            bins=_SAMPLES,
            tau=_THIN,
        )
        return [*super()._diagnostics(), eye]

    def _own_fit(self, data: "xarray.Dataset") -> WaveFit:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No wave")
            return fit_density_wave(profile_of(data, km=_KM), self.m, _KM, planet=_PLANET)

    def _as_real(self, data: "xarray.Dataset") -> Any:
        """The simulated profile at the radii with the same ξ, on the data's background."""
        fit, seen = self._real_fit, profile_of(data, km=_KM)
        numbers, radii = fit.summary(), fit.data.radius.values
        real = Site(SATURN, self.m, numbers["resonance_radius"], False)
        # The simulated ring's own pull moves its resonance a little.
        own = Site(_PLANET, self.m, self._own_fit(data).summary()["resonance_radius"] or _KM, False)
        xi = own.distance(seen.radius.values) * own.scale(self.surface_density * _G_CM2)
        wanted = real.distance(radii) * real.scale(numbers["surface_density"])
        contrast = np.interp(wanted, xi, seen[value_name(seen)] / _THIN, np.nan, np.nan)
        return fit.data.copy(
            data=np.polynomial.Polynomial.fit(radii, fit.data, 1)(radii) * contrast
        )

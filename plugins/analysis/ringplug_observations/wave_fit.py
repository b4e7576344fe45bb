"""The result of a fit, in physical units."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug_observations.figures import wave_figure
from ringplug_observations.least_squares import Samples, Solution
from ringplug_observations.reading.profiles import value_name
from ringplug_observations.resonances import Site

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_UNITS = {"surface_density": "g/cm2", "viscosity": "cm2/s", "resonance_radius": "km"}


@dataclass(frozen=True)
class WaveFit:
    """Quantities with their standard errors, which are None if no wave was found.

    The errors come from the residuals' own spectrum, so they hold for correlated noise too. They
    leave out what the linear model lacks, which matters where the contrast is over about 0.3.
    """

    _site: Site = field(repr=False)
    #: The part of the profile that was fitted, or else searched.
    data: "xarray.DataArray" = field(repr=False)
    #: The model over the same radii.
    curve: "xarray.DataArray | None" = field(default=None, repr=False)
    surface_density: Any = None
    surface_density_error: Any = None
    viscosity: Any = None
    viscosity_error: Any = None
    resonance_radius: Any = None
    resonance_radius_error: Any = None
    #: ξ_D, where the amplitude has fallen by e.
    damping_length: float | None = None
    #: The model's A, whose angle is the wave's phase.
    amplitude: complex | None = None
    #: Of the amplitude, in standard deviations.
    significance: float | None = None
    _other_origin: float | None = field(default=None, repr=False)

    @property
    def found(self) -> bool:
        return self.curve is not None

    def summary(self) -> dict[str, Any]:
        """As JSON data, in g/cm², cm²/s and km."""
        names = [f"{name}{end}" for name in _UNITS for end in ("", "_error")]
        return {
            "found": self.found,
            "kind": "bending" if self._site.bending else "density",
            "m": self._site.m,
            **{name: float(getattr(self, name).value) if self.found else None for name in names},
            "damping_length": self.damping_length,
            "amplitude": self.amplitude and abs(self.amplitude),
            "significance": self.significance,
            "window": self.data.radius.values[[0, -1]].tolist(),
        }

    def figure(self) -> "Figure":
        """The data and the model, over the data's wavelet transform and the model's wavelength."""
        numbers = self.summary()
        site = self._site._replace(radius=numbers["resonance_radius"] or self._site.radius)
        return wave_figure(str(self), self.data, self.curve, site, numbers["surface_density"])

    def __str__(self) -> str:
        site, numbers = self._site, self.summary()
        wave = f"{site.name or f'm = {site.m}'} {numbers['kind']} wave"
        if self._other_origin:
            return (
                f"No wave: a {wave} fits better from {self._other_origin:,.1f} km than from "
                f"{site.radius:,.1f} km. Give that radius, or a window that leaves it out."
            )
        if not self.found:
            return f"No wave: there is no {wave} from {site.radius:,.1f} km above the noise."
        return (
            "{0}: σ = {surface_density:.3g} ± {surface_density_error:.2g} g/cm², "
            "ν = {viscosity:.3g} ± {viscosity_error:.2g} cm²/s".format(wave, **numbers)
        )


def described(
    site: Site,
    profile: Any,
    solution: Solution | None,
    searched: Samples,
    other_origin: float | None,
) -> WaveFit:
    import astropy.units as u

    samples = searched if solution is None else solution.samples

    def over_radius(values: Any) -> Any:
        like = profile[value_name(profile)]
        radius = {"radius": ("radius", samples.radius, like.radius.attrs)}
        return type(like)(values, radius, "radius", like.name, like.attrs).sortby("radius")

    if solution is None:
        return WaveFit(site, over_radius(samples.values), _other_origin=other_origin)
    density, covariance = float(np.exp(solution.log_density)), solution.covariance
    viscosity = site.viscosity(density, solution.damping)
    slopes = np.array([1.5 * viscosity, 0, site.viscosity(density, 1)])
    values = {
        "surface_density": (density, density * np.sqrt(covariance[0, 0])),
        "viscosity": (viscosity, np.sqrt(slopes @ covariance @ slopes)),
        "resonance_radius": (
            site.radius + site.direction * solution.shift,
            np.sqrt(covariance[1, 1]),
        ),
    }
    return WaveFit(
        site,
        over_radius(samples.values),
        over_radius(solution.curve),
        **{
            name + end: number * u.Unit(_UNITS[name])
            for name, pair in values.items()
            for end, number in zip(("", "_error"), pair, strict=True)
        },
        damping_length=float(max(solution.damping, 1e-30) ** (-1 / 3)),
        amplitude=solution.amplitude,
        significance=solution.significance,
    )

"""Figures of profiles, whether they are observed or simulated."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import Array
from ringplug_observations.resonances import G, Site

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MORLET = 6.0  # radians in the wavelet's standard deviation
_MOST_POINTS, _WAVELENGTHS = 4096, 120


def profiles_figure(title: str, profiles: Mapping[str, Any]) -> "Figure":
    """Each is a DataArray over radius. The first is the data."""
    figure, (axes,) = ringplug.new_figure(title, panel=(9, 4))
    _draw(axes, profiles)
    axes.set_xlabel("radius (km)")
    return figure


def wave_figure(title: str, data: Any, curve: Any, site: Site, density: float | None) -> "Figure":
    figure, (cut, scales) = ringplug.new_figure(title, 2, panel=(9, 3.1), sharex=True)
    _draw(cut, {"data": data} | ({} if curve is None else {"linear model": curve}))
    radius = np.linspace(
        data.radius.values[0], data.radius.values[-1], min(data.size, _MOST_POINTS)
    )
    wavelengths, power = wavelet(radius, np.interp(radius, data.radius, data))
    image = scales.pcolormesh(radius, wavelengths, power, cmap="magma", rasterized=True)
    figure.colorbar(image, ax=scales, label="amplitude, by Morlet's wavelet")
    if density:
        ahead = radius[site.direction * (radius - site.radius) > 0]
        expected = 4 * np.pi**2 * G * density / abs(site.detuning(ahead))
        scales.plot(ahead, expected, "--", color="cyan", linewidth=1)
    cut.axvline(site.radius, color="grey", linestyle=":", linewidth=0.8)
    scales.set(xlabel="radius (km)", ylabel="wavelength (km)", yscale="log")
    scales.set(xlim=radius[[0, -1]], ylim=wavelengths[[0, -1]])
    return figure


def wavelet(radius: Array, values: Array) -> tuple[Array, Any]:
    """Wavelengths, and the amplitude of each at each of the evenly spaced radii."""
    step, count = radius[1] - radius[0], len(radius)
    wavelengths = np.geomspace(2.5 * step, count * step / 3, _WAVELENGTHS)
    level = values - np.polynomial.Polynomial.fit(radius, values, 1)(radius)
    tuning = np.fft.fftfreq(2 * count, step) * wavelengths[:, None]
    filtered = np.fft.fft(level, 2 * count) * np.exp(-((_MORLET * (tuning - 1)) ** 2) / 2)
    return wavelengths, 2 * abs(np.fft.ifft(filtered))[:, :count]


def _draw(axes: Any, profiles: Mapping[str, Any]) -> None:
    colours = "0.35", "tab:red", "tab:blue"
    for (label, each), colour in zip(profiles.items(), colours, strict=False):
        axes.plot(each.radius, each, color=colour, linewidth=1, label=label)
    axes.set_ylabel(each.attrs.get("long_name", each.name))
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")
    axes.legend(frameon=False)

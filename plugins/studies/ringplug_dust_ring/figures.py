"""The figures of the dust ring, from results in km and seconds."""

from typing import TYPE_CHECKING

import numpy as np

import ringplug
from ringplug_planets import SATURN, YEAR

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_MICRON = 1e-9
_LARGEST = 1.0  # radius of a grain; what is larger is a moon


def grains_in(data: "xarray.Dataset") -> "xarray.Dataset":
    """Return the grains' records, with each one's radius and its eccentricity so far."""
    radius = data.r.max("time")
    grains = data.assign(radius=radius).isel(particle=(radius < _LARGEST).values)
    return grains.assign(e=(grains.farthest - grains.nearest) / (grains.farthest + grains.nearest))


def history_figure(data: "xarray.Dataset", title: str) -> "Figure":
    """Draw one grain's distance at each record, between its least and greatest so far."""
    figure, (distance, e) = ringplug.new_figure(title, 1, 2, panel=(5, 4))
    grain, years = grains_in(data).isel(particle=0), data.time / YEAR
    distance.fill_between(
        years, grain.nearest / SATURN.radius, grain.farthest / SATURN.radius, alpha=0.2
    )
    distance.plot(years, np.hypot(grain.x, grain.y) / SATURN.radius, ".", markersize=3)
    distance.set(xlabel="time (yr)", ylabel="distance (Saturn's radii)")
    e.plot(years, grain.e)
    e.set(xlabel="time (yr)", ylabel="highest eccentricity so far", ylim=(0, None))
    return figure


def ring_figure(data: "xarray.Dataset", title: str) -> "Figure":
    """Draw eccentricity against size, the ring from above and edge-on, and its optical depth."""
    figure, (sizes, above, depth, side) = ringplug.new_figure(title, 2, 2, panel=(5, 4))
    grains = grains_in(data)
    ages = grains.x.notnull().sum("time") * float(data.time[-1]) / len(data.time) / YEAR
    dots = sizes.scatter(grains.radius / _MICRON, grains.e.max("time"), 6, ages, linewidths=0)
    figure.colorbar(dots, label="age (yr)")
    sizes.set(xlabel="radius of a grain (µm)", ylabel="highest eccentricity", ylim=(0, None))
    late = grains.isel(time=slice(-max(len(data.time) // 20, 1), None))
    x, y, z = ((late[k] - data[k].isel(particle=0)).values.ravel() / SATURN.radius for k in "xyz")
    microns = np.broadcast_to(late.radius / _MICRON, late.x.shape).ravel()
    style = {"s": 1, "c": microns, "cmap": "turbo", "linewidths": 0}
    figure.colorbar(above.scatter(x, y, **style), label="radius of a grain (µm)")
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 100))
    above.fill(circle.real, circle.imag, "tan")
    above.set(xlabel="x (Saturn's radii)", ylabel="y", aspect="equal", xlim=(-8, 8), ylim=(-8, 8))
    side.scatter(np.hypot(x, y), z * SATURN.radius, **style)
    side.set(xlabel="distance (Saturn's radii)", ylabel="height (km)", xlim=(1, 8))
    mean = data.optical_depth.sel(time=late.time).mean("time")
    depth.semilogy(data.annulus / SATURN.radius, mean.where(mean > 0))
    depth.set(xlabel="distance (Saturn's radii)", ylabel="optical depth", xlim=(1, 8))
    return figure

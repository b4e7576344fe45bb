"""The figures of runaway growth and of pebble accretion, in au and years."""

from typing import TYPE_CHECKING

import numpy as np

import ringplug
from ringplug import Array

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_PLANET = 1  # its id


def spectrum_figure(data: "xarray.Dataset", unit_mass: float, title: str) -> "Figure":
    """Draw the cumulative masses at four times, and the growth of the largest and the mean."""
    figure, (spectrum, growth) = ringplug.new_figure(title, 1, 2, panel=(5, 4))
    for record in np.unique(np.rint(np.array([0.1, 0.3, 0.6, 1]) * (len(data.time) - 1))):
        then = data.m.isel(time=int(record), particle=slice(1, None))
        masses = -np.sort(-then.dropna("particle").values) / unit_mass
        spectrum.step(masses, np.arange(len(masses)) + 1, label=f"{float(then.time):,.0f} yr")
    ends = np.array([1, max(masses[0] ** 0.7, 2)])
    spectrum.plot(ends, len(masses) * ends**-1.5, "k--", linewidth=0.8, label="dN/dm ∝ m^−2.5")
    spectrum.set(
        xscale="log",
        yscale="log",
        xlabel="mass, in first masses",
        ylabel="bodies at least so heavy",
        ylim=(0.7, None),
    )
    growth.plot(data.time, data.largest_mass / unit_mass, label="the largest")
    growth.plot(data.time, data.mean_mass / unit_mass, label="the mean")
    growth.set(yscale="log", xlabel="time (yr)", ylabel="mass, in first masses")
    for each in (spectrum, growth):
        each.legend(frameon=False)
    return figure


def orbits_figure(
    data: "xarray.Dataset", a: Array, e: Array, masses: Array, title: str
) -> "Figure":
    """Draw e against a at the end, with dots in proportion to the bodies, and the stirring."""
    figure, (orbits, stirring) = ringplug.new_figure(title, 1, 2, panel=(5, 4))
    order, size = np.argsort(masses), min(3, 1e4 / len(masses))
    dots = orbits.scatter(
        a[order],
        e[order],
        size * masses[order] ** (2 / 3),
        masses[order],
        cmap="viridis",
        norm="log",
        linewidths=0,
    )
    figure.colorbar(dots, label="mass, in first masses")
    orbits.set(xlabel="semimajor axis (au)", ylabel="eccentricity", ylim=(0, None))
    orbits.locator_params(axis="x", nbins=5)
    stirring.plot(data.time, data.rms_e, label="rms eccentricity")
    stirring.plot(data.time, data.rms_inclination, label="rms inclination")
    stirring.plot(data.time, data.largest_e, linewidth=0.8, label="eccentricity of the largest")
    stirring.set(xlabel="time (yr)", ylim=(0, None))
    stirring.legend(frameon=False)
    return figure


def pebbles_figure(
    data: "xarray.Dataset", hill_radius: float, share: float, title: str
) -> "Figure":
    """Draw the flow about the planet from all records, and the share that it has caught."""
    figure, (flow, caught) = ringplug.new_figure(title, 1, 2, panel=(5, 4.4))
    places = data.x.values + 1j * data.y.values
    places = (places[:, _PLANET + 1 :] - places[:, :1]) / (places[:, [_PLANET]] - places[:, :1])
    x, y = (abs(places) - 1) / hill_radius, np.angle(places) / hill_radius
    near = (abs(x) < 3) & (abs(y) < 6)
    flow.plot(y[near], x[near], ".", markersize=1.5)
    flow.plot(
        *np.array([np.cos(turn := np.linspace(0, 2 * np.pi)), np.sin(turn)]), "k--", linewidth=0.8
    )
    flow.set(
        xlabel="ahead of the planet (Hill radii)",
        ylabel="outwards (Hill radii)",
        aspect=1,
        xlim=(-6, 6),
        ylim=(-3, 3),
    )
    times = np.sort(data.collision_time.values) if "collision" in data.dims else np.zeros(0)
    caught.step(
        np.r_[0, times, data.time[-1]],
        np.r_[0, np.arange(len(times)) + 1, len(times)] / places.shape[1],
        where="post",
        label="caught so far",
    )
    caught.axhline(share, color="k", linestyle="--", linewidth=0.8, label="Liu & Ormel (2018)")
    caught.set(xlabel="time (yr)", ylabel="share of the pebbles", ylim=(0, None))
    caught.legend(frameon=False)
    return figure

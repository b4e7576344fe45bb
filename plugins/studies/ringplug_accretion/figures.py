"""Figures of bodies that gather."""

from math import pi
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_MOMENTS = (0, 0.01, 0.04, 1)  # shares of the run
_MARK: dict[str, Any] = {"color": "grey", "linestyle": "--", "linewidth": 0.8}


def disc_figure(records: ringplug.Records, title: str) -> "Figure":
    """Draw the disc from above at four times, with its spheres at their sizes."""
    from matplotlib.collections import EllipseCollection

    figure, panels = ringplug.new_figure(title, 2, 2, panel=(3.9, 3.9), sharex=True, sharey=True)
    circle = np.exp(1j * np.linspace(0, 2 * pi, 200))
    for axes, record in zip(panels, _at_moments(records), strict=True):
        places, widths = np.c_[record.x - record.x[0], record.y - record.y[0]], 2 * record.r.values
        colours = ["lightgrey", *["tab:blue"] * (len(widths) - 1)]
        placed = {"offsets": places, "offset_transform": axes.transData, "facecolors": colours}
        axes.add_collection(EllipseCollection(widths, widths, 0, units="xy", **placed))
        axes.plot(circle.real, circle.imag, **_MARK)
        axes.set(xlim=(-2.4, 2.4), ylim=(-2.4, 2.4), aspect="equal")
        axes.set_title(f"{float(record.time) / (2 * pi):.0f} orbits", size="medium")
    figure.supxlabel("x (Roche radii)", size="medium")
    figure.supylabel("y (Roche radii)", size="medium")
    return figure


def moon_figure(records: ringplug.Records, mass: float, formula: float, title: str) -> "Figure":
    """Draw where the disc's mass has gone, against time."""
    figure, (axes,) = ringplug.new_figure(title, panel=(6.5, 3.8))
    rows = [
        (
            x.time / (2 * pi),
            x.m[1:].values.max(initial=0),
            x.m[0] - 1,
            x.mass_ejected,
            x.m[1:].sum(),
        )
        for x in records
    ]
    time, moon, fallen, ejected, in_orbit = np.array(rows, float).T
    shares = {"moon": moon, "on the planet": fallen, "ejected": ejected, "rest": in_orbit - moon}
    for label, each in shares.items():
        axes.plot(time, each / mass, label=label)
    axes.axhline(formula, label="Ida et al. (1997)", **_MARK)
    axes.set(xlabel="orbits at the Roche limit", ylabel="share of the disc", ylim=(0, 1))
    axes.legend(frameon=False, ncols=2)
    return figure


def cloud_figure(records: ringplug.Records, title: str) -> "Figure":
    """Draw the cloud from above at four times, about its heaviest body at the last."""
    figure, panels = ringplug.new_figure(title, 2, 2, panel=(3.9, 3.9))
    half = 1.1e-3 * float(abs(records[0].x).max())
    for axes, record in zip(panels, _at_moments(records, (0, 0.06, 0.15, 1)), strict=True):
        sizes = 150 * (record.m / records[0].m.sum()) ** (2 / 3)
        centre = record[["x", "y"]].isel(particle=int(record.m.values.argmax())) * (
            sizes.max() > 10
        )
        x, y = 1e-3 * (record.x - centre.x), 1e-3 * (record.y - centre.y)
        axes.scatter(x, y, s=sizes, linewidths=0)
        axes.set(xlim=(-half, half), ylim=(-half, half), aspect="equal")
        axes.set_title(f"{float(record.time):.0f} years", size="medium")
    figure.supxlabel("away from the Sun (1,000 km)", size="medium")
    figure.supylabel("along the orbit (1,000 km)", size="medium")
    return figure


def binary_figure(data: "xarray.Dataset", mass: float, title: str) -> "Figure":
    """Draw the masses and the orbit of the heaviest pair that `BoundPairs` has recorded."""
    figure, (masses, orbit) = ringplug.new_figure(title, 2, panel=(6.5, 2.6), sharex=True)
    pair = data.isel(pair=0)
    masses.plot(data.time, pair.pair_primary_mass / mass, ".", label="primary")
    masses.plot(data.time, pair.pair_secondary_mass / mass, ".", label="secondary")
    masses.set(ylabel="share of the cloud", ylim=(0, None))
    masses.legend(frameon=False)
    nearest, farthest = (pair.pair_a * (1 + side * pair.pair_e) for side in (-1, 1))
    orbit.vlines(data.time, nearest, farthest, color="lightgrey", label="pericentre to apocentre")
    orbit.plot(data.time, pair.pair_a, ".", color="black", label="semimajor axis")
    orbit.set(xlabel="years", ylabel="distance (km)", ylim=(0, None))
    orbit.legend(frameon=False)
    return figure


def _at_moments(records: ringplug.Records, shares: tuple[float, ...] = _MOMENTS) -> list[Any]:
    return [records[round(each * (len(records) - 1))] for each in shares]

"""Figures of a ring at a resonance."""

from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_DOTS: dict[str, Any] = {"s": 1, "linewidths": 0, "alpha": 0.5, "rasterized": True}
_MARK: dict[str, Any] = {"color": "grey", "linestyle": "--", "linewidth": 0.8}


def history_figure(
    data: "xarray.Dataset", rotation: float, resonance: float, title: str
) -> "Figure":
    """From `RadialProfiles` by guiding radius, as in Fig. 5 of Salo & Sicardy (2026)."""
    figure, (depth, excited) = ringplug.new_figure(title, 2, panel=(7.5, 2.9), sharex=True)
    time, counts = data.time / rotation, data.annulus_count
    image = depth.pcolormesh(time, data.annulus, data.optical_depth.T, cmap="magma")
    figure.colorbar(image, label="optical depth, by guiding radius")
    depth.axhline(resonance, **_MARK)
    depth.set_ylabel("guiding radius")
    squares = (counts * data.eccentricity**2).sum("annulus") / counts.sum("annulus").clip(1)
    excited.plot(time, np.sqrt(squares), label="the whole ring")
    nearest = data.eccentricity.sel(annulus=resonance, method="nearest")
    excited.plot(time, nearest, label="at the 1:3 resonance")
    excited.set(xlabel="rotations", ylabel="rms eccentricity", ylim=(0, None))
    excited.legend(frameon=False)
    return figure


def ring_figure(ring: Any, resonance: float, title: str) -> "Figure":
    """From `epicycles_of`."""
    figure, (orbits, places) = ringplug.new_figure(title, 1, 2, panel=(4.6, 3.8))
    orbits.scatter(ring.guiding_radius, ring.e, **_DOTS)
    orbits.axvline(resonance, label="1:3 resonance", **_MARK)
    orbits.set(xlabel="guiding radius", ylabel="eccentricity", ylim=(0, None))
    orbits.legend(frameon=False)
    places.scatter(np.degrees(ring.longitude), ring.r, **_DOTS)
    places.axhline(resonance, **_MARK)
    places.set(xlabel="longitude (degrees)", ylabel="radius", xlim=(-180, 180))
    return figure

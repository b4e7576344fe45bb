"""Figures of a moonlet and its aggregate, in units of the moonlet's radius."""

from math import pi
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import Model
from ringplug_moonlets.aggregate import Aggregate, members_of

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_LABELS = {"x": "x / $R_m$, outwards", "y": "y / $R_m$, along the orbit", "z": "z / $R_m$"}
_MOONLET, _MEMBER, _OTHER = "0.75", "tab:blue", "tab:red"


def mass_figure(
    data: "xarray.Dataset", late: float, title: str, omega: float | None = None
) -> "Figure":
    """The time before ``late`` is shaded. Given Ω, times are in orbits."""
    time, unit = (2 * pi / omega, "orbits") if omega else (1.0, data.time.units)
    figure, (axes,) = ringplug.new_figure(title, panel=(7.5, 3.8))
    axes.plot(data.time / time, data.mass_ratio, color="black", linewidth=1)
    axes.axvspan(0, late / time, color="0.92", zorder=0)
    axes.set(xlabel=f"time ({unit})", ylabel="aggregate's mass / moonlet's", xlim=(0, None))
    return figure


def aggregate_figure(model: Model, reach: float, title: str) -> "Figure":
    """``reach`` is in the moonlet's radius too."""
    figure, panels = ringplug.new_figure(title, 1, 3, panel=(4, 4.1))
    shown, particles = np.r_[0, members_of(model)], model.context(Aggregate).particles
    for axes, view in zip(panels, ("xyz", "xzy", "yzx"), strict=True):
        _draw_spheres(axes, model, shown, view)
        x, y = (_middle(particles[name][shown]) / particles.r[0] for name in view[:2])
        axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach))
    return figure


def _middle(values: Any) -> float:
    return float(values.min() + values.max()) / 2


def propeller_figure(model: Model, title: str) -> "Figure":
    figure, (axes,) = ringplug.new_figure(title, panel=(11, 5.6))
    _draw_spheres(axes, model, np.arange(model.sim.N), "yxz")
    side = model.sim.root_size / model.sim.particles[0].r
    x, y = (side * count / 2 for count in (model.sim.N_root_x, model.sim.N_root_y))
    axes.set(xlim=(-y, y), ylim=(-x, x))
    return figure


def _draw_spheres(axes: Any, model: Model, shown: Any, view: str) -> None:
    """At their true size, along the first two axes of ``view``, with the nearest on top."""
    from matplotlib.collections import EllipseCollection

    particles = model.context(Aggregate).particles
    colours = np.full(len(particles), _OTHER, dtype=object)
    colours[members_of(model)], colours[0] = _MEMBER, _MOONLET
    shown = shown[np.argsort(particles[view[2]][shown])]
    centres, sizes = np.c_[particles[view[0]], particles[view[1]]][shown], 2 * particles.r[shown]
    centres, sizes = centres / particles.r[0], sizes / particles.r[0]
    discs = EllipseCollection(
        sizes, sizes, 0, units="xy", offsets=centres, offset_transform=axes.transData
    )
    edges = np.where(colours == _OTHER, _OTHER, "black")
    discs.set(facecolor=list(colours[shown]), edgecolor=list(edges[shown]), linewidth=0.3)
    axes.add_collection(discs)
    axes.set(xlabel=_LABELS[view[0]], ylabel=_LABELS[view[1]], aspect="equal")

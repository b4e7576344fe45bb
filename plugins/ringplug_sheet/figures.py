"""Figures of a sheet."""

from math import pi
from typing import TYPE_CHECKING

import numpy as np
import rebound

import ringplug

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


def particles_figure(sim: rebound.Simulation, title: str) -> "Figure":
    """From above, at their true size. Without sim.units, equal radii are the unit."""
    from matplotlib.collections import EllipseCollection

    centres, radii = np.zeros((sim.N, 3)), np.zeros(sim.N)
    sim.serialize_particle_data(xyz=centres, r=radii)
    unit, scale = f"({sim.units['length'] or 'L'})", 1.0
    if sim.units["length"] is None and radii.min() == radii.max() > 0:
        unit, scale = "/ R", radii[0]
    centres, radii, side = centres / scale, radii / scale, sim.root_size / scale
    upwards = np.argsort(centres[:, 2])
    centres, diameters = centres[upwards], 2 * radii[upwards]
    figure, (axes,) = ringplug.new_figure(title, panel=(7.6, 6.4))
    discs = EllipseCollection(
        diameters, diameters, 0, units="xy", offsets=centres[:, :2], offset_transform=axes.transData
    )
    height = max(np.percentile(abs(centres[:, 2]), 98), radii.mean())
    discs.set(array=centres[:, 2], cmap="cividis", clim=(-height, height), linewidth=0)
    axes.add_collection(discs)
    x_edge, y_edge = side * sim.N_root_x / 2, side * sim.N_root_y / 2
    axes.set(xlim=(-x_edge, x_edge), ylim=(-y_edge, y_edge), aspect="equal", facecolor="black")
    axes.set(xlabel=f"x {unit}, away from the planet", ylabel=f"y {unit}, along the orbit")
    figure.colorbar(discs, label=f"height z {unit}", shrink=0.8)
    return figure


def settling_figure(
    data: "xarray.Dataset", settled: float, title: str, sim: rebound.Simulation | None = None
) -> "Figure":
    """The records of `SheetStatistics`. The time before ``settled`` is shaded.

    Given the simulation, times are in orbits, and the rest in its particles' mean radius and Ω.
    """
    figure, (viscosity, dispersion) = ringplug.new_figure(title, 2, panel=(7, 2.8), sharex=True)
    if sim is None:
        time, radius, omega = 1.0, 1.0, 1.0
        units = [f"({data[name].units})" for name in ("time", "viscosity", "c_x")]
    else:
        radii = np.zeros(sim.N)
        sim.serialize_particle_data(r=radii)
        time, radius, omega = 2 * pi / sim.OMEGA, radii.mean(), sim.OMEGA
        units = ["(orbits)", "/ R²Ω", "/ RΩ"]
    times, scaled = data.time / time, data / (radius**2 * omega)
    parts = {name: scaled[f"viscosity_{name}"] for name in ("local", "nonlocal", "gravity")}
    viscosity.plot(times, scaled.viscosity, color="black", label="from dissipation")
    viscosity.plot(times, sum(parts.values()), color="grey", linestyle="--", label="sum of parts")
    for name, part in parts.items():
        viscosity.plot(times, part, linewidth=1, label=name)
    viscosity.set_ylabel(f"viscosity ν {units[1]}")
    for axis in "xyz":
        dispersion.plot(times, radius * scaled[f"c_{axis}"], label=f"$c_{axis}$")
    dispersion.set(
        xlabel=f"time {units[0]}", ylabel=f"velocity dispersion {units[2]}", ylim=(0, None)
    )
    for axes in (viscosity, dispersion):
        axes.axvspan(0, settled / time, color="0.92", zorder=0)
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure

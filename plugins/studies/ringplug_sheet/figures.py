"""Figures of a sheet."""

from math import pi
from typing import TYPE_CHECKING

import numpy as np
import rebound

import ringplug
from ringplug_sheet import theory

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
    aspect = sim.N_root_x / sim.N_root_y
    upwards = np.argsort(centres[:, 2])
    centres, diameters = centres[upwards], 2 * radii[upwards]
    figure, (axes,) = ringplug.new_figure(title, panel=(7.6, np.clip(6.4 / aspect, 2.4, 8)))
    discs = EllipseCollection(
        diameters, diameters, 0, units="xy", offsets=centres[:, :2], offset_transform=axes.transData
    )
    height = max(np.percentile(abs(centres[:, 2]), 98), radii.mean())
    discs.set(array=centres[:, 2], cmap="cividis", clim=(-height, height), linewidth=0)
    axes.add_collection(discs)
    x_edge, y_edge = side * sim.N_root_x / 2, side * sim.N_root_y / 2
    axes.set(xlim=(-x_edge, x_edge), ylim=(-y_edge, y_edge), aspect="equal", facecolor="black")
    axes.set(xlabel=f"x {unit}, away from the planet", ylabel=f"y {unit}, along the orbit")
    if aspect > 10:
        axes.set_yticks([0])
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
        units = [
            f"({data[name].units})"
            for name in ("time", "viscosity" if "viscosity" in data else "flux", "c_x")
        ]
    else:
        radii = np.zeros(sim.N)
        sim.serialize_particle_data(r=radii)
        time, radius, omega = 2 * pi / sim.OMEGA, radii.mean(), sim.OMEGA
        units = ["(orbits)", "/ R²Ω", "/ RΩ"]
    times, scaled = data.time / time, data / (radius**2 * omega)
    if "viscosity" in data:
        parts = {name: scaled[f"viscosity_{name}"] for name in ("local", "nonlocal", "gravity")}
        viscosity.plot(times, scaled.viscosity, color="black", label="from dissipation")
        viscosity.plot(times, sum(parts.values()), "--", color="grey", label="sum of parts")
        for name, part in parts.items():
            viscosity.plot(times, part, linewidth=1, label=name)
    else:
        viscosity.plot(times, scaled.flux, color="black", label="from the flux")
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


def flux_figure(data: "xarray.Dataset", q: float, title: str) -> "Figure":
    """The mean of some records of `PhaseFlux`, in units of R and Ω."""
    figure, (axes,) = ringplug.new_figure(title, panel=(7, 3.8))
    mean, degrees = data.mean("time"), np.degrees(data.phase)
    parts = [name for name in ("flux_local", "flux_nonlocal", "flux_gravity") if name in mean]
    axes.plot(degrees, sum(mean[name] for name in parts), color="black", label="all")
    for name in parts:
        axes.plot(degrees, mean[name], linewidth=1, label=name.removeprefix("flux_"))
    axes.axhline(float(mean.flux), color="black", linestyle=":", label="mean")
    axes.axhline(0, color="grey", linewidth=0.5)
    reversed_shear = theory.eccentric_flux(q, np.radians(around := np.arange(361))) < 0
    if reversed_shear.any():
        shaded = {"color": "0.92", "zorder": 0, "transform": axes.get_xaxis_transform()}
        axes.fill_between(around, 0, 1, where=reversed_shear, label="reversed shear", **shaded)
    axes.set(xlabel="phase from the narrowest (degrees)", ylabel="flux / 1.5 Σ₀R²Ω²", xlim=(0, 360))
    axes.legend(frameon=False)
    return figure


def waves_figure(data: "xarray.Dataset", each_orbit: int, title: str) -> "Figure":
    """The records of `RadialWaves` in units of R and Ω, of which there are so many in an orbit."""
    figure, (whole, late, growth) = ringplug.new_figure(title, 1, 3, panel=(4, 4.2))
    orbits, x = data.time / (2 * pi), data.strip_x[0]
    once, last = slice(None, None, each_orbit), slice(-5 * each_orbit - 1, None)
    colours = {"cmap": "magma", "vmin": 0, "vmax": float(data.strip_tau.quantile(0.995))}
    whole.pcolormesh(x, orbits[once], data.strip_tau[once], **colours)
    whole.set(xlabel="x / R", ylabel="orbits", title="once in each orbit")
    image = late.pcolormesh(x, orbits[last], data.strip_tau[last], **colours)
    late.set(xlabel="x / R", title="the last orbits")
    figure.colorbar(image, ax=late, label="optical depth")
    squares = (data.wave_amplitude**2).rolling(time=min(each_orbit, len(orbits))).mean()
    for wave in np.sort(np.argsort(-squares.fillna(0).max("time").values)[:4]):
        label = f"λ = {float(data.wavelength[0, wave]):.3g} R"
        growth.plot(orbits, np.sqrt(squares[:, wave]), label=label)
    growth.set(xlabel="orbits", ylabel="rms amplitude of $v_x$ / RΩ", ylim=(0, None))
    growth.legend(frameon=False)
    return figure

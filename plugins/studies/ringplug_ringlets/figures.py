"""Figures of a ringlet's run."""

from typing import TYPE_CHECKING

import numpy as np

import ringplug
from ringplug_streamlines import theory

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


def evolution_figure(data: "xarray.Dataset", viscous_time: float | None) -> "Figure":
    """Draw Figs. 2, 3 and 7 of Hahn et al., from the records of `StreamlineElements`."""
    figure, (width, eccentricity, gradient, twist) = ringplug.new_figure(
        "Evolution of the ringlet", 2, 2, panel=(4.8, 2.9), sharex=True
    )
    time = data.time / (viscous_time or 1.0)
    width.plot(time, data.width / data.width[0])
    width.set_ylabel("width Δa / Δa₀")
    eccentricity.plot(time, data.e[:, -1], label="outer edge")
    eccentricity.plot(time, data.e[:, 0], label="inner edge")
    eccentricity.set_ylabel("eccentricity e")
    gradient.plot(time, data.q, label="nonlinearity q", linewidth=3, alpha=0.5)
    gradient.plot(time, data.e_prime, label="eccentricity gradient e′", linewidth=1)
    gradient.axhline(theory.CONFINEMENT_THRESHOLD, color="black", linestyle=":", label="√3/2")
    gradient.set_ylabel("e′ and q")
    twist.plot(time, data.twist)
    twist.set_ylabel("periapse twist ϖ′")
    for axes in (eccentricity, gradient):
        axes.legend(frameon=False)
    for axes in (gradient, twist):
        axes.set_xlabel(r"time t / $\tau_\nu$" if viscous_time else f"time ({data.time.units})")
    return figure


def circular_luminosity(data: "xarray.Dataset", mass: float, viscosity: float) -> float:
    """Return 3πνσ₀a²Ω, with the surface density at the start, as in the paper."""
    lines = data.sizes["line"]
    return float(1.5 * viscosity * mass / lines * (lines - 1) / data.width[0])


def structure_figure(data: "xarray.Dataset", mass: float) -> "Figure":
    """Draw Figs. 5, 8 and 22, from the records of `StreamlineFluxes`, in the paper's units."""
    figure, (around, shear, across) = ringplug.new_figure(
        "The ringlet's structure", 1, 3, panel=(4.2, 3.4)
    )
    lines, turns, end = data.sizes["line"], data.anomaly / np.pi, data.isel(time=-1)
    sigma = data.surface_density * (2 * np.pi * data.width * lines / ((lines - 1) * mass))
    for record in np.unique(np.rint(np.array([0, 0.05, 0.15, 1]) * (len(data.time) - 1))).astype(
        int
    ):
        middle = {"time": record, "face": (lines - 2) // 2}
        around.semilogy(turns, sigma.isel(middle), label=f"t = {float(data.time[record]):.3g}")
        shear.plot(turns, data.angular_shear.isel(middle))
    shear.plot(turns, theory.angular_shear(end.e_prime, data.anomaly), "k:", label="Eq. A11")
    for name, anomaly in (("periapse", 0), ("quadrature", np.pi / 2), ("apoapse", -np.pi)):
        density = sigma[-1].sel(anomaly=anomaly, method="nearest")
        # The streamlines have equal masses, so their spacing is one over the density.
        edges = np.r_[0, np.cumsum(1 / density.values)] / (lines - 1)
        across.stairs(density, edges - edges[-1] / 2, label=name, linewidth=1.5)
    around.set(xlabel="anomaly φ / π", ylabel="surface density / mean")
    shear.set(xlabel="anomaly φ / π", ylabel=f"angular shear ∂ω/∂r ({data.angular_shear.units})")
    across.set(xlabel="distance from the middle / Δa", ylabel="final surface density / mean")
    for axes in (around, shear, across):
        axes.legend(frameon=False, fontsize="small", handlelength=1)
    return figure


def fluxes_figure(data: "xarray.Dataset", mass: float, viscosity: float, unit: float) -> "Figure":
    """Draw Figs. 10 to 14, for the middle of the ringlet. ``unit`` is the viscous time."""
    figure, panels = ringplug.new_figure(
        "Transport, over that of the ringlet as a circle at the start", 2, 2, panel=(4.8, 2.9)
    )
    middle, circular = (
        data.isel(face=(data.sizes["line"] - 2) // 2),
        circular_luminosity(data, mass, viscosity),
    )
    for what, (around, history) in (("angular_momentum", panels[:2]), ("energy", panels[2:])):
        for cause in ("viscous", "gravity"):
            flux = middle[f"{cause}_{what}_flux"][-1] * 2 * np.pi / circular
            around.plot(data.anomaly / np.pi, flux, label=cause)
            history.plot(
                data.time / unit, middle[f"{cause}_{what}_luminosity"] / circular, label=cause
            )
        name = what.replace("_", " ")
        around.set(xlabel="anomaly φ / π", ylabel=f"final flux of {name}")
        history.set(xlabel=r"time t / $\tau_\nu$", ylabel="its luminosity")
        history.set_yscale("symlog", linthresh=0.01)
        history.axhline(0, color="black", linewidth=0.5)
    panels[0].legend(frameon=False)
    return figure

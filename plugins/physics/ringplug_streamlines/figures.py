"""The figure of a survey of ringlets."""

from typing import TYPE_CHECKING

import numpy as np

import ringplug

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


def survey_figure(results: "xarray.Dataset") -> "Figure":
    """Fig. 15, from a sweep of the scenario ringlet over mass, shear_viscosity and width."""
    widths = np.unique(results.width)
    rows = -(-len(widths) // 2)
    figure, panels = ringplug.new_figure(
        "What becomes of a ringlet", rows, 2, panel=(5, 4), sharex=True, sharey=True
    )
    confined, gradient = results.outcome == "self-confining", results.e_prime
    kinds = {
        "confined, e′ > 0.8": (confined & (gradient > 0.8), "o", "tab:blue"),
        "0.13 to 0.8": (confined & (gradient > 0.13) & (gradient <= 0.8), "o", "tab:cyan"),
        "0.037 to 0.13": (confined & (gradient > 0.037) & (gradient <= 0.13), "o", "tab:green"),
        "under 0.037": (confined & (gradient <= 0.037), "o", "gold"),
        "still spreading": (results.outcome == "spreading", "^", "0.6"),
        "crossed": (results.outcome == "crossed", "x", "tab:red"),
        "failed": (results.status != "done", "s", "black"),
    }
    for width, axes in zip(widths, panels, strict=False):
        for label, (chosen, marker, colour) in kinds.items():
            cases = results.isel(case=(chosen & (results.width == width)).values)
            axes.loglog(cases.mass, cases.shear_viscosity, marker, color=colour, label=label)
        axes.set(title=f"Δa₀ = {width:g} a", xlabel="mass / planet's", ylabel="viscosity ν / a²Ω")
        axes.label_outer()
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    return figure

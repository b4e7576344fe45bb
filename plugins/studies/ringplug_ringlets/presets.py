"""A simulated real ringlet beside what is observed of it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import Model
from ringplug_observations import (
    Occultation,
    profile_of,
    profiles_figure,
    read_profile,
    ringlet_edges,
)
from ringplug_ringlets.real_ringlets import RealRinglet

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_DAY = 86400.0


def precession_of(real: RealRinglet, data: "xarray.Dataset") -> dict[str, float]:
    """Return the streamlines' mean rate in degrees a day, and their relative spread."""
    rates = _free_rate(real, real.a) + np.polyfit(data.time.values, _slipped(real, data), 1)[0]
    return {
        "precession": math.degrees(rates.mean()) * _DAY,
        "precession_spread": float(np.ptp(rates) / rates.mean()),
    }


def is_sheared(real: RealRinglet, data: "xarray.Dataset") -> bool:
    """Tell whether two periapses have ever been over 90° apart."""
    return bool(np.ptp(_slipped(real, data), axis=1).max() > math.pi / 2)


def apses_figure(title: str, real: RealRinglet, data: "xarray.Dataset") -> "Figure":
    figure, (apses, gradient) = ringplug.new_figure(title, 2, panel=(7.5, 2.7), sharex=True)
    years, slipped = data.time / (365.25 * _DAY), np.degrees(_slipped(real, data))
    apart = math.degrees(np.diff(_free_rate(real, data.a.values[0, [-1, 0]]))[0])
    apses.plot(years, slipped[:, 0] - slipped[:, -1], label="simulated")
    apses.plot(years, apart * data.time, "k:", label="without self-gravity")
    apses.set(ylabel="ϖ, inner less outer (°)", ylim=(-20, 20))
    apses.legend(frameon=False)
    gradient.plot(years, data.e_prime, label="simulated")
    gradient.axhline(real.e_prime, color="black", linestyle=":", label="observed")
    gradient.set(xlabel="years", ylabel="eccentricity gradient e′", ylim=(0, 1))
    gradient.legend(frameon=False)
    return figure


def comparison_figure(title: str, real: RealRinglet, file: str, model: Model) -> "Figure":
    observed, simulated, _ = beside_the_data(real, file, model)
    shown = {"data": observed.optical_depth, "simulation": simulated.optical_depth}
    return profiles_figure(title, shown)


def observed_in(real: RealRinglet, file: str) -> tuple[Any, tuple[float, float]]:
    """Return the part of a file's profile that has the ringlet, and the radii of its edges."""
    reach = real.a * real.e + real.width * (1 + real.e_prime) / 2
    profile = read_profile(file)
    near = profile.sel(radius=slice(real.a - reach, real.a + reach))
    if "optical_depth" not in near or not near.optical_depth.notnull().any():
        raise ValueError(f"the profile has no optical depth at the {real.name}.")
    edges = ringlet_edges(profile, float(near.optical_depth.idxmax()))
    margin = real.width / 3
    return profile.sel(radius=slice(edges[0] - margin, edges[1] + margin)), edges


def beside_the_data(real: RealRinglet, file: str, model: Model) -> tuple[Any, Any, dict[str, Any]]:
    """Return the observed profile, the simulated one, and the edges of both.

    The simulation is seen at the true anomaly that puts its middle where the data have it.
    """
    observed, edges = observed_in(real, file)
    twin = model.copy()
    plugins, last = twin.plugins, twin.run(twin.sim.t, record=(), progress=False).isel(time=-1)
    anomaly = np.arccos(np.clip((real.a * (1 - real.e**2) / np.mean(edges) - 1) / real.e, -1, 1))
    longitude = np.degrees(np.angle(np.exp(1j * last.periapse.values).sum()) + anomaly)
    low, high = observed.radius.values[[0, -1]]
    twin.detach()
    eye = Occultation(longitude=longitude, inner=low, outer=high, bins=1000, tau=0.01)
    simulated = profile_of(
        ringplug.attach(twin.sim, *plugins, eye).run(twin.sim.t, record=(), progress=False)
    )
    areas = [each.optical_depth.fillna(0).integrate("radius") for each in (observed, simulated)]
    simulated.optical_depth.values *= float(areas[0] / areas[1])
    simulated["elevation"] = simulated.elevation * 0 + np.nanmean(observed.get("elevation", 90))
    found = ringlet_edges(simulated, float(np.mean(edges)))
    return observed, simulated, {"edges_observed": list(edges), "edges": list(found)}


def _free_rate(real: RealRinglet, a: Any) -> Any:
    omega, kappa, _ = real.planet.frequencies(a)
    return omega - kappa


def _slipped(real: RealRinglet, data: "xarray.Dataset") -> Any:
    """Return each periapse, from that of a free orbit. They turn many times between records."""
    free = _free_rate(real, real.a) * data.time.values[:, None]
    return np.unwrap(data.periapse.values - free, axis=0)

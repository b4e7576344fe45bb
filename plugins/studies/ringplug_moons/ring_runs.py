"""What the scenarios with a ring of test particles about Saturn have in common."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import rebound

import ringplug
from ringplug import Engine
from ringplug_integrators import WisdomHolman
from ringplug_planets import SATURN, YEAR, Planet

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure


ENGINE_HELP = "REBOUND's WHFast, or the plugin WisdomHolman"
OBLATE_HELP = "whether Saturn has J2, J4 and J6; the report's has none"
MAX_PARTICLES = 1_000_000


def saturn(oblate: bool) -> Planet:
    return SATURN if oblate else SATURN.spherical()


def evenly(inner: float, outer: float, count: int) -> Any:
    return inner + (outer - inner) * (np.arange(count) + 0.5) / max(count, 1)


def time_step(planet: Planet, radius: float, steps_per_orbit: int) -> float:
    """In whole seconds, so that the time gathers no round-off."""
    return float(round(2 * math.pi / planet.frequencies(radius).omega / steps_per_orbit))


def plan_for(years: float, dt: float, records: int) -> ringplug.Plan:
    steps = math.ceil(years * YEAR / dt)
    return ringplug.Plan(steps * dt, math.ceil(steps / records) * dt)


def engine_for(sim: rebound.Simulation, engine: Engine) -> list[ringplug.Plugin]:
    if engine == "fast":
        return [WisdomHolman()]
    sim.integrator = "whfast"
    sim.integrator.safe_mode = 0
    return []


def ring_figure(data: "xarray.Dataset", title: str, resonance_radius: float, name: str) -> "Figure":
    """The density, as in the report's Figs. 8 and 12, or the radial speed, as in its Fig. 10."""
    figure, (history, mean) = ringplug.new_figure(title, 2, 1, panel=(8, 3.2), sharex=True)
    radius, values = data.ring_radius[0], data[name]
    if name == "ring_count":
        values, label = values / data.ring_count[0].mean(), "density / initial"
        limits = {"vmin": 0, "vmax": 2}
    else:
        values, label, limits = 1e3 * values, "rms radial speed (m/s)", {"vmin": 0}
    image = history.pcolormesh(radius, data.time / YEAR, values, cmap="magma", **limits)
    figure.colorbar(image, label=label)
    history.set_ylabel("time (yr)")
    mean.plot(radius, values[data.sizes["time"] // 2 :].mean("time"))
    mean.axvline(resonance_radius, color="grey", linestyle="--", linewidth=0.8, label="resonance")
    mean.set(xlabel="radius (km)", ylabel=f"{label}, second half")
    mean.legend(frameon=False)
    return figure

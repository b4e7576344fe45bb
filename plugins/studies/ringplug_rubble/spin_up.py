"""A pile is spun up until it fails."""

from math import pi
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import Model, parameter
from ringplug_clumps import Clumps
from ringplug_rubble import theory
from ringplug_rubble.body import HOUR, G, RubbleBody
from ringplug_rubble.figures import draw_grains
from ringplug_rubble.pile import natural_speed
from ringplug_rubble.references import HOLSAPPLE_2006
from ringplug_rubble.shear_cell import FAILURE_STRAIN
from ringplug_rubble.torque import SpinRamp

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_SWELLING = 0.5
_RECORDS = 400


class SpinUp(ringplug.Scenario, RubbleBody):
    """A round rubble pile is spun ever faster, until it flattens or breaks.

    Units are SI. It has failed when its shortest axis over its longest has fallen by 5%, or it has
    lost as much of its mass. failure_spin is the fastest spin until then, in rad/s, and
    failure_spin_scaled that over √(4πGρ/3). friction_angle, in degrees, comes from a shear cell of
    the same grains, and closed_form is the scaled spin at which a sphere of that angle fails
    without cohesion.
    """

    command = "spin-up"
    references = (HOLSAPPLE_2006,)

    slowness: float = parameter(
        100.0, help="radians that an orbit at its surface takes to reach that rate", ge=10, le=1e4
    )

    def build(self) -> Model:
        sim, plugins = self.new_pile()
        ramp = SpinRamp(self._rate() ** 2 / self.slowness, _SWELLING)
        return ringplug.attach(sim, *plugins, ramp, Clumps(kept=1))

    def plan(self) -> ringplug.Plan:
        until = 1.5 * self.slowness / self._rate()
        return ringplug.Plan(until, until / _RECORDS)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        angle, last = self.friction_angle(), _failure(data)
        spin = np.nan if last is None else float(data.clump_spin[: last + 1, 0, 2].max())
        return {
            "failure_spin": spin,
            "failure_period_hours": 2 * pi / spin / HOUR,
            "failure_spin_scaled": spin / self.orbital_rate,
            "friction_angle": angle,
            "closed_form": theory.fastest_spin(G, self.density, angle) / self.orbital_rate,
            "mass_left": float(data.clump_mass[-1, 0]) / self.mass,
            "max_overlap": float(data.peak_overlap.max()),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"R = {self.radius:g} m, ρ = {self.density:g} kg/m³, {self.n:,} grains"
        return {"spin": self._history(data, title), "pile": self._pile(model, title)}

    def _rate(self) -> float:
        """The orbital one, or more with cohesion."""
        return natural_speed(G, self.mass, self.radius, self.cohesion) / self.radius / 2**0.5

    def _history(self, data: "xarray.Dataset", title: str) -> "Figure":
        figure, (spin, shape) = ringplug.new_figure(title, 2, panel=(7, 2.8), sharex=True)
        hours, last = data.time / HOUR, _failure(data)
        spin.plot(hours, data.clump_spin[:, 0, 2] / self.orbital_rate, color="black")
        spin.set(ylabel="spin / √(4πGρ/3)")
        shape.plot(hours, data.clump_axes[:, 0] / self.radius, label=["a", "b", "c"])
        shape.set(xlabel="time (hours)", ylabel="semi-axes / R")
        shape.legend()
        for axes in (spin, shape) if last is not None else ():
            axes.axvline(hours[last], color="0.6", linestyle="--")
        return figure

    def _pile(self, model: Model, title: str) -> "Figure":
        from matplotlib import colormaps

        figure, panels = ringplug.new_figure(f"{title}: at the end", 1, 2, panel=(5, 5))
        grains = model.context(Clumps).particles
        places = np.c_[grains.x, grains.y, grains.z]
        places -= np.average(places, axis=0, weights=grains.m)
        reach = 2 * self.radius
        for axes, view in zip(panels, ([0, 1, 2], [0, 2, 1]), strict=True):
            colours = colormaps["copper"](0.3 + 0.6 * places[:, view[2]] / self.radius)
            draw_grains(axes, places[:, view], grains.r, colours)
            axes.set(xlim=(-reach, reach), ylim=(-reach, reach))
            axes.set(xlabel="x (m)", ylabel=f"{'xyz'[view[1]]} (m)")
        return figure


def _failure(data: "xarray.Dataset") -> int | None:
    """The first record in which it has failed."""
    axes, mass = data.clump_axes.values[:, 0], data.clump_mass.values[:, 0]
    roundness = axes[:, 2] / axes[:, 0]
    holds = np.minimum(roundness / roundness[0], mass / mass[0]) > 1 - FAILURE_STRAIN
    return None if holds.all() else int(holds.argmin())

"""The scenario of the report's Results, A."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import TIME, Model, parameter
from ringplug_integrators import JAYAGODA_2022
from ringplug_moons.ring_runs import OBLATE_HELP, plan_for, saturn
from ringplug_planets import YEAR, Moon, Resonance, resonance
from ringplug_satellites import MAX_RADII, AccumulatedForcing

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_RINGS = (74_500.0, 140_220.0)  # km
_DT = 1000.0  # s
_MAX_ARMS, _MAX_ORDER = 10, 3
_CROWDED = 0.01  # of a moon's distance: within this, its resonances are some 20 km apart or less
_LABELS = 14


class Resonances(ringplug.Scenario):
    """The map of the forcing that Saturn's moons accumulate, from 74,500 to 140,220 km.

    radii has every inner Lindblad resonance there, in km, up to third order and m = 10. strongest
    names the highest peak of the map that is not within 1% of a moon's own orbit.
    """

    command = "resonances"
    references = (JAYAGODA_2022,)

    oblate: bool = parameter(True, help=OBLATE_HELP)
    eccentric: bool = parameter(False, help="whether the moons are, which the higher orders need")
    years: float = parameter(
        3.17, help="time over which it accumulates", gt=0, le=100, dimension=TIME, unit="yr"
    )
    n: int = parameter(10_000, help="number of radii", ge=100, le=MAX_RADII // 2)

    def build(self) -> Model:
        planet = saturn(self.oblate)
        sim = planet.simulation()
        sim.integrator, sim.dt = "none", _DT
        moons = [each if self.eccentric else each.changed(e=0.0) for each in planet.moons]
        forcing = AccumulatedForcing(*_RINGS, self.n)
        return ringplug.attach(sim, planet.oblateness(), planet.prescribed(*moons), forcing)

    def plan(self) -> ringplug.Plan:
        return plan_for(self.years, _DT, 10)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        planet, last = saturn(self.oblate), data.isel(time=-1)
        radius, axes = (
            last.forced_radius.values,
            np.array([*map(planet.semimajor_axis, planet.moons)]),
        )
        isolated = (abs(radius[:, None] / axes - 1) > _CROWDED).all(axis=1)
        peak = np.argmax(last.forced_e.values * isolated)
        moon = planet.moons[np.argmax(last.forced_e_by_moon.values[:, peak])]
        # About a sphere the 4:2 coincides with the 2:1. The first of equals is of the lowest order.
        own = self._driven(moon)
        nearest = min(own, key=lambda each: round(abs(each.radius - radius[peak])), default=None)
        listed = sorted(self._listed(_MAX_ORDER), key=lambda each: each.radius)
        return {
            "radii": {each.name: each.radius for each in listed},
            "strongest": nearest and nearest.name,
            "strongest_radius": float(radius[peak]),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"Forcing by the moons of {'an oblate' if self.oblate else 'a spherical'} Saturn"
        early, last, driven = data.isel(time=1), data.isel(time=-1), self._driven()
        by_moon, (axes,) = ringplug.new_figure(f"{title}, after {_years(early)}", panel=(12, 5.5))
        heights = early.forced_e_by_moon.values
        for k in np.argsort(-np.percentile(heights, 99.5, axis=1))[:10]:
            axes.plot(
                early.forced_radius, heights[k], linewidth=0.7, label=saturn(True).moons[k].name
            )
        by_moon.legend(loc="outside right upper", frameon=False)
        self._label(axes, early, driven)
        combined, panels = ringplug.new_figure(title, 2, 1, panel=(12, 4), sharex=True)
        for panel, record in zip(panels, (early, last), strict=True):
            panel.plot(record.forced_radius, record.forced_e, color="black", linewidth=0.5)
            panel.set_title(f"after {_years(record)}", loc="left")
            self._label(panel, record, driven)
        return {"by-moon": by_moon, "combined": combined}

    def _driven(self, *moons: Moon) -> list[Resonance]:
        """Circular moons drive only those of first order."""
        return self._listed(_MAX_ORDER if self.eccentric else 1, *moons)

    def _listed(self, max_order: int, *moons: Moon) -> list[Resonance]:
        planet = saturn(self.oblate)
        cases = itertools.product(range(max_order), moons or planet.moons, range(1, _MAX_ARMS + 1))
        found = (resonance(planet, moon, m, k) for k, moon, m in cases)
        return [each for each in found if each and _RINGS[0] <= each.radius <= _RINGS[1]]

    def _label(self, axes: Any, record: "xarray.Dataset", driven: list[Resonance]) -> None:
        """At the heights that theory gives, strongest first, and where there is room."""
        planet, taken, top = saturn(self.oblate), [np.inf], 0.0
        for each in sorted(driven, key=lambda each: -np.nan_to_num(each.forcing)):
            if len(taken) <= _LABELS and min(abs(each.radius - at) for at in taken) > 900:
                rate = each.forcing / (2 * planet.frequencies(each.radius).kappa * each.radius)
                height = rate * float(record.time)
                axes.plot(each.radius, height, "_", color="C3")
                axes.annotate(
                    each.name, (each.radius, height), (0, 5), textcoords="offset points",
                    rotation=90, ha="center", fontsize=8,
                )  # fmt: skip
                taken, top = [*taken, each.radius], max(top, height)
        axes.set(
            xlabel="radius (km)", ylabel="eccentricity raised", xlim=_RINGS, ylim=(0, 1.35 * top)
        )


def _years(record: "xarray.Dataset") -> str:
    return f"{float(record.time) / YEAR:.3g} yr"

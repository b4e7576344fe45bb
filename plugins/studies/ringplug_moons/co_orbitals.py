"""The scenario of the report's Results, C."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Engine, Expected, Model, parameter
from ringplug_integrators import JAYAGODA_2022
from ringplug_moons.ring_runs import (
    ENGINE_HELP,
    MAX_PARTICLES,
    OBLATE_HELP,
    engine_for,
    evenly,
    plan_for,
    ring_figure,
    saturn,
    time_step,
)
from ringplug_planets import DEGREE_A_DAY, YEAR, lindblad_radius
from ringplug_profiles import MoonTracks, RingProfile

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_MOONS = ("Janus", "Epimetheus")
_JANUS_AT = 151_460.0  # km
_HALF_RING, _BINS = 150.0, 100  # km
_STEPS_PER_ORBIT = 20
_RECORDS = 2000


class CoOrbitals(ringplug.Scenario):
    """Janus and Epimetheus as real bodies, which swap orbits, and a ring at the Janus 2:1.

    They start opposite each other on circles, Janus at 151,460 km. swap_years is the mean time
    between swaps, or null if there is none. With one swap it is twice the time to that.
    """

    command = "co-orbitals"
    references = (JAYAGODA_2022,)

    separation: float = parameter(
        50.0, help="of their orbits at the start, in km", ge=1, le=150, dimension=LENGTH, unit="km"
    )
    years: float = parameter(
        25.8, help="length of the run", gt=0, le=200, dimension=TIME, unit="yr"
    )
    oblate: bool = parameter(True, help=OBLATE_HELP)
    n: int = parameter(2000, help="number of ring particles", ge=0, le=MAX_PARTICLES)
    engine: Engine = parameter("fast", help=ENGINE_HELP)
    seed: int = parameter(0, help="of the particles' longitudes", ge=0)

    def build(self) -> Model:
        planet = saturn(self.oblate)
        sim = planet.simulation()
        for k, name in enumerate(_MOONS):
            circular = planet.moon(name).changed(e=0.0)
            planet.add_moon(sim, circular, a=_JANUS_AT - k * self.separation, longitude=k * math.pi)
        edges = self._resonance() - _HALF_RING, self._resonance() + _HALF_RING
        planet.add_ring(sim, evenly(*edges, self.n), self.seed)
        sim.move_to_com()
        sim.dt = self._dt()
        records = MoonTracks((1, 2)), RingProfile(*edges, _BINS)
        return ringplug.attach(sim, *engine_for(sim, self.engine), planet.oblateness(), *records)

    def plan(self) -> ringplug.Plan:
        return plan_for(self.years, self._dt(), _RECORDS)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        years, lead = data.time.values / YEAR, -np.diff(data.moon_guiding_radius.values)[:, 0]
        before = np.flatnonzero(lead[1:] * lead[:-1] < 0)
        swaps = years[before] + np.diff(years)[before] * lead[before] / -np.diff(lead)[before]
        places = data.moon_distance.values * np.exp(1j * data.moon_longitude.values)
        return {
            "swap_years": float(swaps[-1] / (len(swaps) - 0.5)) if len(swaps) else None,
            "closest_km": float(abs(np.diff(places)).min()),
        }

    def expected(self) -> dict[str, Expected]:
        if self.separation != 50:
            return {}
        return {
            "swap_years": Expected(4, "the report"),
            "closest_km": Expected(15_000, "the report, roughly"),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        figures = {"horseshoe": self._horseshoe(data)}
        if self.n:
            figures["ring"] = ring_figure(
                data, "The ring at the Janus 2:1", self._resonance(), "ring_count"
            )
        return figures

    def _horseshoe(self, data: "xarray.Dataset") -> "Figure":
        """The frame turns with the pair's mean longitude by mass."""
        figure, (above, history) = ringplug.new_figure("Janus and Epimetheus", 1, 2, panel=(5.5, 5))
        masses = np.array([saturn(True).moon(name).gm for name in _MOONS])
        radii, shares = data.moon_guiding_radius.values, masses / masses.sum()
        offsets = radii - radii[0] @ shares
        apart = np.diff(data.moon_longitude.values) % (2 * np.pi) - np.pi
        angles = apart * [-shares[1], shares[0]] + [0, np.pi]
        curves = (1 + offsets / (5 * self.separation)) * np.exp(1j * angles)
        above.plot(curves.real, curves.imag, ".", markersize=1.5)
        above.plot(0, 0, "o", color="black")
        above.set(
            aspect="equal", xticks=[], yticks=[], title="turning frame, radial motion magnified"
        )
        history.plot(data.time / YEAR, offsets, label=_MOONS)
        history.set(xlabel="time (yr)", ylabel="radius from the mean orbit (km)")
        history.legend(loc="upper right")
        return figure

    def _resonance(self) -> float:
        """That of the pair's mean orbit."""
        planet = saturn(self.oblate)
        janus, epimetheus = map(planet.moon, _MOONS)
        middle = _JANUS_AT - self.separation * epimetheus.gm / (janus.gm + epimetheus.gm)
        rate = planet.frequencies(middle).omega / DEGREE_A_DAY
        return lindblad_radius(planet, janus.changed(mean_motion=rate), 2)

    def _dt(self) -> float:
        return time_step(saturn(self.oblate), self._resonance(), _STEPS_PER_ORBIT)

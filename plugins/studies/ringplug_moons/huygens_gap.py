"""The scenario of the report's Results, B."""

from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import TIME, Engine, Expected, Model, parameter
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
from ringplug_planets import lindblad_radius
from ringplug_profiles import RingProfile

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_RING = (115_500.0, 118_000.0)  # km
_BINS = 250
_SMOOTHING = 15.0  # km, about half the gap's width
_MARGIN = 150.0  # km at each edge, which the particles' epicycles thin out
_DEPTH = 0.9  # of the median density, below which a dip is a gap
_RECORDS = 400


class HuygensGap(ringplug.Scenario):
    """Test particles from 115,500 to 118,000 km, in which Mimas's 2:1 resonance opens a gap.

    Radii are in km. The gap is the lowest point of the density over the second half of the run,
    or null if that is under 10% deep. The particles neither collide nor pull on each other.
    """

    command = "huygens-gap"
    references = (JAYAGODA_2022,)

    n: int = parameter(10_000, help="number of particles", ge=1, le=MAX_PARTICLES)
    years: float = parameter(
        25.8, help="length of the run", gt=0, le=1e5, dimension=TIME, unit="yr"
    )
    moon_e: float = parameter(
        0.0, help="Mimas's eccentricity; the real one is 0.0193", ge=0, le=0.3
    )
    oblate: bool = parameter(True, help=OBLATE_HELP)
    engine: Engine = parameter("fast", help=ENGINE_HELP)
    steps_per_orbit: int = parameter(
        20, help="time steps in an orbit of the ring", ge=10, le=10_000
    )
    seed: int = parameter(0, help="of the longitudes", ge=0)

    def build(self) -> Model:
        planet = saturn(self.oblate)
        sim = planet.simulation()
        planet.add_ring(sim, evenly(*_RING, self.n), self.seed)
        sim.dt = self._dt()
        mimas = planet.prescribed(planet.moon("Mimas").changed(e=self.moon_e))
        engine = engine_for(sim, self.engine)
        return ringplug.attach(sim, *engine, planet.oblateness(), mimas, RingProfile(*_RING, _BINS))

    def plan(self) -> ringplug.Plan:
        return plan_for(self.years, self._dt(), _RECORDS)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        radius = data.ring_radius.values[0]
        counts = data.ring_count.values[data.sizes["time"] // 2 :].mean(axis=0)
        # With few particles, the smoothing must span several of them.
        width = max(_SMOOTHING, (_RING[1] - _RING[0]) / self.n)
        places = np.arange(_RING[0] + _MARGIN, _RING[1] - _MARGIN)
        weights = np.exp(-0.5 * ((places[:, None] - radius) / width) ** 2)
        density = weights @ counts / weights.sum(axis=1)
        opened = density.min() < _DEPTH * np.median(density)
        return {
            "resonance_radius": self._resonance(),
            "gap_radius": float(places[density.argmin()]) if opened else None,
            "max_e": float(data.max_e.max()),
        }

    def expected(self) -> dict[str, Expected]:
        if self.oblate:
            return {"gap_radius": Expected(117_580, "the real Huygens gap")}
        return {"gap_radius": Expected(116_882, "the report")}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"Mimas 2:1, e = {self.moon_e:g}, {'oblate' if self.oblate else 'spherical'} Saturn"
        return {
            "density": ring_figure(data, title, self._resonance(), "ring_count"),
            "radial-velocity": ring_figure(data, title, self._resonance(), "ring_radial_speed"),
        }

    def _dt(self) -> float:
        return time_step(saturn(self.oblate), _RING[0], self.steps_per_orbit)

    def _resonance(self) -> float:
        return lindblad_radius(saturn(self.oblate), "Mimas", 2)

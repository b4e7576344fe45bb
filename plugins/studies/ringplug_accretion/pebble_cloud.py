"""A spinning cloud of pebbles collapses to a binary, after Nesvorný et al. (2010)."""

from math import ceil, pi, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, TIME, Expected, Model, parameter
from ringplug_accretion.figures import binary_figure, cloud_figure
from ringplug_clumps import BoundPairs, bound_pairs_of
from ringplug_fragmentation import Merge
from ringplug_gravity import TreeGravity
from ringplug_neighbours import CellSearch
from ringplug_placing import scatter

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

NESVORNY_2010 = ringplug.Reference(
    "Nesvorný, D., Youdin, A. N. & Richardson, D. C.",
    2010,
    "Formation of Kuiper belt binaries by gravitational collapse",
    "The Astronomical Journal 140, 785",
)
_DENSITY = 1e12  # kg/km³
_HILL_RADII = 0.6  # the cloud's radius
_RECORDS = 100
_STEPS = 40  # in an orbit that grazes an inflated body
_NOTABLE = 0.01  # of the cloud, for a binary to count


class PebbleCloud(ringplug.Scenario):
    """A uniform, spinning sphere of pebbles falls together in the Sun's tide, and makes binaries.

    It is in Hill's frame, in km, kg and years, and fills 0.6 of its Hill radius. Each sphere stands
    for many pebbles, so its radius is inflated. All that touch merge.

    The summary is of the heaviest binary, with masses as shares of the cloud. radius_ratio is the
    cube root of its ratio of masses. binaries counts those that hold over 1% of the cloud.
    """

    command = "pebble-cloud"
    references = (NESVORNY_2010,)

    radius: float = parameter(
        250.0,
        help="of one body of density 1 with the cloud's mass",
        dimension=LENGTH,
        unit="km",
        ge=1,
        le=2000,
    )
    distance: float = parameter(
        30.0, help="from the Sun", dimension=LENGTH, unit="au", ge=1, le=200
    )
    spin: float = parameter(
        0.5, help="inertial, over that of an orbit at its edge", ge=-1.5, le=1.5
    )
    inflation: float = parameter(30.0, help="of the spheres' radii", ge=1, le=100)
    n: int = parameter(2000, help="number of spheres", ge=10, le=1_000_000)
    years: float = parameter(
        100.0, help="the run's length", dimension=TIME, unit="yr", gt=0, le=1e4
    )
    seed: int = parameter(0, help="of the cloud", ge=0)

    def build(self) -> Model:
        sim, random = self._frame(), np.random.default_rng(self.seed)
        gm = sim.G * self._mass()
        edge = _HILL_RADII * np.cbrt(gm / (3 * sim.OMEGA**2))
        radii = np.full(self.n, self.inflation * self.radius / np.cbrt(self.n))
        filling = (self.inflation * self.radius / edge) ** 3
        ringplug.check_size(f"inflation = {self.inflation:g}", 100 * filling, "% of the cloud", 20)

        def draw(own: ringplug.Array, _: int) -> ringplug.Array:
            directions = random.normal(size=(len(own), 3))
            lengths = edge * np.cbrt(random.random(len(own))) / np.linalg.norm(directions, axis=1)
            return np.asarray(directions * lengths[:, None])

        places = scatter(radii, draw)
        (x, y, z), turning = (
            (places - places.mean(axis=0)).T,
            self.spin * sqrt(gm / edge**3) - sim.OMEGA,
        )
        masses = np.full(self.n, self._mass() / self.n)
        ringplug.add_particles(
            sim,
            {
                "x": x,
                "y": y,
                "z": z,
                "vx": -turning * y,
                "vy": turning * x,
                "m": masses,
                "r": radii,
            },
        )
        search = CellSearch(self.seed, swept=True)
        return ringplug.attach(sim, TreeGravity(), search, Merge(), BoundPairs())

    def plan(self) -> ringplug.Plan:
        return ringplug.Plan(self.years, self.years / _RECORDS, ("x", "y", "z", "m", "r"))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        least = _NOTABLE * self._mass()
        pairs = [each for each in bound_pairs_of(model) if each[2] + each[3] > least]
        if not pairs:
            return {"binaries": 0}
        return {
            "binaries": len(pairs),
            "primary_mass": pairs[0].primary_mass / self._mass(),
            "secondary_mass": pairs[0].secondary_mass / self._mass(),
            "radius_ratio": float(np.cbrt(pairs[0].secondary_mass / pairs[0].primary_mass)),
            "separation_km": pairs[0].a,
            "e": pairs[0].e,
            "inclination_degrees": float(np.degrees(pairs[0].inclination)),
        }

    def expected(self) -> dict[str, Expected]:
        return {
            "binaries": Expected("about 1.5 on average", "Robinson et al. (2020)"),
            "radius_ratio": Expected("over 0.7 in 80% of clouds", "Nesvorný et al. (2010)"),
            "separation_km": Expected("1e3 to 1e5", "Nesvorný et al. (2010)"),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = (
            f"A cloud of {self.radius:g} km at {self.distance:g} au, with a spin of {self.spin:g}"
        )
        return {
            "cloud": cloud_figure(model.records, title),
            "binary": binary_figure(data, self._mass(), title),
        }

    def _mass(self) -> float:
        return 4 / 3 * pi * _DENSITY * self.radius**3

    def _frame(self) -> rebound.Simulation:
        sim = rebound.Simulation()
        sim.units = "km", "yr", "kg"
        sim.integrator, sim.gravity, sim.OMEGA = "sei", "none", 2 * pi / self.distance**1.5
        grazing = sqrt(3 * pi * self.inflation**3 / (sim.G * _DENSITY))
        steps = ceil(self.years / _RECORDS / (grazing / _STEPS))
        ringplug.check_size(f"inflation = {self.inflation:g}", _RECORDS * steps, "steps")
        sim.dt = self.years / _RECORDS / steps
        return sim

"""The scenario of Beaugé et al., Section 3.3."""

import math
from collections import Counter
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, TIME, Engine, Expected, Model, parameter
from ringplug_drag import BEAUGE_1994, StokesDrag
from ringplug_fragmentation import BeaugeAarseth, LeinhardtStewart, Merge, Result
from ringplug_integrators import Hybrid
from ringplug_spaces import RemoveDistant
from ringplug_swarm.census import SwarmCensus
from ringplug_swarm.figures import A_STEP, growth_figure, histograms_figure
from ringplug_swarm.solar_system import (
    EARTH_MASS,
    GAS_CONSTANT,
    JUPITER,
    JUPITER_E,
    KILOGRAM,
    METRE,
    engine_for,
    sun_and_jupiter,
)

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_RING = (6.5, 15.0)  # au
_SWARM_MASS = 15 * EARTH_MASS
_DENSITY = 2000 * KILOGRAM / METRE**3
_MIN_FRAGMENT = 0.01  # of m₀
_LOST_WITHIN, _LOST_BEYOND = 2.5, 200.0  # au
_RECORDS, _MOST_RECORDS = 2000, 10_000
_USUAL_INTERVAL = 1000.0  # years, which gives the times of the paper's histograms
_MAX_STEPS = 1e10


class CoreFormation(ringplug.Scenario):
    """A flat swarm outside Jupiter that drifts into its resonances, and grows into a core.

    Fifteen Earth masses start as n equal bodies of mass m₀, on circular orbits from 6.5 to 15 au.
    The summary's masses are in m₀. Mass is lost to Jupiter, is ejected beyond 200 au, or has
    fallen within 2.5 au, where the step is too long for an orbit.
    """

    command = "core-formation"
    references = (BEAUGE_1994,)

    n: int = parameter(1000, help="number of bodies", ge=1, le=20_000)
    years: float = parameter(6.7e6, help="length of the run", gt=0, dimension=TIME, unit="yr")
    radius: float = parameter(
        50.0,
        help="drag radius of a body of mass m₀, in m",
        ge=5,
        le=1e9,
        dimension=LENGTH,
        unit="m",
    )
    collisions: Literal["beauge", "leinhardt-stewart", "merge", "none"] = parameter(
        "beauge", help="the paper's outcomes, or others"
    )
    dt: float = parameter(0.4, help="time step, in years", gt=0, le=1.5, dimension=TIME, unit="yr")
    seed: int = parameter(0, help="of the initial orbits", ge=0)
    engine: Engine = parameter("fast", help="REBOUND's TRACE, or the plugin Hybrid")
    gravity: Literal["direct", "neighbours"] = parameter(
        "direct", help="all pairs, or the paper's Eq. 11"
    )
    drag_exponent: float | None = parameter(
        None, help="p, for a drag that falls as m^−p above m₀; a sphere has 2/3", ge=0, le=100
    )

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        cause = f"years = {self.years:.3g} with dt = {self.dt:.3g}"
        ringplug.check_size(cause, self.years / self.dt, "steps", _MAX_STEPS)
        if self.gravity == "neighbours" and self.engine != "fast":
            raise ValueError("gravity=neighbours needs engine=fast.")
        return self

    @property
    def unit_mass(self) -> float:
        """m₀, in solar masses."""
        return float(_SWARM_MASS / self.n)

    def build(self) -> Model:
        sim, random = sun_and_jupiter(JUPITER_E, self.dt), np.random.default_rng(self.seed)
        size = (3 * self.unit_mass / (4 * math.pi * _DENSITY)) ** (1 / 3)
        axes = np.sqrt(random.uniform(_RING[0] ** 2, _RING[1] ** 2, self.n))
        # Circles about the Sun alone would be eccentric by its speed about the barycentre.
        centre = sim.com()
        for a, longitude in zip(axes, random.uniform(0, 2 * math.pi, self.n), strict=True):
            sim.add(primary=centre, m=self.unit_mass, r=size, a=a, f=longitude)
        sim.move_to_com()
        sim.rand_seed = self.seed % 2**32
        scheme: dict[str, Any] = {"neighbour_mass": self.unit_mass, "neighbour_range": _RING}
        hybrid = Hybrid(
            collisions=self.collisions != "none", **scheme if self.gravity == "neighbours" else {}
        )
        return ringplug.attach(
            sim,
            *engine_for(sim, self.engine, hybrid),
            StokesDrag(
                radius=self.radius * METRE,
                gas_constant=GAS_CONSTANT,
                exempt=(JUPITER,),
                mass_exponent=self.drag_exponent,
            ),
            *self._rule(),
            RemoveDistant(distance=_LOST_BEYOND, nearest=_LOST_WITHIN),
            SwarmCensus(unit_mass=self.unit_mass, a_step=A_STEP, first=JUPITER + 1, listed=True),
        )

    def plan(self) -> ringplug.Plan:
        interval = np.clip(_USUAL_INTERVAL, self.years / _MOST_RECORDS, self.years / _RECORDS)
        return ringplug.Plan(self.years, self.dt * math.ceil(interval / self.dt - 1e-9))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        last = data.isel(time=-1)
        outcomes = Counter(
            data.collision_outcome.values.tolist() if "collision" in data.dims else ()
        )
        return {
            "bodies": int(last.bodies),
            "largest_mass": float(last.largest_mass) / self.unit_mass,
            "largest_a": float(last.largest_a),
            "largest_e": float(last.largest_e),
            "embryos": int(last.embryos),
            "most_embryos": int(data.embryos.max()),
            "outcomes": {each.name.lower(): outcomes[each.name.lower()] for each in Result},
            "mass_lost": round(self.n - float(last.swarm_mass) / self.unit_mass, 9) + 0.0,
            "mass_ejected": float(last.mass_ejected) / self.unit_mass,
            "mass_fallen": float(last.get("mass_fallen", 0)) / self.unit_mass,
            "stopped": data.attrs.get("stopped"),
        }

    def expected(self) -> dict[str, Expected]:
        if (self.n, self.years, self.radius) != (1000, 6.7e6, 50):
            return {}
        published = {
            "bodies": 1,
            "largest_mass": 877,
            "largest_a": 9.78,
            "largest_e": 0.086,
            "mass_lost": 123,
        }
        return {name: Expected(value, "the paper's one run") for name, value in published.items()}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        return {
            "histograms": histograms_figure(data, self.unit_mass),
            "growth": growth_figure(data, self.unit_mass),
        }

    def _rule(self) -> list[ringplug.Plugin]:
        if self.collisions in ("merge", "none"):
            return [Merge()] if self.collisions == "merge" else []
        rule = BeaugeAarseth if self.collisions == "beauge" else LeinhardtStewart
        return [
            rule(
                min_fragment_mass=_MIN_FRAGMENT * self.unit_mass,
                max_particles=max(5 * self.n, 1000),
            )
        ]

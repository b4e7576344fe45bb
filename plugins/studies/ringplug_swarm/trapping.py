"""The scenario of Beaugé et al., Section 2.3."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, TIME, Engine, Expected, Model, parameter
from ringplug_drag import BEAUGE_1994, StokesDrag
from ringplug_fragmentation import Merge
from ringplug_integrators import Hybrid
from ringplug_orbits import OrbitalElements
from ringplug_spaces import RemoveDistant
from ringplug_swarm.figures import trapping_figure
from ringplug_swarm.resonance import find_resonance, trapped_eccentricity
from ringplug_swarm.solar_system import (
    GAS_CONSTANT,
    JUPITER,
    JUPITER_A,
    JUPITER_E,
    METRE,
    engine_for,
    sun_and_jupiter,
)

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_DT = 0.2  # years
_RECORDS = 2000
_MAX_YEARS = 1e8
_USUAL = (3 / 2, 2)  # periods, over Jupiter's


class Trapping(ringplug.Scenario):
    """Test bodies that gas drag brings into Jupiter's exterior resonances.

    They start at random longitudes. The summary has, for each body, the means of
    a / a_Jupiter and e over the last fifth of the run, the resonance that holds it, if any, and
    whether that is a libration or a corotation. A body that is lost has none of these.
    """

    command = "trapping"
    references = (BEAUGE_1994,)

    radius: float = parameter(
        10.0, help="of the bodies, in m", ge=1, le=1e6, dimension=LENGTH, unit="m"
    )
    a: float = parameter(
        9.5, help="initial semimajor axis, in au", ge=5.5, le=50, dimension=LENGTH, unit="au"
    )
    bodies: int = parameter(10, help="number of bodies", ge=1, le=10_000)
    alpha: float = parameter(0.995, help="the gas's speed over the Keplerian one", ge=0.5, le=1)
    jupiter_e: float = parameter(JUPITER_E, help="Jupiter's eccentricity", ge=0, le=0.5)
    years: float | None = parameter(
        None,
        help="length of the run; by default twice the time to drift to Jupiter",
        gt=0,
        le=_MAX_YEARS,
        dimension=TIME,
        unit="yr",
    )
    seed: int = parameter(0, help="of the longitudes", ge=0)
    engine: Engine = parameter("fast", help="REBOUND's TRACE, or the plugin Hybrid")
    e: float = parameter(0.01, help="initial eccentricity", ge=0, le=0.5)

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if self._years() > _MAX_YEARS:
            raise ValueError(
                f"these bodies would drift for over {_MAX_YEARS:.0e} years. Give years."
            )
        return self

    def build(self) -> Model:
        sim = sun_and_jupiter(self.jupiter_e, _DT)
        for longitude in np.random.default_rng(self.seed).uniform(0, 2 * np.pi, self.bodies):
            sim.add(primary=sim.particles[0], a=self.a, e=self.e, l=longitude)
        sim.N_active, sim.rand_seed = 2, self.seed % 2**32
        sim.move_to_com()
        drag = StokesDrag(coefficient=self._coefficient(), alpha=self.alpha, exempt=(JUPITER,))
        engine = engine_for(sim, self.engine, Hybrid())
        return ringplug.attach(
            sim, *engine, drag, Merge(), RemoveDistant(distance=1000.0), OrbitalElements()
        )

    def plan(self) -> ringplug.Plan:
        steps = math.ceil(self._years() / _DT / _RECORDS)
        return ringplug.Plan(self._years(), steps * _DT)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        late = data.isel(time=data.time.values >= 0.8 * data.time.values[-1])
        ids = data.particle.values[JUPITER + 1 :]
        resonances = [find_resonance(late, body, JUPITER) for body in ids]
        return {
            "a_ratio": (
                late.a.values[:, ids].mean(axis=0) / late.a.values[:, JUPITER].mean()
            ).tolist(),
            "e": late.e.values[:, ids].mean(axis=0).tolist(),
            "resonance": [each and str(each) for each in resonances],
            "kind": [each and each.kind for each in resonances],
        }

    def expected(self) -> dict[str, Expected]:
        source = "librations in 2/3 and 1/2, to the low order of Table 2"
        return {
            "a_ratio": Expected([each ** (2 / 3) for each in _USUAL], source),
            "e": Expected([trapped_eccentricity(each, self.alpha) for each in _USUAL], source),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        return {"trapping": trapping_figure(data, f"Bodies of {self.radius:g} m under gas drag")}

    def _coefficient(self) -> float:
        return GAS_CONSTANT / (self.radius * METRE) ** 2

    def _years(self) -> float:
        rate = 2 * self._coefficient() * (1 - self.alpha)
        return self.years or (
            math.ceil(2 * math.log(self.a / JUPITER_A) / rate) if rate else math.inf
        )

"""The scenario of Yasui (2014), Chapter 3."""

import math
from typing import TYPE_CHECKING, Any, Literal

import rebound

import ringplug
from ringplug import Engine, Expected, Model, parameter
from ringplug_collisions import HardSpheres, Spheres, choice
from ringplug_moonlets.aggregate import Aggregate
from ringplug_moonlets.builder import HILL_RATIOS, Setting
from ringplug_moonlets.figures import aggregate_figure, mass_figure, propeller_figure
from ringplug_moonlets.impacts import Impacts
from ringplug_planets import AtSaturn
from ringplug_spaces import YASUI_2014

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_LATE = 0.6  # of the run, after which means are taken
_RECORDS = 400
# Fig. 3.5, by hill_ratio, size_ratio and density_ratio.
_PUBLISHED = {(1.5, 0.05, 1.0): [1.3, 1.4], (1.69, 0.13, 0.44): [1.5, 1.6]}


class Moonlet(ringplug.Scenario, Setting):
    """Ring particles gather on a moonlet until they fill its Hill sphere, and are shed again.

    The defaults are the solid line of Fig. 3.5. The dashed one is hill_ratio=1.69 size_ratio=0.13
    density_ratio=0.44 thickness=0.2. The summary holds means over the last two fifths of the run:
    mass_ratio with its rms fluctuation, the highest latitude reached in degrees, and the overlap
    in the aggregate in particle radii. The drift and the aggregate's semi-axes (radial, along
    the orbit and vertical) are in the moonlet's radii. With a distance, it also has the hill_ratio,
    and the period, mass, axes and drift in the units that end their names.

    lasting_contacts is the share of hard impacts between spheres that rest on each other. Soft
    contacts divide each step further.
    """

    command = "moonlet"
    references = (YASUI_2014,)

    moonlet: Literal["fixed", "free"] | None = Setting.model_fields["moonlet"]  # type: ignore[assignment]
    engine: Engine = parameter("fast", help="REBOUND's trees, or cells and a vectorised tree")
    eps_n: float = parameter(0.5, help="normal restitution", ge=0, le=1)
    orbits: float = parameter(100.0, help="length of the run", gt=0, le=1e5)
    distance: float | None = AtSaturn.parameter(
        "km", "from Saturn's centre, in km, in place of hill_ratio"
    )
    density: float | None = AtSaturn.parameter(
        "g/cm3", "of the moonlet at that distance, in g/cm³; by default 0.9"
    )
    radius: float | None = AtSaturn.parameter(
        "m", "of the moonlet at that distance, in m; by default 20"
    )
    contacts: choice.Contacts = choice.contacts_parameter()
    friction: float = choice.friction_parameter()
    stiffness: float = choice.stiffness_parameter()

    def build(self) -> Model:
        (spheres, parts), sim = self._spheres(), rebound.Simulation()
        plugins = self.patch(sim.G, self.contacts, parts).fill(sim)
        return ringplug.attach(sim, *plugins, spheres, Impacts(), Aggregate())

    def plan(self) -> ringplug.Plan:
        steps, dt = math.ceil(self.orbits * self.steps()), 2 * math.pi / self.steps()
        return ringplug.Plan(steps * dt, math.ceil(steps / _RECORDS) * dt)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        late = data.sel(time=slice(_LATE * model.sim.t, None))
        summary: dict[str, Any] = {
            "mass_ratio": float(late.mass_ratio.mean()),
            "mass_ratio_fluctuation": float(late.mass_ratio.std()),
            "aggregate_particles": float(late.aggregate_particles.mean()),
            "max_latitude": float(late.max_latitude.mean()),
            "mean_overlap": float(late.aggregate_overlap.mean()),
            "drift": float(data.moonlet_drift[-1]),
            "axes": late.aggregate_axes.mean("time").values.tolist(),
        } | choice.on_lasting_contacts(late)
        if place := self._place():
            metres = place.radius / 100
            summary |= {
                "hill_ratio": place.hill_ratio,
                "period_hours": 2 * math.pi / place.omega / 3600,
                "mass_kg": summary["mass_ratio"] * place.mass / 1000,
                "axes_m": [each * metres for each in summary["axes"]],
                "drift_m": summary["drift"] * metres,
            }
        return summary

    def expected(self) -> dict[str, Expected]:
        published = _PUBLISHED.get((self.hill_ratio, self.size_ratio, self.density_ratio))
        return {"mass_ratio": Expected(published, "the range in Fig. 3.5")} if published else {}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = (
            f"$R_H/R_m$ = {self.hill_ratio:.3g}, $R_p/R_m$ = {self.size_ratio:g}, "
            f"$ρ_p/ρ_m$ = {self.density_ratio:g}, τ = {self.tau:g}, thickness {self.thickness:g}"
        )
        moment = f"{title}, after {model.sim.t * model.sim.OMEGA / (2 * math.pi):.3g} orbits"
        reach = 1.1 * float(data.aggregate_axes[-1].max()) + 0.2
        return {
            "mass": mass_figure(data, _LATE * model.sim.t, title, model.sim.OMEGA),
            "aggregate": aggregate_figure(model, reach, moment),
            "propeller": propeller_figure(model, moment),
        }

    def _spheres(self) -> tuple[Spheres, int]:
        """And into how many parts they divide a step."""
        if self.contacts == "hard":
            return HardSpheres(self.eps_n), 1
        escape = math.sqrt(6 * self.hill_ratio**3)
        fastest = 1.5 * math.hypot(escape, 3 * self.thickness)
        speed, step = fastest * self.size_range / self.size_ratio, 2 * math.pi / self.steps()
        law = {"eps_n": self.eps_n, "friction": self.friction}
        return choice.soft_contacts(speed, self.stiffness, step, **law)

    def _place(self) -> AtSaturn | None:
        return AtSaturn.given_in(self, 20.0)

    def _settle(self) -> None:
        choice.check_contacts(self.contacts, self.friction, self.stiffness)
        if place := self._place():
            self.decide("distance", hill_ratio=place.hill_ratio)
        if not HILL_RATIOS[0] <= self.hill_ratio <= HILL_RATIOS[1]:
            raise ValueError(
                f"hill_ratio would be {self.hill_ratio:.3g} there, and must be from "
                f"{HILL_RATIOS[0]} to {HILL_RATIOS[1]}."
            )

"""Stirring and runaway growth in an annulus of planetesimals, after Kokubo & Ida (1996)."""

from math import ceil, pi
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, MASS, TIME, Expected, Model, parameter
from ringplug_fragmentation import Merge
from ringplug_gas import GasDrag
from ringplug_gravity import TreeGravity
from ringplug_integrators import Hybrid
from ringplug_material import Grains
from ringplug_orbits import elements_of
from ringplug_swarm.annulus import add_annulus
from ringplug_swarm.census import SwarmCensus
from ringplug_swarm.growth_figures import orbits_figure, spectrum_figure
from ringplug_swarm.solar_system import CENTIMETRE, GRAM, minimum_mass_nebula, the_sun

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

KOKUBO_1996 = ringplug.Reference(
    "Kokubo, E. & Ida, S.", 1996, "On runaway growth of planetesimals", "Icarus 123, 180"
)
_DENSITY = 2 * GRAM / CENTIMETRE**3
_RECORDS = 50
_TREE_FROM = 5000  # bodies
_FITTED_FROM = 2.5  # times the first mass


class Runaway(ringplug.Scenario):
    """Equal planetesimals in an annulus stir each other and merge, until a few run away.

    The annulus is as wide as its bodies and its surface density make it. The bodies have a density
    of 2 g/cm³, and radii that are enlarged to hasten their growth. They feel the drag of the
    minimum-mass nebula at their true size.

    Masses in the summary are in those of the first bodies. mass_slope is the power of dN/dm that
    best fits the bodies of three first masses and more, up to the tenth heaviest.
    """

    command = "runaway"
    references = (KOKUBO_1996,)

    n: int = parameter(3000, help="number of bodies", ge=10, le=1_000_000)
    body_mass: float = parameter(
        1e23, help="at the start", dimension=MASS, unit="g", ge=1e12, le=1e28
    )
    surface_density: float = parameter(
        10.0, help="of the solids", dimension=MASS / LENGTH**2, unit="g/cm2", gt=0, le=1e4
    )
    distance: float = parameter(
        1.0, help="from the Sun", dimension=LENGTH, unit="au", ge=0.1, le=100
    )
    e: float | None = parameter(
        None, help="rms e = 2i at the start; by default two mutual Hill radii", ge=0, le=0.1
    )
    enlarged: float = parameter(10.0, help="the factor on the radii", ge=1, le=100)
    years: float = parameter(1500.0, help="the run's length", dimension=TIME, unit="yr", gt=0)
    gas: bool = parameter(True, help="whether there is drag")
    collisions: bool = parameter(True, help="whether bodies merge, or only stir each other")
    gravity: Literal["direct", "tree"] | None = parameter(
        None, help="for the distant pull; by default the tree from 5,000 bodies on"
    )
    steps_per_orbit: int = parameter(42, help="time steps in an orbit", ge=20)
    seed: int = parameter(0, help="of the initial orbits", ge=0)

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if self._width() > self.distance:
            raise ValueError(
                f"those bodies make an annulus {self._width():.3g} au wide, which is more than its "
                "distance. Lower n or body_mass, or raise surface_density."
            )
        ringplug.check_size(f"years = {self.years:.3g}", self.years / self._step(), "steps")
        return self

    def build(self) -> Model:
        sim, mass, half = the_sun(self._step()), self.body_mass * GRAM, self._width() / 2
        edges, density = (self.distance - half, self.distance + half), _DENSITY / self.enlarged**3
        add_annulus(sim, *edges, self.n, self.n * mass, density, e=self.e, seed=self.seed)
        sim.move_to_com()
        has_tree = self.gravity == "tree" or (self.gravity is None and self.n >= _TREE_FROM)
        sim.gravity = "none" if has_tree else "basic"
        return ringplug.attach(
            sim,
            Hybrid(collisions=self.collisions),
            *[TreeGravity()] * has_tree,
            *[Merge()] * self.collisions,
            *[minimum_mass_nebula(), Grains(enlarged=self.enlarged), GasDrag()] * self.gas,
            SwarmCensus(unit_mass=mass, a_step=self.distance / 20, first=1),
        )

    def plan(self) -> ringplug.Plan:
        steps = ceil(self.years / self._step())
        return ringplug.Plan(steps * self._step(), ceil(steps / _RECORDS) * self._step(), ("m",))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        last, mass = data.isel(time=-1), self.body_mass * GRAM
        return {
            "bodies": int(last.bodies),
            "mean_mass": float(last.mean_mass) / mass,
            "largest_mass": float(last.largest_mass) / mass,
            "largest_e": float(last.largest_e),
            "rms_e": float(last.rms_e),
            "rms_inclination": float(last.rms_inclination),
            "mass_slope": mass_slope(model.context(Hybrid).particles.m[1:] / mass),
        }

    def expected(self) -> dict[str, Expected]:
        return (
            {"mass_slope": Expected("−2.5 to −2.7", "Morishima (2017)")} if self.collisions else {}
        )

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        particles, mass = model.context(Hybrid).particles, self.body_mass * GRAM
        elements = elements_of(particles, model.sim.G)
        title = f"{self.n:,} bodies of {self.body_mass:g} g at {self.distance:g} au"
        return {
            "spectrum": spectrum_figure(data, mass, title),
            "orbits": orbits_figure(
                data, elements.a[1:], elements.e[1:], particles.m[1:] / mass, title
            ),
        }

    def _width(self) -> float:
        area = self.n * self.body_mass / self.surface_density * CENTIMETRE**2
        return area / (2 * pi * self.distance)

    def _step(self) -> float:
        return float(self.distance**1.5 / self.steps_per_orbit)


def mass_slope(masses: ringplug.Array) -> float | None:
    """Return the likeliest power of dN/dm, for whole numbers of the first mass, or None for few.

    The ten heaviest count only as being above the range, since they have left the power law.
    """
    grown = np.sort(masses[masses > _FITTED_FROM])
    if len(grown) < 30:
        return None
    logarithms = np.log(np.minimum(grown, grown[-10]) / _FITTED_FROM)
    return float(-1 - (len(grown) - 9) / logarithms.sum())

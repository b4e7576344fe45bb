"""The parameters of a pile that both scenarios share."""

from math import pi, sqrt
from typing import Any

import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, parameter
from ringplug_rubble.pile import FEWEST_GRAINS, GRAVEL, MOST_GRAINS, add_pile
from ringplug_rubble.shear_cell import friction_angle

G = 6.6743e-11
HOUR = 3600


def radius_parameter(default: float) -> Any:
    return parameter(default, help="of the pile, in m", dimension=LENGTH, unit="m", ge=1e-2, le=1e7)


def density_parameter(default: float) -> Any:
    help, dimension = "of the pile with its pores, in kg/m³", MASS / LENGTH**3
    return parameter(default, help=help, dimension=dimension, unit="kg/m3", ge=10, le=25_000)


class RubbleBody(ringplug.Declared):
    """Its simulation is in SI units."""

    radius: float = radius_parameter(500.0)
    density: float = density_parameter(2000.0)
    n: int = parameter(1500, help="grains", ge=FEWEST_GRAINS, le=MOST_GRAINS)
    size_ratio: float = parameter(1.5, help="largest grain's radius over smallest", ge=1, le=30)
    friction: float = parameter(GRAVEL["friction"], help="between grains", ge=0, le=10)
    rolling: float = parameter(
        GRAVEL["rolling"], help="friction; that of twisting is in proportion", ge=0, le=10
    )
    cohesion: float = parameter(
        0.0,
        help="between grains, in Pa",
        dimension=MASS / LENGTH / TIME**2,
        unit="Pa",
        ge=0,
        le=1e8,
    )
    eps_n: float = parameter(0.5, help="normal restitution", ge=0.1, le=1)
    seed: int = parameter(0, help="of the packing", ge=0)

    @property
    def mass(self) -> float:
        return 4 / 3 * pi * self.density * self.radius**3

    @property
    def orbital_rate(self) -> float:
        """At its surface."""
        return sqrt(G * self.mass / self.radius**3)

    def new_pile(self, **more: Any) -> tuple[rebound.Simulation, list[ringplug.Plugin]]:
        sim = rebound.Simulation()
        sim.units = "m", "s", "kg"
        sim.G = G
        grains = {"size_ratio": self.size_ratio, "seed": self.seed, **self._surface(), **more}
        return sim, add_pile(sim, self.mass, self.radius, self.n, **grains)

    def friction_angle(self) -> float:
        return friction_angle(self.size_ratio, seed=self.seed, **self._surface())

    def _surface(self) -> dict[str, Any]:
        twisting = self.rolling * GRAVEL["twisting"] / GRAVEL["rolling"] if self.friction else 0
        names = "friction", "rolling", "cohesion", "eps_n"
        return {name: getattr(self, name) for name in names} | {"twisting": twisting}

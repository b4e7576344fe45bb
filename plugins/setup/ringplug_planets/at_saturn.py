"""A place in Saturn's rings, as Yasui (2014) gives each case, and what its units are in cgs."""

from math import pi, sqrt
from typing import Any, NamedTuple

from ringplug import LENGTH, MASS, parameter
from ringplug_planets.saturn import SATURN

_G = 6.6743e-8  # in cgs
_MASS = SATURN.gm * 1e15 / _G
_WATER_ICE = 0.9  # g/cm³
_DECLARED: dict[str, dict[str, Any]] = {
    "km": {"ge": SATURN.radius, "le": 1e7, "dimension": LENGTH},
    "g/cm3": {"ge": 1e-3, "le": 25, "dimension": MASS / LENGTH**3},
    "m": {"ge": 1e-6, "le": 1e6, "dimension": LENGTH},
}


class AtSaturn(NamedTuple):
    """A body on a circular orbit about Saturn, in cgs."""

    distance: float
    density: float
    radius: float

    @staticmethod
    def parameter(unit: str, help: str) -> Any:
        """Declare a scenario's optional distance in km, density in g/cm3, or radius in m."""
        return parameter(None, help=help, unit=unit, **_DECLARED[unit])

    @classmethod
    def given_in(cls, scenario: Any, usual_radius: float) -> "AtSaturn | None":
        """Return the body that a scenario's distance, density and radius give, if any."""
        distance, density, radius = scenario.distance, scenario.density, scenario.radius
        if distance is None:
            if density or radius:
                raise ValueError(f"{'density' if density else 'radius'} needs distance too.")
            return None
        return cls(1e5 * distance, density or _WATER_ICE, 100 * (radius or usual_radius))

    @property
    def omega(self) -> float:
        return sqrt(_G * _MASS / self.distance**3)

    @property
    def mass(self) -> float:
        return 4 / 3 * pi * self.density * self.radius**3

    @property
    def hill_ratio(self) -> float:
        """The body's Hill radius over its radius."""
        return float(self.distance / self.radius * (self.mass / (3 * _MASS)) ** (1 / 3))

    @property
    def r_h(self) -> float:
        """The mutual Hill radius of two such bodies, over the sum of their radii."""
        return float(self.hill_ratio * 2 ** (1 / 3) / 2)

"""The three small bodies that are known to have rings, in km, seconds and kg."""

from typing import Any

import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, parameter
from ringplug_oblateness import RotatingBody

_UNITS = {"length": "km", "time": "s", "mass": "kg"}
_HOUR = 3600.0


class SmallBody(ringplug.Declared):
    """A body's data, from which its simulation, its gravity and its resonances follow."""

    name: str = parameter(help="its name")
    axes: tuple[float, float, float] = parameter(help="in km", dimension=LENGTH, unit="km")
    mass: float = parameter(help="in kg", gt=0, dimension=MASS, unit="kg")
    period: float = parameter(help="of its spin, in hours", gt=0, dimension=TIME, unit="h")
    rings: tuple[float, ...] = parameter((), help="radii in km", dimension=LENGTH, unit="km")
    source: str = parameter("", help="of these data")

    def simulation(self) -> rebound.Simulation:
        """One in km, s and kg, with the body alone."""
        sim = rebound.Simulation()
        sim.units = tuple(_UNITS.values())
        sim.add(m=self.mass)
        return sim

    def shape(self, **others: Any) -> RotatingBody:
        """With any other parameter of that plugin. Bare numbers are in km and seconds."""
        return RotatingBody(self.axes, self.period * _HOUR, **others).given_in(**_UNITS)

    def resonance_radius(self, orbits: int, rotations: int) -> float:
        """In km, as for (1, 3), in the ellipsoid's true potential."""
        return self.shape().resonance_radius(self.simulation().G * self.mass, orbits, rotations)


CHARIKLO = SmallBody(
    "Chariklo",
    (143.8, 135.2, 99.1),
    7e18,
    7.004,
    (385.9, 400.3),
    "Morgado et al. 2021, A&A 652, A141; the mass, good to 15%, Leiva et al. 2017, AJ 154, 159",
)
HAUMEA = SmallBody(
    "Haumea", (1161, 852, 513), 4.006e21, 3.91534, (2287,), "Ortiz et al. 2017, Nature 550, 219"
)
QUAOAR = SmallBody(
    "Quaoar",
    (643, 540, 466),
    1.2e21,
    17.6788,
    (4057, 2520),
    "Pereira et al. 2023, A&A 673, L4; the shape, Kiss et al. 2024, A&A 684, A50",
)

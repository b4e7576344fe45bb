"""Planets and their moons as data, and where the moons' resonances lie."""

from ringplug_planets.at_saturn import AtSaturn
from ringplug_planets.laplace import laplace_coefficient
from ringplug_planets.resonances import Resonance, lindblad_radius, resonance
from ringplug_planets.saturn import SATURN
from ringplug_planets.system import DEGREE_A_DAY, YEAR, Moon, Planet
from ringplug_planets.uranus import URANUS

__all__ = [
    "DEGREE_A_DAY",
    "SATURN",
    "URANUS",
    "YEAR",
    "AtSaturn",
    "Moon",
    "Planet",
    "Resonance",
    "laplace_coefficient",
    "lindblad_radius",
    "resonance",
]

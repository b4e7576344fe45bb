"""Closed forms for accretion onto a moonlet, by their numbers in Yasui (2014).

They work in any consistent units, and with astropy quantities.
"""

from math import pi
from typing import Any

#: The Hill sphere's semi-axes along x, y and z, in Hill radii (Eq. C7).
HILL_AXES = (1.0, 2 / 3, 3 ** (2 / 3) - 3 ** (1 / 3))
#: γ, its volume over the cube of the Hill radius (Leinhardt et al. 2012, as the thesis quotes it).
HILL_VOLUME = 1.509


def sticking_distance(planet_radius: Any, planet_density: Any, density: Any) -> Any:
    """Beyond which a grain can rest on a much larger body, on the line to the planet (Eq. 3.1)."""
    return planet_radius * (3 * planet_density / density) ** (1 / 3)


def pairing_distance(planet_radius: Any, planet_density: Any, density: Any) -> Any:
    """The same for two equal bodies (Eq. 3.2)."""
    return planet_radius * (12 * planet_density / density) ** (1 / 3)


def roche_limit(planet_radius: Any, planet_density: Any, density: Any) -> Any:
    """Of a liquid moon (Eq. 3.3)."""
    return 2.456 * planet_radius * (planet_density / density) ** (1 / 3)


def scaled_radii(density: Any, planet_mass: Any, distance: Any, mass_ratio: Any) -> Any:
    """r̃_p, the sum of two bodies' radii over their mutual Hill radius (Eq. 3.4)."""
    shape = (1 + mass_ratio ** (1 / 3)) / (1 + mass_ratio) ** (1 / 3)
    return (9 * planet_mass / (4 * pi * density * distance**3)) ** (1 / 3) * shape


def critical_density(planet_mass: Any, distance: Any, shape: float = HILL_VOLUME) -> Any:
    """Of a body that fills its Hill sphere (Eq. 3.5)."""
    return 3 * planet_mass / (shape * distance**3)


def aggregate_radius(core: Any, mantle: Any, critical: Any, shape: float = HILL_VOLUME) -> Any:
    """Its long semi-axis over the core's radius, from three densities (Eq. 3.11).

    This and `aggregate_mass` hold only if the mantle is less dense than the critical density.
    """
    return (4 * pi / (3 * shape) * (core - mantle) / (critical - mantle)) ** (1 / 3)


def aggregate_mass(core: Any, mantle: Any, critical: Any) -> Any:
    """Over the core's mass (Eq. 3.12)."""
    return critical / core * (core - mantle) / (critical - mantle)

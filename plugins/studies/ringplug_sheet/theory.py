"""Closed forms for dense rings, by their numbers in Yasui (2014).

Those that take G work in any consistent units, and with astropy quantities. The others are in
units of the particles' radius R and the orbital frequency Ω.
"""

from math import pi, sqrt
from typing import Any

import numpy as np

from ringplug_stresses import toomre_q

__all__ = [
    "AGGREGATE_FACTOR",
    "DILUTE_COEFFICIENT",
    "critical_wavelength",
    "dilute_dispersion",
    "dilute_viscosity",
    "disk_viscosity",
    "eccentric_flux",
    "hill_ratio",
    "mean_eccentric_flux",
    "particle_gm",
    "scaled_disk_viscosity",
    "toomre_q",
    "viscosity",
    "wake_factor",
]

#: α of Eq. 2.6.
DILUTE_COEFFICIENT = 0.35
#: C_agg of Eq. 2.12.
AGGREGATE_FACTOR = 30.0


def hill_ratio(particle_density: Any, distance: Any, planet_mass: Any) -> Any:
    """r_h, the mutual Hill radius of two equal particles over the sum of their radii (Eq. 2.5)."""
    return (pi / 9 * particle_density * distance**3 / planet_mass) ** (1 / 3)


def critical_wavelength(G: Any, surface_density: Any, omega: Any) -> Any:
    """λ_cr, the longest axisymmetric wave that self-gravity can make unstable."""
    return 4 * pi**2 * G * surface_density / omega**2


def disk_viscosity(G: Any, surface_density: Any, omega: Any) -> Any:
    """ν_GD = G²Σ²/Ω³ (Eq. 2.9)."""
    return (G * surface_density) ** 2 / omega**3


def particle_gm(r_h: float) -> float:
    """Gm of one particle, from Eq. 2.5."""
    return 12 * r_h**3


def dilute_dispersion(r_h: float) -> float:
    """c, set by collisions or by the escape speed, whichever is more (Eq. 2.7)."""
    return max(2.0, sqrt(2 * particle_gm(r_h)))


def dilute_viscosity(tau: float, r_h: float) -> float:
    """ν_low = α c² τ (Eqs. 2.6 and 2.8, which prints 15 where this c² is 13.2)."""
    return DILUTE_COEFFICIENT * dilute_dispersion(r_h) ** 2 * tau


def scaled_disk_viscosity(tau: float, r_h: float) -> float:
    """ν_GD again (Eq. 2.10)."""
    return 144 / pi**2 * r_h**6 * tau**2


def wake_factor(r_h: float) -> float:
    """C_wake (Eq. 2.11), fitted for Bridges' law and ε_t = 0.5. Smooth spheres give half."""
    return 53 * r_h**5


def viscosity(tau: float, r_h: float) -> float:
    """The thesis's fit over all τ and r_h, good to a factor of two or three (Eq. 2.13)."""
    factor = min(wake_factor(r_h), AGGREGATE_FACTOR)
    return max(dilute_viscosity(tau, r_h), factor * scaled_disk_viscosity(tau, r_h))


def eccentric_flux(q: Any, phase: Any) -> Any:
    """The flux in an eccentric box over its value at q = 0, if the viscosity were constant."""
    c = np.cos(phase)
    return (1 - 4 / 3 * q * c) / (1 - q * c) ** 2


def mean_eccentric_flux(q: Any) -> Any:
    """Its mean over an orbit, which changes sign at q = √3/2 (Borderies et al. 1982)."""
    return (1 - 4 / 3 * q**2) / (1 - q**2) ** 1.5

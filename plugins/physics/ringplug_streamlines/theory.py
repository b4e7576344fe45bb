"""Closed forms for narrow ringlets, by their numbers in Hahn et al.

They take numbers or arrays. Unless a function has them as arguments, G, the planet's mass and the
ringlet's semimajor axis are 1. ``anomaly`` is the longitude from periapse.
"""

from math import pi, sqrt
from typing import Any

import numpy as np

#: The q at which a ringlet's viscous flux of angular momentum averages to zero (Eq. 21).
CONFINEMENT_THRESHOLD = sqrt(3) / 2


def free_spreading_rate(viscosity: Any, streamlines: int = 2) -> Any:
    """d(Δa²)/dt of a circular ringlet, while its streamlines are evenly spaced."""
    return 72 * viscosity * (streamlines - 1) ** 2 / (streamlines * (streamlines + 1))


def viscous_time(width: Any, viscosity: Any) -> Any:
    """τ_ν (Eq. 9)."""
    return width**2 / free_spreading_rate(viscosity)


def angular_shear(e_prime: Any, anomaly: Any) -> Any:
    """∂ω/∂r (Eq. A11)."""
    squeeze = e_prime * np.cos(anomaly)
    return -1.5 * (1 - 4 / 3 * squeeze) / (1 - squeeze)


def viscous_flux(e_prime: Any, anomaly: Any) -> Any:
    """Of angular momentum, over that in a circular ringlet (Eq. 20)."""
    return angular_shear(e_prime, anomaly) / (-1.5 * (1 - e_prime * np.cos(anomaly)))


def viscous_luminosity(e_prime: Any) -> Any:
    """Likewise (Eq. 21)."""
    return (1 - 4 / 3 * e_prime**2) / (1 - e_prime**2) ** 1.5


def gravity_flux(mass: Any, width: Any, e: Any, e_prime: Any, twist: Any, anomaly: Any) -> Any:
    """Of angular momentum between two streamlines that share ``mass`` (Eq. B13)."""
    gap = width * (1 - e_prime * np.cos(anomaly) - twist * np.sin(anomaly))
    return 2 * e * (mass / (4 * pi)) ** 2 * np.sin(anomaly) / gap


def dissipation_integral(e_prime: Any) -> Any:
    """I(e′) (Eq. 27), in closed form."""
    root = np.sqrt(1 - e_prime**2)
    return (16 - 8 / root + 1 / root**3) / 9


def damping_time(e: Any, viscosity: Any, e_prime: Any = CONFINEMENT_THRESHOLD) -> Any:
    """τ_e, in which e² falls to zero at the steady rate of Eq. 28 (Eq. 30)."""
    return e**2 / -damping_rate(viscosity, e_prime)


def damping_rate(viscosity: Any, e_prime: Any = CONFINEMENT_THRESHOLD) -> Any:
    """d(e²)/dt (Eq. 28)."""
    return -4.5 * dissipation_integral(e_prime) * viscosity


def damped_eccentricity(
    t: Any, e: Any, viscosity: Any, e_prime: Any = CONFINEMENT_THRESHOLD
) -> Any:
    """From ``e`` at t = 0 (Eq. 29)."""
    return e * np.sqrt(np.maximum(1 - t / damping_time(e, viscosity, e_prime), 0))


def gravity_factor(q: Any) -> Any:
    """H(q) (Eq. C15)."""
    root = np.sqrt(1 - q**2)
    return 1 / (root * (1 + root))


def equilibrium_gradient(mass: Any, width: Any, e: Any, j2: Any, planet_radius: Any) -> Any:
    """The e′ at which gravity makes an inviscid ringlet precess as a whole (Eq. C14)."""
    wanted = 21 * pi / 4 * e * j2 * planet_radius**2 * width**2 / mass
    low, high = -1 + 0 * wanted, 1 + 0 * wanted
    for _ in range(50):  # by bisection, as e′ H(e′) only rises
        middle = (low + high) / 2
        above = middle * gravity_factor(middle) > wanted
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def libration_period(mass: Any, width: Any, q: Any) -> Any:
    """About that equilibrium (Eq. C16)."""
    return 2 * pi**2 * width**2 / (mass * gravity_factor(q))

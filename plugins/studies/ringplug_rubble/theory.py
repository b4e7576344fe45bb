"""Where a sphere without cohesion fails, by its mean stresses (Holsapple & Michel 2006).

Angles are in degrees. They are those of the Drucker-Prager cone that meets Mohr and Coulomb's law
in triaxial compression, and belong to the packing, not to two grains.
"""

from math import asin, degrees, pi, radians, sin, sqrt

import numpy as np

from ringplug import Array


def fastest_spin(G: float, density: float, friction_angle: float) -> float:
    """ω² = (4πGρ/3) 2 sin φ / (1 + sin φ), for the bulk density ρ."""
    sine = sin(radians(friction_angle))
    return sqrt(4 / 3 * pi * G * density * 2 * sine / (1 + sine))


def tidal_limit(G: float, density: float, friction_angle: float, planet_gm: float) -> float:
    """d = R_p (ρ_p/ρ)^⅓ ((3 − sin φ) / 2 sin φ)^⅓, for a body that does not spin."""
    sine = sin(radians(friction_angle))
    return float(np.cbrt(planet_gm / (4 / 3 * pi * G * density) * (3 - sine) / (2 * sine)))


def angle_for(stress: Array) -> float:
    """The least friction angle that bears a stress, which is positive in compression."""
    pressure = np.trace(stress) / 3
    shear = np.linalg.norm((stress + stress.T) / 2 - pressure * np.eye(3)) * sqrt(1.5)
    return degrees(asin(min(3 * shear / (6 * pressure + shear), 1))) if pressure > 0 else 90.0

"""The unperturbed ring, from which fresh particles are drawn."""

from math import pi
from typing import Any, NamedTuple

import numpy as np

from ringplug import jit


class Ring(NamedTuple):
    """Rayleigh eccentricities and inclinations are Gaussian velocities and heights."""

    number_density: float
    surface_density: float
    smallest: float
    largest: float
    power: float  # of the radius, in which the sizes are evenly spread
    mass_per_cube: float  # of the radius
    swing: float  # standard deviation of x about the guiding centre
    height: float  # and of z


def new_ring(
    tau: float, radii: tuple[float, float], exponent: float, density: float, ae: float, ai: float
) -> Ring:
    """``ae`` and ``ai`` are rms values, and n(R) ∝ R^−exponent (Eq. D1)."""
    power = 1 - exponent or 1e-6
    ring = Ring(0.0, 0.0, *radii, power, 4 / 3 * pi * density, ae / 2**0.5, ai / 2**0.5)
    # Steps even in the logarithm give the few largest their due.
    sizes = np.geomspace(*radii, 2001)
    weights = sizes**power * np.r_[0.5, np.ones(1999), 0.5]
    number = tau / (pi * np.average(sizes**2, weights=weights))
    mass = ring.mass_per_cube * np.average(sizes**3, weights=weights)
    return ring._replace(number_density=float(number), surface_density=float(number * mass))


@jit
def radius_at(ring: Ring, quantile: Any) -> Any:
    spread = (ring.largest / ring.smallest) ** ring.power - 1
    return ring.smallest * (1 + quantile * spread) ** (1 / ring.power)

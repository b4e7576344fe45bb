"""The unperturbed ring, from which fresh particles are drawn."""

from math import pi
from typing import NamedTuple

import numpy as np

from ringplug_placing import PowerLaw


class Inflow(NamedTuple):
    """An even ring. Rayleigh eccentricities and inclinations are Gaussian speeds and heights."""

    number_density: float
    surface_density: float
    sizes: PowerLaw
    mass_per_cube: float  # of the radius
    swing: float  # standard deviation of x about the guiding centre
    height: float  # and of z


def new_inflow(tau: float, sizes: PowerLaw, density: float, ae: float, ai: float) -> Inflow:
    """Return the ring of that optical depth, in which ``ae`` and ``ai`` are the rms values."""
    # Steps even in the logarithm give the few largest their due.
    radii = np.geomspace(sizes.smallest, sizes.largest, 2001)
    weights = radii ** (1 - sizes.exponent) * np.r_[0.5, np.ones(1999), 0.5]
    number = float(tau / (pi * np.average(radii**2, weights=weights)))
    mass_per_cube = 4 / 3 * pi * density
    mean_mass = float(mass_per_cube * np.average(radii**3, weights=weights))
    return Inflow(number, number * mean_mass, sizes, mass_per_cube, ae / 2**0.5, ai / 2**0.5)

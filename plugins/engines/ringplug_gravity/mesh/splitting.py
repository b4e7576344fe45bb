"""How gravity is shared between the mesh and the sum over near pairs.

The mesh has the gravity of masses blurred by a Gaussian, and the near sum has the rest. Lengths
are in mesh cells, and G is 1.
"""

from functools import cache
from math import pi, sqrt

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ringplug_gravity.pairs import Floats

#: The standard deviation of the blur. A smaller one would show the mesh in the force.
BLUR = 0.95
#: Where the near sum ends. The mesh has all but a few percent of a pair's force there.
CUTOFF = 2.8 * BLUR
#: The blur matters between layers that are fewer cells apart than this.
BLURRED = 3
TABLE_STEP = 1 / 80  # in wavenumber
TABLE_LENGTH = 512

#: Spreading a mass on the mesh, and reading the force back, each blur by a variance of 1/4.
MESH_VARIANCE = 0.5


def difference_weights() -> tuple[np.float32, np.float32]:
    """Of the near and the far pair of nodes in a central difference.

    Those of fourth order would weaken the sheet's vertical pull by 2%. These are the least-squares
    fit that, with the clouds' own shape, gives the intended blur at all wavenumbers.
    """
    k = np.linspace(0, pi, 200)[1:]
    rest = np.sinc(k / (2 * pi)) ** 6 * np.exp(-(BLUR**2 - MESH_VARIANCE) * k * k / 2) / k
    miss = np.exp(-((BLUR * k) ** 2) / 2) - rest * np.sin(k)
    per_far = rest * (4 * np.sin(k) - 2 * np.sin(2 * k))
    far = per_far @ miss / (per_far @ per_far)
    return np.float32(0.5 + 2 * far), np.float32(far)


@cache
def mesh_pull_series() -> tuple[np.float32, ...]:
    """The blurred force over r, as a polynomial in r², highest power first."""
    from scipy.special import gammainc

    def pull(r2: np.ndarray) -> np.ndarray:
        return gammainc(1.5, r2 / (2 * BLUR**2)) / r2**1.5

    series = Chebyshev.interpolate(pull, 4, domain=[0, CUTOFF**2]).convert(kind=Polynomial)
    return tuple(series.coef[::-1].astype(np.float32))


@cache
def blur_tables() -> tuple[Floats, Floats]:
    """What the blur adds to T and to dT/dk, by wavenumber k and distance d between layers.

    T is the transform of 1/r in x and y, which without blur is (2π/k) exp(−k d).
    """
    from scipy.special import erfc

    sigma = sqrt(BLUR**2 - MESH_VARIANCE)
    k, d = np.maximum(np.arange(TABLE_LENGTH + 1) * TABLE_STEP, 1e-4)[:, None], np.arange(BLURRED)
    up = np.exp(k * d) * erfc((d + k * sigma**2) / (sqrt(2) * sigma))
    down = np.exp(-k * d) * erfc((d - k * sigma**2) / (sqrt(2) * sigma))
    gaussian = sigma * sqrt(2 / pi) * np.exp(-((k * sigma) ** 2) / 2 - d**2 / (2 * sigma**2))
    potential = pi / k * (up - down)
    slope = (pi * (d * (up + down) - 2 * gaussian) - potential) / k
    # The clouds' own blur depends on k too, though it is applied on the mesh.
    return potential.astype(np.float32), (slope - MESH_VARIANCE * k * potential).astype(np.float32)

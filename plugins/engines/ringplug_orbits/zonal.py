"""The pull of a planet's zonal harmonics, which a force or an integrator may apply."""

from math import sqrt
from typing import NamedTuple

from ringplug import jit
from ringplug.vectors import Vector


class Harmonics(NamedTuple):
    """A planet's zonal harmonics, as a kernel's argument.

    As a fact, they are those of the first particle, about z, which an integrator may absorb.
    """

    j2: float
    j4: float
    j6: float
    radius: float


@jit
def zonal_pull(x: float, y: float, z: float, harmonics: Harmonics, j0: float) -> Vector:
    """Return the acceleration at a place on the planet's axes, for GM = 1.

        a / GM = (1/r²) Σ Jn (R/r)^n [P′(n+1) r̂ − P′(n) ẑ],  with Legendre polynomials of s = z/r

    The point mass itself is j0 = −1.
    """
    j2, j4, j6, radius = harmonics
    inverse_r2 = 1.0 / (x * x + y * y + z * z)
    s2, ratio2 = z * z * inverse_r2, radius * radius * inverse_r2
    term2, term4, term6 = j2 * ratio2, j4 * ratio2**2, j6 * ratio2**3
    radial = (
        j0
        + term2 * (15 * s2 - 3) / 2
        + term4 * ((315 * s2 - 210) * s2 + 15) / 8
        + term6 * (((3003 * s2 - 3465) * s2 + 945) * s2 - 35) / 16
    )
    polar = term2 * 3 + term4 * (35 * s2 - 15) / 2 + term6 * ((693 * s2 - 630) * s2 + 105) / 8
    scale = inverse_r2 * sqrt(inverse_r2)
    return scale * radial * x, scale * radial * y, scale * (radial - polar) * z

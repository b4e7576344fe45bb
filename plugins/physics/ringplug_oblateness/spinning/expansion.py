"""The gravity of a uniform ellipsoid in harmonics up to degree 8, for GM = 1.

    Φ = −Σ 3 / ((2n + 3) (2n + 1)!) (α ∂²/∂x² + β ∂²/∂y²)^n (1/r),  α = a² − c²,  β = b² − c²

Each component of the force is then x, y or z over r³, times a polynomial in 1/r², x²/r⁴ and y²/r⁴.
"""

from itertools import product
from math import comb, factorial, inf, prod, sqrt

import numpy as np

from ringplug import Array, jit
from ringplug.vectors import Vector

_TERMS = 5  # n runs from 0 to 4


def coefficients(axes: Vector) -> Array:
    """Return the expansion by component, and then by the powers of x²/r⁴, y²/r⁴ and 1/r²."""
    alpha, beta = axes[0] ** 2 - axes[2] ** 2, axes[1] ** 2 - axes[2] ** 2
    table = np.zeros((3, _TERMS, _TERMS, _TERMS))
    for i, j, p, q in product(range(_TERMS), repeat=4):
        if (n := i + j) < _TERMS and p <= i and q <= j:
            # −Φ has this times x^2p y^2q / r^power, from 2i derivatives along x and 2j along y.
            power = 2 * (n + p + q) + 1
            term = 3 / ((2 * n + 3) * factorial(2 * n + 1)) * comb(n, i) * alpha**i * beta**j
            term *= _pairings(i, p) * _pairings(j, q) * prod(range(-1, -power, -2))
            table[:, p, q, n - p - q] -= power * term
            if p:
                table[0, p - 1, q, n - p - q + 1] += 2 * p * term
            if q:
                table[1, p, q - 1, n - p - q + 1] += 2 * q * term
    return table


def _pairings(i: int, p: int) -> int:
    """Count the ways in which 2i derivatives of a function of r²/2 leave the factor x^2p."""
    return comb(2 * i, 2 * p) * prod(range(1, 2 * (i - p), 2))


def least_distance(axes: Vector, tolerance: float) -> float:
    """Return the distance beyond which the expansion is off by under that share of GM/r²."""
    from scipy.optimize import brentq

    if not tolerance:
        return inf
    # The terms left out are at most those of a spheroid with the same greatest focal distance.
    ratio2 = brentq(lambda x: 3 * x**_TERMS - tolerance * (2 * _TERMS + 3) * (1 - x), 0, 1)
    return max(sqrt((max(axes) ** 2 - min(axes) ** 2) / ratio2), *axes)


@jit
def expanded_pull(table: Array, place: Vector) -> Vector:
    """Return the expansion's pull. The ``table`` is flat, so that its indices are constants."""
    x, y, z = place
    s = 1 / (x * x + y * y + z * z)
    variables, scale = ((x * s) ** 2, (y * s) ** 2, s), s * sqrt(s)
    return (
        scale * x * _polynomial(table, 0, variables),
        scale * y * _polynomial(table, 1, variables),
        scale * z * _polynomial(table, 2, variables),
    )


@jit
def _polynomial(table: Array, component: int, variables: Vector) -> float:
    total = 0.0
    for p in range(_TERMS - 1, -1, -1):
        plane = 0.0
        for q in range(_TERMS - 1, -1, -1):
            line, first = 0.0, ((component * _TERMS + p) * _TERMS + q) * _TERMS
            for k in range(_TERMS - 1, -1, -1):
                if p + q + k < _TERMS:
                    line = line * variables[2] + table[first + k]
            plane = plane * variables[1] + line if p + q < _TERMS else 0.0
        total = total * variables[0] + plane
    return total

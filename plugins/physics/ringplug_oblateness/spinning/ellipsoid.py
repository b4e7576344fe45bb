"""The exact gravity of a uniform ellipsoid, in its own axes and for GM = 1.

Through each point outside goes one ellipsoid with the same foci. With its squared semi-axes A, B
and C, and Carlson's integrals, g_x = −x R_D(B, C, A), and Φ = −(3/2) R_F(A, B, C) − g·r / 2.
Inside, the body's own semi-axes take their place.
"""

from math import sqrt

import numpy as np

from ringplug import Array, jit
from ringplug.vectors import Vector, dot, plus, scaled

# Carlson's series is good to the sixth power of how far the arguments differ.
_ALIKE = 4e-3
_NEWTON_STEPS = 12


@jit
def ellipsoid_pull(squares: Vector, place: Vector) -> Vector:
    """Return a uniform ellipsoid's pull, given the ``squares`` of its semi-axes."""
    x, y, z = place
    along_x, along_y, along_z = _carlson_d(_confocal(squares, (x * x, y * y, z * z)))
    return -x * along_x, -y * along_y, -z * along_z


@jit
def _confocal(squares: Vector, place2: Vector) -> Vector:
    """Find λ by Newton's method on 1 / Σ (x²/A), which is nearly linear, from below."""
    ones = 1.0, 1.0, 1.0
    squares = plus(squares, max(dot(place2, ones) - max(squares), 0.0), ones)
    for _ in range(_NEWTON_STEPS):
        a, b, c = 1 / squares[0], 1 / squares[1], 1 / squares[2]
        level = dot(place2, (a, b, c))
        if level <= 1:
            break
        step = level * (level - 1) / dot(place2, (a * a, b * b, c * c))
        squares = plus(squares, step, ones)
        if step < 1e-8 * min(squares):  # what is left goes with its square
            break
    return squares


@jit
def _carlson_d(squares: Vector) -> Vector:
    """Return R_D with each as its last argument. They share their duplications (DLMF 19.26.20)."""
    (a, b, c), sums, weight = squares, (0.0, 0.0, 0.0), 1.0
    while max(a, b, c) > (1 + _ALIKE) * min(a, b, c):
        root_a, root_b, root_c = sqrt(a), sqrt(b), sqrt(c)
        shift = root_a * root_b + root_b * root_c + root_c * root_a
        a, b, c = a + shift, b + shift, c + shift
        sums = plus(sums, 3 * weight, (1 / (root_a * a), 1 / (root_b * b), 1 / (root_c * c)))
        (a, b, c), weight = scaled(0.25, (a, b, c)), weight / 4
    return plus(sums, weight, (_series_d(b, c, a), _series_d(c, a, b), _series_d(a, b, c)))


@jit
def _series_d(a: float, b: float, c: float) -> float:
    """Sum the series for R_D to fifth order (DLMF 19.36.2)."""
    inverse = 5 / (a + b + 3 * c)
    product, z = (1 - a * inverse) * (1 - b * inverse), 1 - c * inverse
    e2, e3 = product - 6 * z * z, (3 * product - 8 * z * z) * z
    e4, e5 = 3 * (product - z * z) * z * z, product * z**3
    series = 1 + e2 * (9 / 88 * e2 - 3 / 14 - 9 / 52 * e3) + 1 / 6 * e3 - 3 / 22 * e4 + 3 / 26 * e5
    return series * inverse * sqrt(inverse)


def ellipsoid_potential(axes: Vector, places: Array) -> Array:
    """Return a uniform ellipsoid's potential, at places whose last axis is x, y and z."""
    from scipy.special import elliprd, elliprf

    place2, own = places**2, np.square(axes)
    squares = own + np.maximum(place2.sum(-1, keepdims=True) - own.max(), 0)
    for _ in range(_NEWTON_STEPS):
        level = np.maximum((place2 / squares).sum(-1, keepdims=True), 1)
        slope = (place2 / squares**2).sum(-1, keepdims=True)
        squares += level * (level - 1) / np.where(slope, slope, 1)
    inwards = elliprd(np.roll(squares, 1, -1), np.roll(squares, 2, -1), squares)
    return (place2 * inwards).sum(-1) / 2 - 1.5 * elliprf(*np.moveaxis(squares, -1, 0))

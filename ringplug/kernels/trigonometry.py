"""Sine, cosine and arctangent without branches or library calls, so that loops vectorise."""

import math

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ringplug.kernels.compiled import jit

# π/2 in two parts. The first has few bits, so its multiples are exact.
_HALF_PI_HEAD = math.floor(math.pi / 2 * 2**26) / 2**26
_HALF_PI_TAIL = (math.pi / 2 - _HALF_PI_HEAD) + math.cos(math.pi / 2)
_TAN_EIGHTH_PI = math.tan(math.pi / 8)


def _economised(taylor: list[float], limit: float, terms: int) -> tuple[float, ...]:
    """A shorter series that is as good on [0, limit], highest power first."""
    chebyshev = Polynomial(taylor).convert(kind=Chebyshev, domain=[0, limit])
    return tuple(chebyshev.truncate(terms).convert(kind=Polynomial).coef[::-1].tolist())


# Each is a series in x², for what follows the function's leading term.
_SINE = _economised([(-1) ** n / math.factorial(2 * n + 1) for n in range(1, 12)], 0.62, 6)
_COSINE = _economised([(-1) ** n / math.factorial(2 * n) for n in range(1, 12)], 0.62, 7)
_ARCTANGENT = _economised([(-1) ** n / (2 * n + 1) for n in range(1, 26)], _TAN_EIGHTH_PI**2, 10)


@jit
def polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """By Horner's rule, from the highest power."""
    total = coefficients[0]
    for power in range(1, len(coefficients)):
        total = total * x + coefficients[power]
    return total


@jit
def small_sincos(angle: float) -> tuple[float, float]:
    """As `sincos`, in half its time, but only for angles within π/4 of zero."""
    square = angle * angle
    sine = angle + angle * square * polynomial(_SINE, square)
    return sine, 1.0 + square * polynomial(_COSINE, square)


@jit
def sincos(angle: float) -> tuple[float, float]:
    """Sine and cosine, to 3e-16 for angles up to 1e6."""
    quadrant = np.rint(angle * (2 / math.pi))
    sine, cosine = small_sincos((angle - quadrant * _HALF_PI_HEAD) - quadrant * _HALF_PI_TAIL)
    turn = quadrant - 4.0 * np.rint(0.25 * quadrant)  # -2 to 2 right angles
    turn_cosine = 1.0 - abs(turn)
    turn_sine = turn * (2.0 - abs(turn))
    return sine * turn_cosine + cosine * turn_sine, cosine * turn_cosine - sine * turn_sine


@jit
def atan2(y: float, x: float) -> float:
    """The angle of (x, y) in [−π, π], to 1e-15. The origin has none, and gives NaN."""
    steep = abs(y) > abs(x)
    short = abs(x) if steep else abs(y)
    long = abs(y) if steep else abs(x)
    near_diagonal = short > _TAN_EIGHTH_PI * long
    t = (short - long if near_diagonal else short) / (short + long if near_diagonal else long)
    angle = t + t * t * t * polynomial(_ARCTANGENT, t * t) + (math.pi / 4 if near_diagonal else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    angle = math.pi - angle if x < 0 else angle
    return -angle if y < 0 else angle

"""The planet's pull in its equator, and the circular orbits under it."""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Call, jit
from ringplug_oblateness import Oblateness


class Bulge(NamedTuple):
    """g = (GM/r²) (1 + second/r² + fourth/r⁴ + sixth/r⁶)"""

    second: float
    higher: tuple[float, float] | None  # None spares the compiled drift their cost


def bulge_of(planet: Oblateness | None) -> Bulge:
    if planet is None:
        return Bulge(0.0, None)
    higher = -15 / 8 * planet.j4 * planet.radius**4, 35 / 16 * planet.j6 * planet.radius**6
    return Bulge(1.5 * planet.j2 * planet.radius**2, higher if any(higher) else None)


@jit
def flattening(r2: Any, second: float, higher: tuple[float, float] | None) -> Any:
    """Ω² = (GM/r³) (1 + this/r²), as in Eq. A7 of Hahn et al."""
    return second if higher is None else second + (higher[0] + higher[1] / r2) / r2


@jit
def steepening(r2: Any, second: float, higher: tuple[float, float] | None) -> Any:
    """κ² = (GM/r³) (1 − this/r²), as in Eq. A8."""
    return second if higher is None else second + (3 * higher[0] + 5 * higher[1] / r2) / r2


@jit
def guiding_radius(c: Any, second: float, higher: tuple[float, float] | None) -> Any:
    """Of the circle with c = h²/2GM: Eq. A10, and two of Newton's steps for J4 and J6."""
    a = c + np.sqrt(c * c - second)
    if higher is not None:
        for _ in range(2):
            u = 1 / (a * a)
            excess = a * (1 + u * (second + u * (higher[0] + u * higher[1]))) - 2 * c
            a = a - excess / (1 - u * (second + u * (3 * higher[0] + 5 * u * higher[1])))
    return a


def plain(function: Any) -> Any:
    """For arrays in Python, at no cost of compiling."""
    return Call(function).interpreted().kernel


def epicyclic_frequencies(gm: float, bulge: Bulge, a: Any) -> tuple[Any, Any]:
    """Ω and κ."""
    flatter, steeper = plain(flattening)(a**2, *bulge), plain(steepening)(a**2, *bulge)
    return np.sqrt(gm / a**3 * (1 + flatter / a**2)), np.sqrt(gm / a**3 * (1 - steeper / a**2))

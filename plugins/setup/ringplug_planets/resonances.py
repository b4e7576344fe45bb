"""Where a moon's resonances lie, and how strong they are (Goldreich & Tremaine 1979, 1980).

The moon's potential is a sum of patterns with m arms, each turning at Ω_p, where
m Ω_p = m n + k κ + p ν in the moon's own three frequencies.
"""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ringplug import ParameterError
from ringplug_planets.laplace import laplace_coefficient
from ringplug_planets.system import DEGREE_A_DAY, Moon, Planet

Kind = Literal["inner", "outer", "corotation", "inner vertical", "outer vertical"]

_ANOMALIES = 256  # points round the moon's orbit
_FARTHEST = 1e5  # planetary radii


class Resonance(NamedTuple):
    """A resonance. ``forcing`` is the amplitude of the acceleration that drives it, in km/s².

    On a Lindblad resonance de/dt = forcing / 2κr, and on a vertical one di/dt = forcing / 2νr.
    At corotation it is the pattern's pull along the orbit. ``torque`` is that on a uniform ring in
    linear theory, over its surface density. Both are NaN where the moon crosses that radius.
    """

    name: str
    radius: float  # km
    pattern_speed: float  # radians a second
    forcing: float
    torque: float  # km⁴/s²


def resonance(
    planet: Planet, moon: Moon | str, m: int, k: int = 0, kind: Kind = "inner", p: int | None = None
) -> Resonance | None:
    """Return one of a moon's resonances, or None if it does not lie outside the planet.

    "inner" and "outer" are the Lindblad resonances, m (Ω − Ω_p) = ±κ, of order |k| + 1. The
    vertical ones have ν for κ, and p = 1 unless you give −1. Strengths are exact in the moon's
    eccentricity, and of first order in its inclination.
    """
    moon, vertical = planet.moon(moon), kind.endswith("vertical")
    p = int(vertical) if p is None else p
    if kind not in get_args(Kind):
        raise ParameterError(f"resonance: kind must be one of {', '.join(get_args(Kind))}.")
    if m < 1 or abs(p) != vertical:
        raise ParameterError("resonance: m must be 1 or more, and p ±1 for a vertical one only.")
    side = 0 if kind == "corotation" else 1 if kind.startswith("inner") else -1
    own = planet.frequencies(planet.semimajor_axis(moon))
    speed = moon.mean_motion * DEGREE_A_DAY * (1 + (k * own.kappa + p * own.nu) / (m * own.omega))

    def natural(r: float) -> float:
        return float(planet.frequencies(r).nu if vertical else planet.frequencies(r).kappa)

    def detuning(r: float) -> float:
        return float(m * (planet.frequencies(r).omega - speed) - side * natural(r))

    if (r := _root(detuning, planet.radius)) is None:
        return None
    omega = planet.frequencies(r).omega
    if side:
        forcing = (
            _vertical_pull(planet, moon, m, k, p, r)
            if vertical
            else _potential(planet, moon, m, k, r, 1)
            + 2 * m * omega / (side * natural(r) * r) * _potential(planet, moon, m, k, r, 0)
        )
        slope = -2 * side * natural(r) * _slope(detuning, r)  # of κ² − m²(Ω − Ω_p)²
        torque = -m * math.pi**2 * r * forcing**2 / slope
    else:
        potential = _potential(planet, moon, m, k, r, 0)
        inverse_oort = _slope(lambda at: 4 * planet.frequencies(at).omega / natural(at) ** 2, r)
        forcing = m * potential / r
        torque = (m * math.pi * potential) ** 2 / 2 * inverse_oort / _slope(detuning, r)
    name = f"{moon.name} {m + k + p}:{m - side}"
    return Resonance(name, r, float(speed), abs(float(forcing)), float(torque))


def lindblad_radius(planet: Planet, moon: Moon | str, m: int) -> float:
    """Return the radius of the inner resonance of first order with m arms, or NaN."""
    found = resonance(planet, moon, m)
    return found.radius if found else math.nan


def _root(function: Callable[[float], float], surface: float) -> float | None:
    from scipy.optimize import brentq

    if function(surface) * function(_FARTHEST * surface) >= 0:
        return None
    return float(brentq(function, surface, _FARTHEST * surface, xtol=1e-13 * surface))


def _slope(function: Callable[[float], float], r: float) -> float:
    return (function(r * (1 + 1e-5)) - function(r * (1 - 1e-5))) / (2e-5 * r)


def _potential(planet: Planet, moon: Moon, m: int, k: int, r: float, derivative: int) -> float:
    """Return the pattern's amplitude with the indirect term, or its derivative in r."""

    def amplitude(distance: Any) -> Any:
        indirect = (r / distance) ** (1 - derivative) if m == 1 else 0.0
        direct = laplace_coefficient(0.5, m, r / distance, derivative)
        return -moon.gm * (direct - indirect) / distance ** (1 + derivative)

    return _harmonic(amplitude, planet.semimajor_axis(moon), moon.e, m, k, r)


def _vertical_pull(planet: Planet, moon: Moon, m: int, k: int, p: int, r: float) -> float:
    def amplitude(distance: Any) -> Any:
        tilt = math.sin(math.radians(moon.inclination))
        return moon.gm * tilt * laplace_coefficient(1.5, m, r / distance) / (2 * distance**2)

    return _harmonic(amplitude, planet.semimajor_axis(moon), moon.e, m + p, k, r)


def _harmonic(
    amplitude: Callable[[Any], Any], a: float, e: float, m: int, k: int, r: float
) -> float:
    """Return the mean of amplitude(distance) cos(m f − (m + k) M), over the moon's orbit."""
    if abs(r - a) <= a * (e + 1e-6):
        return math.nan
    count = _ANOMALIES + 4 * abs(k)
    eccentric = 2 * np.pi * np.arange(count) / count
    mean, closeness = eccentric - e * np.sin(eccentric), 1 - e * np.cos(eccentric)
    true = np.arctan2(math.sqrt(1 - e * e) * np.sin(eccentric), np.cos(eccentric) - e)
    return float(np.mean(closeness * amplitude(a * closeness) * np.cos(m * true - (m + k) * mean)))

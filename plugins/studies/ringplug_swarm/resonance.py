"""Exterior mean-motion resonances, from the records of `OrbitalElements`."""

from math import gcd, sqrt
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import xarray

_MAX_ORDER, _MAX_TURNS = 4, 12
_OFFSET = 0.02  # of a from the nominal place; precession moves a resonance by about 1%
_DRIFT = 0.003  # of a over the records, for a body that is held and not just passing
_COHERENCE = 0.5  # the mean of exp(i angle) is this long only if the angle librates


class Capture(NamedTuple):
    """The planet's period over the body's is (p + q) / p, with p < 0, as in Beaugé et al."""

    p: int
    q: int
    kind: Literal["libration", "corotation"]

    def __str__(self) -> str:
        return f"{-self.p - self.q}/{-self.p}"


def critical_angles(data: "xarray.Dataset", p: int, q: int, planet: int = 1) -> tuple[Any, Any]:
    """qσ and qσ₁ of Eq. 7 of Beaugé et al. (1994), from −π to π. ``planet`` is an id."""
    of_planet = data.sel(particle=planet, drop=True)
    common = (p + q) * of_planet.mean_longitude - p * data.mean_longitude
    sigma, sigma_1 = (
        (common - q * each.periapse + np.pi) % (2 * np.pi) - np.pi for each in (data, of_planet)
    )
    return sigma, sigma_1


def find_resonance(data: "xarray.Dataset", body: int, planet: int = 1) -> Capture | None:
    """The resonance that holds a body over all the records given, which should be dozens or more.

    It is a libration if σ librates, and a corotation if σ₁ does too. Bodies are given by id.
    """
    pair = data[["a", "e", "periapse", "mean_longitude"]].sel(particle=[planet, body])
    ratio = pair.a.values[:, 1] / pair.a.values[:, 0]
    half = len(ratio) // 2
    if not half or not abs(ratio[half:].mean() / ratio[:half].mean() - 1) < _DRIFT / 2:
        return None
    for q in range(1, _MAX_ORDER + 1):
        for turns in range(q + 1, _MAX_TURNS + 1):
            nominal = (turns / (turns - q)) ** (2 / 3)
            if gcd(turns, q) == 1 and abs(ratio.mean() / nominal - 1) < _OFFSET:
                own, planets = (
                    _librates(each.sel(particle=body))
                    for each in critical_angles(pair, -turns, q, planet)
                )
                if own:
                    eccentric = pair.e.values[:, 0].mean() > 1e-6  # a circle has no periapse
                    return Capture(
                        -turns, q, "corotation" if planets and eccentric else "libration"
                    )
    return None


def trapped_eccentricity(period_ratio: float, alpha: float = 0.995) -> float:
    """Of a body that librates with a period of so many of a circular planet's, to order e².

    The planet gives energy and angular momentum in the ratio of its mean motion, so drag must take
    them in that ratio. ``alpha`` is the gas's speed over the Keplerian one.
    """
    damping = 5 * alpha / 16 + period_ratio * (1 / 2 + 3 * alpha / 16)
    return sqrt((period_ratio - 1) * (1 - alpha) / damping)


def _librates(angle: Any) -> bool:
    return bool(abs(np.exp(1j * angle.values).mean()) > _COHERENCE)

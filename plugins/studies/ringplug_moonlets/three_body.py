"""Rates of collision and capture from single encounters, in Hill's units (Eqs. 3.9 and 3.10)."""

from math import sqrt
from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import parameter
from ringplug_moonlets.encounters import CAPTURED, HIT, approaching, follow_all


class Rates(NamedTuple):
    """P_col and P_cap, with standard errors. Times n R_H² Ω, they are particles in unit time."""

    collision: float
    collision_error: float
    capture: float
    capture_error: float


class _Encounters(ringplug.Declared):
    radii: float = parameter(help="r̃_p", ge=1e-3, le=10)
    e: float = parameter(help="eccentricity", ge=0, le=30)
    i: float = parameter(help="inclination", ge=0, le=30)
    eps_n: float = parameter(help="restitution", ge=0, le=1)
    rayleigh: bool = parameter(help="whether e and i are rms values")
    orbits: int = parameter(help="how many are followed", ge=2, le=1_000_000)
    seed: int = parameter(help="of the orbits", ge=0)

    @classmethod
    def label(cls) -> str:
        return "three_body_rates"


def three_body_rates(
    radii: float,
    e: float,
    i: float,
    eps_n: float = 0.5,
    *,
    rayleigh: bool = True,
    orbits: int = 20_000,
    seed: int = 0,
) -> Rates:
    """Follow random orbits past a smooth sphere. 20,000 take about two seconds.

    ``radii`` is the sum of the two radii, and ``e`` and ``i`` are the relative orbit's a e and
    a i, all in mutual Hill radii. With ``rayleigh`` the last two are the rms of such distributions.
    """
    given = _Encounters(radii, e, i, eps_n, rayleigh, orbits, seed)
    random, count = np.random.default_rng(given.seed), given.orbits
    sizes = random.rayleigh(sqrt(0.5), (2, count)) if given.rayleigh else np.ones((2, count))
    sizes *= [[given.e], [given.i]]
    swing, tilt = sizes * np.exp(2j * np.pi * random.random((2, count)))
    widest = 2.5 + given.radii + 1.1 * sizes[0]  # of the orbits that can hit
    b = widest * np.sqrt(random.random(count))  # as they arrive: in proportion to b
    fates, _ = follow_all(*approaching(b, swing, tilt), given.radii, given.eps_n)
    hits, captures = (1.5 * widest**2 * (fates >= fate) for fate in (HIT, CAPTURED))
    root = sqrt(count)
    return Rates(
        *map(float, (hits.mean(), hits.std() / root, captures.mean(), captures.std() / root))
    )

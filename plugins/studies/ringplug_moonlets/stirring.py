"""The viscosity of a dilute ring from single encounters (Section 2.4, after Tanaka et al. 2003)."""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import Array, parameter
from ringplug_moonlets.encounters import approaching, epicycles, follow_all

_BATCHES = 8  # for the standard error
_TRIALS = 2  # small samples, which find about where the balance is
_BROADER = 1.3  # a sample's mean squares, over those that it is to be weighted to
_DISTANT = 6.0  # Hill radii outside the epicycle, beyond which an encounter is weak
_DISTANT_KICK = 6.718  # the eccentricity that a weak one leaves, times b²


class Viscosity(NamedTuple):
    """ν / τ R²Ω with its standard error, and the dispersions over RΩ."""

    coefficient: float
    error: float
    c_x: float
    c_z: float


class _Ring(ringplug.Declared):
    r_h: float = parameter(help="Hill ratio; above 1, pairs stick", ge=0.2, le=1)
    eps_n: float = parameter(
        help="restitution; above 0.6, the ring may heat for ever", ge=0, le=0.6
    )
    orbits: int = parameter(help="how many are followed", ge=4000, le=4_000_000)
    seed: int = parameter(help="of the orbits", ge=0)

    @classmethod
    def label(cls) -> str:
        return "three_body_viscosity"


class _Sample(NamedTuple):
    """Each array has a column for each encounter."""

    drawn_from: Array  # mean squares of e and i
    squares: Array  # of e and i, before it
    rates: Array  # of the change of those squares, and of dissipation

    def mean_rates(self, mean_squares: Array, among: Any) -> Array:
        """As if it had been drawn from other Rayleigh distributions."""
        steeper = 1 / mean_squares - 1 / self.drawn_from
        weights = np.exp(-steeper @ self.squares[:, among])
        return np.asarray(self.rates[:, among] @ weights / weights.sum())

    def balance(self, among: Any = slice(None)) -> Array:
        """The mean squares that encounters leave as they are."""
        from scipy.optimize import least_squares

        start = np.log(self.drawn_from / _BROADER)
        found = least_squares(
            lambda logarithms: self.mean_rates(np.exp(logarithms), among)[:2],
            start,
            bounds=(start - 1, start + 0.6),  # beyond which a few would have all the weight
        )
        return np.asarray(np.exp(found.x))


def three_body_viscosity(
    r_h: float, eps_n: float = 0.5, *, orbits: int = 200_000, seed: int = 0
) -> Viscosity:
    """Of a dilute ring of equal smooth spheres. 200,000 orbits take about twenty seconds.

    It finds the Rayleigh distributions of e and i that encounters leave unchanged, and the
    viscosity from the energy that their impacts then dissipate (Eq. 2.4).
    """
    ring = _Ring(r_h, eps_n, orbits, seed)
    random, hill = np.random.default_rng(ring.seed), 2 * ring.r_h
    mean_squares = np.array([4.0, 1.5]) * (3 / hill**2 + 1.2)
    for count in (*[ring.orbits // 10] * _TRIALS, ring.orbits):
        sample = _sample(ring, _BROADER * mean_squares, count // 2, random)
        mean_squares = sample.balance()
    batch = np.arange(sample.rates.shape[1]) // 2 % _BATCHES
    dissipation = [
        sample.mean_rates(sample.balance(among), among)[2]
        for among in (batch >= 0, *(batch != each for each in range(_BATCHES)))
    ]
    # Eq. 2.4, for n²/2 pairs of reduced mass m/2, with n = τ / πR².
    whole, *jackknife = np.multiply(dissipation, hill**4 / (9 * pi))
    # A pair's mean square is twice a particle's, which is twice that of its velocity.
    c_x, c_z = hill * np.sqrt(mean_squares) / 2
    return Viscosity(*map(float, (whole, np.std(jackknife) * sqrt(_BATCHES - 1), c_x, c_z)))


def _sample(ring: _Ring, mean_squares: Array, pairs: int, random: np.random.Generator) -> _Sample:
    """In pairs of opposite phase, in whose sum a weak kick's first order cancels."""
    sizes = np.sqrt(mean_squares[:, None] * random.exponential(size=(2, pairs)))
    swing, tilt = sizes * np.exp(2j * pi * random.random((2, pairs)))
    widest = np.repeat(_DISTANT + 1 / ring.r_h + 1.2 * sizes[0], 2)
    b = widest * np.repeat(np.sqrt((np.arange(pairs) + random.random(pairs)) / pairs), 2)
    places, velocities = approaching(b, np.outer(swing, [1, -1]).ravel(), np.repeat(tilt, 2))
    before = epicycles(places, velocities)
    _, losses = follow_all(places, velocities, 1 / ring.r_h, ring.eps_n)
    rates = 1.5 * widest**2 * np.vstack([epicycles(places, velocities) - before, losses])
    rates[0] += 1.5 * (_DISTANT_KICK / widest) ** 2
    return _Sample(mean_squares, before, rates)

"""The fit of a wave to one window of a profile, with errors that allow for correlated noise."""

from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ringplug import Array
from ringplug_observations.resonances import Site
from ringplug_observations.wave_model import BACKGROUND, LARGEST_SHIFT, Guess, wave

_LEAST_LENGTH = 2.0  # ξ_D
_BAND, _FEWEST_BINS = 0.35, 6  # either side of a frequency: a share of it, and at least


class Samples(NamedTuple):
    radius: Array
    distance: Array  # along the wave, ascending
    values: Array

    def where(self, chosen: Any) -> "Samples":
        return Samples(*(each[chosen] for each in self))


class Solution(NamedTuple):
    samples: Samples
    log_density: float
    shift: float  # km
    damping: float  # ξ_D⁻³
    covariance: Array  # of those three
    amplitude: complex  # over the background
    curve: Array
    significance: float
    reach: float  # the ξ up to which the wave is both in the window and undamped


def solve(site: Site, samples: Samples, guess: Guess, resolution: float) -> Solution:
    from scipy.optimize import least_squares

    first_scale, wanted = site.scale(guess.surface_density), samples.values
    across = np.interp(samples.distance, samples.distance[[0, -1]], [-1, 1])
    background = legendre.legvander(across, BACKGROUND - 1)
    # The wave is in proportion to the ring that carries it.
    trend = legendre.legval(across, legendre.legfit(across, wanted, 1))
    envelope = trend / trend.mean() if trend.min() > trend.max() / 4 else 1.0
    # In units that make the three of order one.
    units = np.array([0.05, 0.3 / first_scale, guess.length**-3])
    origin = np.array([np.log(guess.surface_density), 0, 0])

    def terms(scaled: Array) -> Array:
        log_density, shift, damping = origin + units * scaled
        scale = first_scale * np.exp((origin[0] - log_density) / 2)
        xi = (samples.distance - shift) * scale
        blur = np.sinc(np.maximum(xi, 0) * scale * resolution / (2 * np.pi))
        shape = wave(xi, damping) * blur * envelope
        return np.c_[background, shape.real, -shape.imag]

    def residuals(scaled: Array) -> Array:
        design = terms(scaled)
        return np.asarray(design @ np.linalg.lstsq(design, wanted)[0] - wanted) / (
            wanted.std() or 1
        )

    shifts = LARGEST_SHIFT / 0.3
    bounds = np.array([[-20, -shifts, 0], [20, shifts, (guess.length / _LEAST_LENGTH) ** 3]])
    start = np.clip([0, guess.shift / units[1], 1], *bounds)
    best = least_squares(residuals, start, bounds=bounds, max_nfev=40).x
    design = terms(best)
    linear = np.linalg.lstsq(design, wanted)[0]
    slopes = [(terms(best + step) - design) @ linear / 1e-6 for step in 1e-6 * np.eye(3)]
    jacobian = np.c_[np.transpose(slopes), design]
    noise = _noise(design @ linear - wanted, jacobian)
    amplitudes = linear[-2:]
    log_density, shift, damping = origin + units * best
    furthest = (samples.distance[-1] - shift) * site.scale(np.exp(log_density))
    return Solution(
        samples,
        log_density,
        shift,
        damping,
        _covariance(jacobian, noise.power)[:3, :3] * np.outer(units, units),
        complex(*amplitudes) / (wanted.mean() or np.nan),
        design @ linear,
        _significance(design, amplitudes, noise),
        min(furthest, 1.3 * max(damping, 1e-30) ** (-1 / 3)),
    )


class Noise(NamedTuple):
    """By frequency, from the residuals, which lack what the fit has taken up."""

    power: Array
    left: Array  # the share of each frequency that the fit has left
    band: tuple[Any, Any]  # from which to which its power is averaged

    def freedom(self, weights: Array) -> float:
        """Of a weighted sum of the powers, by Satterthwaite's rule."""
        shares, (low, high) = weights / np.maximum(_sums(self.left, self.band), 0.5), self.band
        steps = (np.bincount(ends, shares, len(shares) + 1) for ends in (low, high))
        parts = np.cumsum(np.subtract(*steps))[:-1] * self.power
        return float(2 * (parts @ self.left) ** 2 / (parts**2 @ self.left))


def _noise(residuals: Array, jacobian: Array) -> Noise:
    taken = (abs(np.fft.rfft(np.linalg.qr(jacobian)[0], axis=0, norm="ortho")) ** 2).sum(axis=1)
    bins = np.arange(len(taken))
    half = np.maximum(np.rint(_BAND * bins).astype(int), _FEWEST_BINS)
    band = np.maximum(bins - half, 0), np.minimum(bins + half + 1, len(bins))
    power = _sums(abs(np.fft.rfft(residuals, norm="ortho")) ** 2, band)
    return Noise(
        np.maximum(power / np.maximum(_sums(1 - taken, band), 0.5), 1e-60), 1 - taken, band
    )


def _sums(values: Any, band: tuple[Any, Any]) -> Array:
    total = np.r_[0, np.cumsum(values)]
    return np.asarray(total[band[1]] - total[band[0]])


def _significance(design: Array, amplitudes: Any, noise: Noise) -> float:
    """In standard deviations of a normal distribution, though the noise is itself uncertain."""
    ratio2 = amplitudes @ np.linalg.pinv(_covariance(design, noise.power)[-2:, -2:]) @ amplitudes
    freedom = noise.freedom((abs(np.fft.rfft(np.linalg.pinv(design)[-2:])) ** 2).sum(axis=0))
    return float(np.sqrt(freedom * np.log1p(ratio2 / freedom)))


def _covariance(jacobian: Array, spectrum: Array) -> Array:
    """Of least squares under stationary noise: J⁺ C J⁺ᵀ."""
    inverse = np.linalg.pinv(jacobian, 1e-12)
    coloured = np.fft.irfft(np.fft.rfft(inverse) * spectrum, len(jacobian))
    return np.asarray(coloured @ inverse.T)

"""The linear wave (Shu 1984), and the search for it in a profile.

    Δτ/τ = Re{A [1 − iξ exp(−iξ²/2) ∫ exp(iη²/2) dη]} exp(−(ξ/ξ_D)³)

The integral runs from −∞ to ξ, and the damping acts only at ξ > 0.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array

BACKGROUND = 5  # terms of its polynomial. With fewer, a hump in it would pull on the first crest
BEFORE = 3.0  # in ξ, from where a window begins
REACH = 1.6  # in ξ_D, where under 2% of the wave is left
LARGEST_SHIFT = 3.0  # of the resonance, in ξ
# ξ from one sample to the next, for the waves that are searched: five decades of surface density.
_FINENESS = np.geomspace(0.7, 0.7 / 300, 600)
LENGTHS = (4.0, 6.0, 9.0, 13.0, 19.0)  # ξ_D of the templates
_STEP = 0.05  # in ξ
_LAGS = np.arange(-25, 26) * 2
_FEWEST = 12  # samples


class Guess(NamedTuple):
    surface_density: float
    shift: float  # of the resonance along the wave, in km
    length: float  # ξ_D


def wave(xi: Array, damping: float) -> Any:
    from scipy.special import wofz

    # The integral times the exponential is Faddeeva's function, which has no cancellation.
    shape = 1 - 1j * xi * np.sqrt(0.5j * np.pi) * wofz(-xi * np.sqrt(0.5j))
    return shape * np.exp(-damping * np.maximum(xi, 0) ** 3)


def guesses(
    distance: Array, values: Array, unit_scale: float, lengths: Sequence[float]
) -> list[Guess]:
    """For each template, the density and shift at which it explains most of the variance.

    ``unit_scale`` is ξ for each km, at a surface density of 1.
    """
    scales = _FINENESS / max(np.median(np.diff(np.unique(distance))), np.ptp(distance) / 1e5)
    first, last = -BEFORE + _LAGS[0] * _STEP, REACH * LENGTHS[-1] + _LAGS[-1] * _STEP
    edges = np.arange(first - _STEP / 2, last + 2 * _STEP, _STEP) / scales[:, None]
    # Means over the bins, from the integral. Beyond the profile, its mean near that end goes on.
    cells = np.r_[distance[0], (distance[1:] + distance[:-1]) / 2, distance[-1]]
    values = values - values.mean()
    integral = np.interp(edges, cells, np.r_[0, np.cumsum(values * np.diff(cells))])
    integral += np.minimum(edges - cells[0], 0) * values[:_FEWEST].mean()
    integral += np.maximum(edges - cells[-1], 0) * values[-_FEWEST:].mean()
    binned, samples = np.diff(integral) / np.diff(edges), np.searchsorted(distance, edges)
    found = []
    for length in lengths:
        basis, scores = _basis(length), []
        for start in _LAGS - _LAGS[0]:
            own = binned[:, start : start + len(basis)]
            parts = (own @ basis) ** 2
            varying = (own**2).sum(axis=1) - parts[:, :BACKGROUND].sum(axis=1)
            count = samples[:, start + len(basis)] - samples[:, start + int(BEFORE / _STEP)]
            resolved = (count >= max(_FEWEST, length**2 / 2)) & (varying > 0)
            scores.append(
                resolved * parts[:, BACKGROUND:].sum(axis=1) / np.where(resolved, varying, 1)
            )
        lag, row = np.unravel_index(np.argmax(scores), np.shape(scores))
        if scores[lag][row] > 0:
            found.append(
                Guess((unit_scale / scales[row]) ** 2, _LAGS[lag] * _STEP / scales[row], length)
            )
    return found


@cache
def _basis(length: float) -> Array:
    """Orthonormal: those of a smooth background, and two for the wave's phase."""
    xi = np.arange(-BEFORE, REACH * length, _STEP)
    shape = wave(xi, length**-3)
    return np.asarray(np.linalg.qr(np.c_[np.vander(xi, BACKGROUND), shape.real, shape.imag])[0])

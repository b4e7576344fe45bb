"""Laplace coefficients."""

from typing import Any

import numpy as np

_MANY_ARMS = 100  # beyond which scipy's hypergeometric function overflows


def laplace_coefficient(s: float, m: int, alpha: Any, derivative: int = 0) -> Any:
    """Return b = (1/π) ∮ cos mθ (1 − 2α cos θ + α²)^−s dθ, or a derivative in α, for α ≠ 1."""
    from scipy.special import binom, hyp2f1

    m, alpha = abs(m), np.asarray(alpha, dtype=float)
    if derivative:
        below, same, above = (
            laplace_coefficient(s + 1, each, alpha, derivative - 1) for each in (m - 1, m, m + 1)
        )
        rest = laplace_coefficient(s + 1, m, alpha, derivative - 2) if derivative > 1 else 0.0
        return s * (below - 2 * alpha * same + above - 2 * (derivative - 1) * rest)
    outer = np.maximum(alpha, 1.0)
    ratio = np.minimum(alpha, 1.0) / outer
    series = (hyp2f1 if m <= _MANY_ARMS else np.vectorize(_sum_series))(s, s + m, m + 1, ratio**2)
    return 2 * binom(s + m - 1, m) * ratio**m * series / outer ** (2 * s)


def _sum_series(a: float, b: float, c: float, z: float) -> float:
    """Sum the hypergeometric series term by term, or return NaN if that would take too many."""
    if z > 1 - 1e-5:
        return np.nan
    n = np.arange(60 / (1 - z))
    return float(1 + np.cumprod((a + n) * (b + n) / ((c + n) * (1 + n)) * z).sum())

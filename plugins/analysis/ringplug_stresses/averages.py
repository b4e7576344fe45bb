"""Means over time, with error bars."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_BLOCKS = 8


class Average(NamedTuple):
    """A mean and its standard error."""

    value: float
    error: float


def time_average(series: ArrayLike) -> Average:
    """Return the mean of evenly spaced records, and its standard error from eight blocks of them.

    The error is right if a block is longer than the series remembers: a few orbits for wakes,
    and a few collision times for a dilute ring. With one record it is NaN.
    """
    values = np.asarray(series, dtype=float)
    if len(values) < 2:
        return Average(float(values[0]) if len(values) else np.nan, np.nan)
    means = [block.mean() for block in np.array_split(values, min(_BLOCKS, len(values)))]
    return Average(float(values.mean()), float(np.std(means, ddof=1) / np.sqrt(len(means))))

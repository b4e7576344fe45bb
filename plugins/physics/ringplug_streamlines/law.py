"""How a viscosity changes with the surface density."""

from collections.abc import Callable, Sequence
from math import exp, log
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, SetupError, jit

_RANGE, _SAMPLES = 1e4, 2001  # of a function, either way from the ring's mean


class Law(NamedTuple):
    """The logarithms of surface densities and of the factors there, with power laws between."""

    densities: Array
    factors: Array


def tabulated(law: Sequence[float] | Callable[[float], float], densities: Any, mean: float) -> Law:
    if callable(law):
        densities = mean * np.geomspace(1 / _RANGE, _RANGE, _SAMPLES)
        law = [law(each) for each in densities.tolist()]
        if not (np.isfinite(law) & (np.array(law) > 0)).all():
            raise SetupError(
                "StreamlineViscosity: its law must be a positive number at any surface density "
                f"within a factor of {_RANGE:,.0f} of the mean, which is {mean:.3g}."
            )
    return Law(np.log(densities), np.log(law))


@jit
def factor_at(law: Law, density: float) -> float:
    """Beyond the table's ends, its first and last power laws go on."""
    x, y, at = law.densities, law.factors, log(density)
    k = min(max(int(np.searchsorted(x, at)), 1), len(x) - 1)
    return exp(y[k] + (at - x[k]) * (y[k] - y[k - 1]) / (x[k] - x[k - 1]))

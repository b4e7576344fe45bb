"""The sizes of particles."""

from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, Call, jit


class PowerLaw(NamedTuple):
    """Radii with n(R) ∝ R^−exponent between two limits (Eq. D1 of Yasui 2014)."""

    smallest: float
    largest: float
    exponent: float


@jit
def radius_at(law: PowerLaw, quantile: Any) -> Any:
    """Return the radius that this share of all the particles is below."""
    ratio, power = law.largest / law.smallest, 1 - law.exponent
    if abs(power) < 1e-9:
        return law.smallest * ratio**quantile
    return law.smallest * (1 + quantile * (ratio**power - 1)) ** (1 / power)


def power_law_radii(count: int, smallest: float, largest: float, exponent: float) -> Array:
    """Return radii at even quantiles of a `PowerLaw`, from the largest down."""
    quantiles = (np.arange(count)[::-1] + 0.5) / count
    law = PowerLaw(smallest, largest, exponent)
    return np.asarray(Call(radius_at).interpreted().kernel(law, quantiles))

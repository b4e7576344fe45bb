"""What the forces on dust ask of the simulation and of each grain."""

from typing import Any

import numpy as np

from ringplug import Context, Dimension, SetupError, jit
from ringplug_material import Material, size_and_density


def from_si(context: Context, value: float, dimension: Dimension) -> float:
    """Return a constant of nature in the simulation's units, or refuse one that has none."""
    if not context.sim.units["length"]:
        raise SetupError(
            f"{context.plugin.title} needs to know the simulation's units. Set sim.units before "
            "adding particles."
        )
    return float(
        context.convert("a constant", f"{value!r} {dimension.spelt('m', 's', 'kg')}", dimension)
    )


@jit
def lightness(material: Material, particle: Any, index: Any, power: int) -> float:
    """Return 1 / ρ s^power, which is 0 for a point with a mass, and NaN if either is not known."""
    size, density = size_and_density(material, particle, index)
    return 0.0 if density == np.inf else 1 / (density * size**power)


@jit
def require_size(total: float) -> None:
    """Refuse a sum over grains that one without a size has spoilt."""
    if np.isnan(total):
        raise SetupError(
            "a particle without mass has no size or no density. If it is a larger body, give it a "
            "mass. For grains, attach Grains(radius=, density=), "
            "or fill in the fields grain_radius and grain_density"
        )

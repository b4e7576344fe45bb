"""How many real grains each particle stands for, and how much light they stop."""

import numpy as np

from ringplug import Array, Context, Field

WEIGHT = Field("grain_weight", 1.0, help="how many real grains it stands for")


def weights_of(context: Context) -> Array | None:
    """Return each particle's weight, or None if the model has no such field."""
    if WEIGHT.name not in context.fields:
        return None
    return np.nan_to_num(context.fields[WEIGHT.name], nan=1.0)


def cross_sections_of(context: Context) -> Array:
    """Return π s² of all that each particle stands for. One with no r has its grain_radius."""
    radii, weights = context.particles.r, weights_of(context)
    if "grain_radius" in context.fields:
        radii = np.where(radii + context.particles.m > 0, radii, context.fields["grain_radius"])
    return np.asarray(np.pi * np.nan_to_num(radii) ** 2 * (1.0 if weights is None else weights))

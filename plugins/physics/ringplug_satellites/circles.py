"""The radius of a circular orbit about an oblate planet, from what else is known of it."""

from typing import Any

from ringplug_oblateness import Shape

_ITERATIONS = 16  # each gains a factor of about J2 (R/r)²


def radius_of_period(shape: Shape, gm: Any, mean_motion: Any) -> Any:
    """Return the radius of the circle that has this mean motion, in the equator of a shape."""
    radius = (gm / mean_motion**2) ** (1 / 3)
    for _ in range(_ITERATIONS):
        radius = radius * (shape.frequencies(gm, radius).omega / mean_motion) ** (2 / 3)
    return radius


def extra_pull(shape: Shape, radius: Any) -> Any:
    """Return the planet's pull in its equator, over a sphere's."""
    return shape.frequencies(1.0, radius).omega ** 2 * radius**3

"""Sizes for spheres, and places for them where none overlap."""

from ringplug_placing.places import layer_thickness, scatter, scatter_in_layer
from ringplug_placing.sizes import PowerLaw, power_law_radii, radius_at

__all__ = [
    "PowerLaw",
    "layer_thickness",
    "power_law_radii",
    "radius_at",
    "scatter",
    "scatter_in_layer",
]

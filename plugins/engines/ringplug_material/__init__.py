"""What the particles are made of: their sizes and densities, also where they have no mass."""

import ringplug
from ringplug_material.grains import Grains, Material, material_of, size_and_density
from ringplug_material.weights import WEIGHT, cross_sections_of, weights_of

__all__ = [
    "WEIGHT",
    "Grains",
    "Material",
    "cross_sections_of",
    "material_of",
    "size_and_density",
    "weights_of",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Grains]

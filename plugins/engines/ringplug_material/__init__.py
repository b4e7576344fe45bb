"""What the particles are made of: their sizes and densities, also where they have no mass."""

import ringplug
from ringplug_material.grains import Grains, Material, material_of, size_and_density

__all__ = ["Grains", "Material", "material_of", "size_and_density"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Grains]

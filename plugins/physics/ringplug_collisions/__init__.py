"""Spheres that bounce: hard ones in an instant, and soft ones over many steps."""

import ringplug
from ringplug_collisions import choice
from ringplug_collisions.hard_spheres import HardSpheres
from ringplug_collisions.soft.plugin import SoftSpheres
from ringplug_collisions.soft.stiffness import soft_spheres_for
from ringplug_collisions.spheres import MOMENT_OF_INERTIA, Spheres
from ringplug_spaces import YASUI_2014

__all__ = [
    "MOMENT_OF_INERTIA",
    "YASUI_2014",
    "HardSpheres",
    "SoftSpheres",
    "Spheres",
    "choice",
    "soft_spheres_for",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [HardSpheres, SoftSpheres]

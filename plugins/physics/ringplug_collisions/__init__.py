"""Spheres that bounce: hard ones in an instant, and soft ones over many steps."""

import ringplug
from ringplug_collisions import choice
from ringplug_collisions.hard_spheres import HardSpheres
from ringplug_collisions.soft.law import ContactLaw, Response, Touch, spring
from ringplug_collisions.soft.laws import HertzLaw, JKRLaw, LinearLaw
from ringplug_collisions.soft.plugin import SoftSpheres
from ringplug_collisions.soft.stiffness import soft_spheres_for
from ringplug_collisions.spheres import MOMENT_OF_INERTIA, Spheres
from ringplug_spaces import YASUI_2014

__all__ = [
    "MOMENT_OF_INERTIA",
    "YASUI_2014",
    "ContactLaw",
    "HardSpheres",
    "HertzLaw",
    "JKRLaw",
    "LinearLaw",
    "Response",
    "SoftSpheres",
    "Spheres",
    "Touch",
    "choice",
    "soft_spheres_for",
    "spring",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [HardSpheres, SoftSpheres, LinearLaw, HertzLaw, JKRLaw]

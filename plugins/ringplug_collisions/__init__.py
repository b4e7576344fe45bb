"""Bouncing collisions."""

import ringplug
from ringplug_collisions.hard_spheres import HardSpheres
from ringplug_collisions.impact import MOMENT_OF_INERTIA
from ringplug_collisions.references import YASUI_2014

__all__ = ["MOMENT_OF_INERTIA", "YASUI_2014", "HardSpheres"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [HardSpheres]

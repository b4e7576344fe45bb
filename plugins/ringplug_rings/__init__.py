"""Whole rings of spheres about any body."""

import ringplug
from ringplug_rings.builder import add_ring
from ringplug_rings.epicycles import epicycles_of
from ringplug_rings.profiles import RadialProfiles

__all__ = ["RadialProfiles", "add_ring", "epicycles_of"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [RadialProfiles]

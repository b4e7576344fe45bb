"""Which spheres touch, and the bound clumps that they form."""

import ringplug
from ringplug_clumps.clumps import Clump, Clumps, clump_of, clumps_of
from ringplug_clumps.groups import groups_of, touching_now

__all__ = ["Clump", "Clumps", "clump_of", "clumps_of", "groups_of", "touching_now"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Clumps]

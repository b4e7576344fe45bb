"""Which spheres touch, the bound clumps that they form, and pairs that orbit each other."""

import ringplug
from ringplug_clumps.clumps import Clump, Clumps, clump_of, clumps_of
from ringplug_clumps.groups import groups_of, touching_now
from ringplug_clumps.pairs import BoundPair, BoundPairs, bound_pairs_of

__all__ = [
    "BoundPair",
    "BoundPairs",
    "Clump",
    "Clumps",
    "bound_pairs_of",
    "clump_of",
    "clumps_of",
    "groups_of",
    "touching_now",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Clumps, BoundPairs]

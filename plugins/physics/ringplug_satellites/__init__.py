"""Moons that follow given orbits, and the forcing that they accumulate."""

import ringplug
from ringplug_satellites.circles import radius_of_period
from ringplug_satellites.forcing import MAX_RADII, AccumulatedForcing
from ringplug_satellites.prescribed import PrescribedMoons

__all__ = ["MAX_RADII", "AccumulatedForcing", "PrescribedMoons", "radius_of_period"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [PrescribedMoons, AccumulatedForcing]

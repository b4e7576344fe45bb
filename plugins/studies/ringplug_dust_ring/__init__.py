"""Saturn's E ring: grains from Enceladus, under sunlight and in the planet's magnetic field."""

import ringplug
from ringplug_dust_ring.dust_ring import DustRing

__all__ = ["DustRing"]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [DustRing]

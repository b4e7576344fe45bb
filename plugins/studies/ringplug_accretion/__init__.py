"""Moons from discs, and binaries from clouds of pebbles."""

import ringplug
from ringplug_accretion.moon_disc import MoonDisc
from ringplug_accretion.pebble_cloud import PebbleCloud

__all__ = ["MoonDisc", "PebbleCloud"]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [MoonDisc, PebbleCloud]

"""Spinning bodies that are not round, and their rings."""

import ringplug
from ringplug_small_bodies.presets import CHARIKLO, HAUMEA, QUAOAR, SmallBody
from ringplug_small_bodies.rotating import RotatingBody
from ringplug_small_bodies.small_body_ring import SmallBodyRing

__all__ = ["CHARIKLO", "HAUMEA", "QUAOAR", "RotatingBody", "SmallBody", "SmallBodyRing"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [RotatingBody]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [SmallBodyRing]

"""The rings of Chariklo, Haumea and Quaoar."""

import ringplug
from ringplug_oblateness import RotatingBody
from ringplug_small_bodies.presets import CHARIKLO, HAUMEA, QUAOAR, SmallBody
from ringplug_small_bodies.small_body_ring import SmallBodyRing

__all__ = ["CHARIKLO", "HAUMEA", "QUAOAR", "RotatingBody", "SmallBody", "SmallBodyRing"]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [SmallBodyRing]

"""Rubble piles: bodies of soft spheres that gravity and friction hold together."""

import ringplug
from ringplug_clumps import Clump, Clumps, clumps_of
from ringplug_rubble import theory
from ringplug_rubble.pile import add_pile
from ringplug_rubble.shear_cell import friction_angle
from ringplug_rubble.spin_up import SpinUp
from ringplug_rubble.tidal_encounter import TidalEncounter
from ringplug_rubble.torque import SpinRamp

__all__ = [
    "Clump",
    "Clumps",
    "SpinRamp",
    "SpinUp",
    "TidalEncounter",
    "add_pile",
    "clumps_of",
    "friction_angle",
    "theory",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [SpinRamp]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [SpinUp, TidalEncounter]

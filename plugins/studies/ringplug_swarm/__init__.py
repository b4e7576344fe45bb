"""Swarms of planetesimals about a star."""

import ringplug
from ringplug_integrators import Hybrid
from ringplug_spaces import RemoveDistant
from ringplug_swarm.annulus import add_annulus
from ringplug_swarm.census import SwarmCensus
from ringplug_swarm.core_formation import CoreFormation
from ringplug_swarm.figures import histograms_figure
from ringplug_swarm.pebbles import PebbleAccretion, accreted_share
from ringplug_swarm.resonance import Capture, critical_angles, find_resonance, trapped_eccentricity
from ringplug_swarm.runaway import Runaway
from ringplug_swarm.solar_system import JUPITER_A
from ringplug_swarm.trapping import Trapping

__all__ = [
    "JUPITER_A",
    "Capture",
    "CoreFormation",
    "Hybrid",
    "PebbleAccretion",
    "RemoveDistant",
    "Runaway",
    "SwarmCensus",
    "Trapping",
    "accreted_share",
    "add_annulus",
    "critical_angles",
    "find_resonance",
    "histograms_figure",
    "trapped_eccentricity",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [SwarmCensus]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Trapping, CoreFormation, Runaway, PebbleAccretion]

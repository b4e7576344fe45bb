"""Ring particles that gather on an embedded moonlet."""

import ringplug
from ringplug_gravity import CellGravity
from ringplug_moonlets import theory
from ringplug_moonlets.aggregate import Aggregate, members_of
from ringplug_moonlets.builder import add_open_cell
from ringplug_moonlets.impacts import Impacts
from ringplug_moonlets.moonlet import Moonlet
from ringplug_moonlets.stirring import Viscosity, three_body_viscosity
from ringplug_moonlets.three_body import Rates, three_body_rates
from ringplug_spaces import MoonletFrame, OpenCell

__all__ = [
    "Aggregate",
    "CellGravity",
    "Impacts",
    "Moonlet",
    "MoonletFrame",
    "OpenCell",
    "Rates",
    "Viscosity",
    "add_open_cell",
    "members_of",
    "theory",
    "three_body_rates",
    "three_body_viscosity",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Aggregate, Impacts]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Moonlet]

"""Dense rings in the shearing sheet."""

import ringplug
from ringplug_gravity import SheetGravity
from ringplug_neighbours import CellSearch
from ringplug_sheet import theory
from ringplug_sheet.averages import Average, time_average
from ringplug_sheet.builder import add_physical_sheet, add_sheet
from ringplug_sheet.flux import PhaseFlux
from ringplug_sheet.overstability import Overstability
from ringplug_sheet.saturn import AtSaturn
from ringplug_sheet.sheet import Sheet
from ringplug_sheet.statistics import SheetStatistics
from ringplug_sheet.waves import RadialWaves

__all__ = [
    "AtSaturn",
    "Average",
    "CellSearch",
    "Overstability",
    "PhaseFlux",
    "RadialWaves",
    "Sheet",
    "SheetGravity",
    "SheetStatistics",
    "add_physical_sheet",
    "add_sheet",
    "theory",
    "time_average",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [SheetStatistics, PhaseFlux, RadialWaves]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Sheet, Overstability]

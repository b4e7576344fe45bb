"""Dense rings in the shearing sheet."""

import ringplug
from ringplug_gravity import SheetGravity
from ringplug_neighbours import CellSearch
from ringplug_planets import AtSaturn
from ringplug_sheet import theory
from ringplug_sheet.builder import add_physical_sheet, add_sheet
from ringplug_sheet.overstability import Overstability
from ringplug_sheet.sheet import Sheet
from ringplug_stresses import Average, PhaseFlux, RadialWaves, SheetStatistics, time_average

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
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Sheet, Overstability]

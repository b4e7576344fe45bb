"""The viscosity, dispersions, fluxes and waves of a sheared box."""

import ringplug
from ringplug_stresses.averages import Average, time_average
from ringplug_stresses.flux import PhaseFlux
from ringplug_stresses.statistics import SheetStatistics
from ringplug_stresses.toomre import toomre_q
from ringplug_stresses.waves import RadialWaves

__all__ = ["Average", "PhaseFlux", "RadialWaves", "SheetStatistics", "time_average", "toomre_q"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [SheetStatistics, PhaseFlux, RadialWaves]

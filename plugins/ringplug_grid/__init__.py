"""A patch of ring as a fluid on a grid: the wakes of embedded moons, and propellers."""

import ringplug
from ringplug_grid.daphnis import Daphnis
from ringplug_grid.grid import FluidGrid
from ringplug_grid.maps import deposit, fluid_of, set_fluid
from ringplug_grid.propeller import Propeller

__all__ = ["Daphnis", "FluidGrid", "Propeller", "deposit", "fluid_of", "set_fluid"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [FluidGrid]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Daphnis, Propeller]

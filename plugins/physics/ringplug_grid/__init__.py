"""A patch of ring as a fluid on a grid."""

from importlib import import_module
from typing import Any

import ringplug
from ringplug_grid.grid import Flow, FluidGrid
from ringplug_grid.maps import deposit, fluid_of, set_fluid
from ringplug_grid.mesh import SHEAR

__all__ = ["SHEAR", "Daphnis", "Flow", "FluidGrid", "Propeller", "deposit", "fluid_of", "set_fluid"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [FluidGrid]


def __getattr__(name: str) -> Any:
    """Find what was released in this package, and has since moved up to its own layer."""
    if name in ("Daphnis", "Propeller"):
        return getattr(import_module("ringplug_propellers"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

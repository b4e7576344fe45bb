"""Gas drag."""

import ringplug
from ringplug_drag.force import DragForce
from ringplug_drag.references import BEAUGE_1994
from ringplug_drag.stokes import GAS_CONSTANT_CGS, StokesDrag

__all__ = ["BEAUGE_1994", "GAS_CONSTANT_CGS", "DragForce", "StokesDrag"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [StokesDrag]

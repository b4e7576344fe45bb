"""Narrow eccentric ringlets: those of Hahn et al. (2025), and real ones."""

import ringplug
from ringplug_ringlets.libration import Libration
from ringplug_ringlets.ringlet import Ringlet

__all__ = ["Libration", "Ringlet"]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Libration, Ringlet]

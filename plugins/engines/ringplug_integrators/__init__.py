"""Integrators for bodies about a central one, beside those of REBOUND."""

import ringplug
from ringplug_integrators.encke import Encke
from ringplug_integrators.hybrid.far_field import EMBRYO
from ringplug_integrators.hybrid.plugin import Hybrid
from ringplug_integrators.references import JAYAGODA_2022
from ringplug_integrators.textbook import Euler, VelocityVerlet
from ringplug_integrators.wisdom_holman import WisdomHolman

__all__ = ["EMBRYO", "JAYAGODA_2022", "Encke", "Euler", "Hybrid", "VelocityVerlet", "WisdomHolman"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Euler, VelocityVerlet, Encke, WisdomHolman, Hybrid]

"""The wakes of embedded moons, and propellers, on a fluid grid."""

import ringplug
from ringplug_propellers.daphnis import Daphnis
from ringplug_propellers.propeller import Propeller

__all__ = ["Daphnis", "Propeller"]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Daphnis, Propeller]

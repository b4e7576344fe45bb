"""Collisions that merge, erode and shatter bodies."""

import ringplug
from ringplug_fragmentation.beauge import BeaugeAarseth
from ringplug_fragmentation.impact import PASS, Impact, Result
from ringplug_fragmentation.leinhardt import LeinhardtStewart
from ringplug_fragmentation.rules import CustomOutcome, Merge

__all__ = [
    "PASS",
    "BeaugeAarseth",
    "CustomOutcome",
    "Impact",
    "LeinhardtStewart",
    "Merge",
    "Result",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Merge, BeaugeAarseth, LeinhardtStewart, CustomOutcome]

"""Dust: where it comes from, and the light and the magnetic field that push it."""

import ringplug
from ringplug_dust.ageing import RemoveOld
from ringplug_dust.lorentz import Lorentz
from ringplug_dust.radiation import Radiation
from ringplug_dust.source import Source

__all__ = ["Lorentz", "Radiation", "RemoveOld", "Source"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Radiation, Lorentz, Source, RemoveOld]

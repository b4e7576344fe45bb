"""A disc of gas, and what it does to the bodies in it."""

import ringplug
from ringplug_gas.disc import GasDisc
from ringplug_gas.drag import GasDrag
from ringplug_gas.gas import Gas, GasState, Probe, gas_at, gas_now, gas_of
from ringplug_gas.tides import DiscTides

__all__ = [
    "DiscTides",
    "Gas",
    "GasDisc",
    "GasDrag",
    "GasState",
    "Probe",
    "gas_at",
    "gas_now",
    "gas_of",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [GasDisc, GasDrag, DiscTides]

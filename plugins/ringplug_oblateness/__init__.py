"""The zonal gravity of an oblate planet."""

import ringplug
from ringplug_oblateness.harmonics import (
    Frequencies,
    Harmonics,
    Oblateness,
    absorbable_shape,
    equator_of,
    zonal_pull,
)

__all__ = ["Frequencies", "Harmonics", "Oblateness", "absorbable_shape", "equator_of", "zonal_pull"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Oblateness]

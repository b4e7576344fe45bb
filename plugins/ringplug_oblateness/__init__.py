"""The zonal gravity of an oblate planet."""

import ringplug
from ringplug_oblateness.harmonics import (
    Harmonics,
    Oblateness,
    absorbable_shape,
    equator_of,
    shape_of,
    zonal_pull,
)
from ringplug_oblateness.shape import Frequencies, Shape

__all__ = [
    "Frequencies",
    "Harmonics",
    "Oblateness",
    "Shape",
    "absorbable_shape",
    "equator_of",
    "shape_of",
    "zonal_pull",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Oblateness]

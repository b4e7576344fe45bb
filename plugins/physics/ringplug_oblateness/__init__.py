"""The gravity of a body's figure: an oblate planet, or a spinning ellipsoid."""

import ringplug
from ringplug import Frequencies
from ringplug_oblateness.harmonics import (
    Oblateness,
    absorbable_shape,
    equator_of,
    expect_shape,
    harmonics_near,
    shape_of,
)
from ringplug_oblateness.references import SALO_2026
from ringplug_oblateness.shape import Shape
from ringplug_oblateness.spinning.plugin import RotatingBody
from ringplug_orbits import Harmonics, zonal_pull

__all__ = [
    "SALO_2026",
    "Frequencies",
    "Harmonics",
    "Oblateness",
    "RotatingBody",
    "Shape",
    "absorbable_shape",
    "equator_of",
    "expect_shape",
    "harmonics_near",
    "shape_of",
    "zonal_pull",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [Oblateness, RotatingBody]

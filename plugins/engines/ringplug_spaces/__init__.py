"""The images of a box, and the boundaries that REBOUND does not have."""

import ringplug
from ringplug_spaces.census import EventLog
from ringplug_spaces.continuum import Continuum, RadialCut
from ringplug_spaces.distant import RemoveDistant, RemoveLanded
from ringplug_spaces.eccentric import EccentricBox
from ringplug_spaces.ends import Cut, missing_pull
from ringplug_spaces.frame import HeldMoonlet, MoonletFrame, require_moonlet
from ringplug_spaces.images import (
    Folding,
    Images,
    across_images,
    flow_at,
    folded,
    folding_of,
    images_at,
    images_now,
    is_within,
    nearest_image,
    slid_by,
    wrap_into_box,
    wrapped,
)
from ringplug_spaces.open_cell import OpenCell
from ringplug_spaces.references import YASUI_2014

__all__ = [
    "YASUI_2014",
    "Continuum",
    "Cut",
    "EccentricBox",
    "EventLog",
    "Folding",
    "HeldMoonlet",
    "Images",
    "MoonletFrame",
    "OpenCell",
    "RadialCut",
    "RemoveDistant",
    "RemoveLanded",
    "across_images",
    "flow_at",
    "folded",
    "folding_of",
    "images_at",
    "images_now",
    "is_within",
    "missing_pull",
    "nearest_image",
    "require_moonlet",
    "slid_by",
    "wrap_into_box",
    "wrapped",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [EccentricBox, OpenCell, MoonletFrame, RemoveDistant, RemoveLanded, EventLog]

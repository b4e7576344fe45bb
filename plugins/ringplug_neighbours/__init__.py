"""Which particles are near each other, in any geometry."""

import ringplug
from ringplug_neighbours.bins import Bins, Grid, new_bins, sort_sheet
from ringplug_neighbours.contacts import CellSearch
from ringplug_neighbours.eccentric import EccentricBox
from ringplug_neighbours.geometry import (
    Folding,
    Geometry,
    Images,
    flow_at,
    folded,
    folding_of,
    geometry_of,
    images_at,
    images_now,
    sheet_geometry_of,
    wrapped,
)
from ringplug_neighbours.pairs import (
    Neighbours,
    new_neighbours,
    pairs_now,
    pairs_within,
    separation,
)

__all__ = [
    "Bins",
    "CellSearch",
    "EccentricBox",
    "Folding",
    "Geometry",
    "Grid",
    "Images",
    "Neighbours",
    "flow_at",
    "folded",
    "folding_of",
    "geometry_of",
    "images_at",
    "images_now",
    "new_bins",
    "new_neighbours",
    "pairs_now",
    "pairs_within",
    "separation",
    "sheet_geometry_of",
    "sort_sheet",
    "wrapped",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [CellSearch, EccentricBox]

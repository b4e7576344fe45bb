"""Which particles are near each other, in any geometry."""

import ringplug
from ringplug_neighbours.bins import Bins, Grid, new_bins, sort_sheet
from ringplug_neighbours.contacts import CellSearch
from ringplug_neighbours.geometry import Geometry, geometry_of, sheet_geometry_of
from ringplug_neighbours.pairs import (
    Neighbours,
    new_neighbours,
    pairs_now,
    pairs_within,
    separation,
)
from ringplug_spaces import (
    EccentricBox,
    Folding,
    Images,
    flow_at,
    folded,
    folding_of,
    images_at,
    images_now,
    wrapped,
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
    return [CellSearch]

"""Which particles are near each other, in any geometry."""

import ringplug
from ringplug_neighbours.bins import Bins, Grid, new_bins, sort_sheet
from ringplug_neighbours.contacts import CellSearch
from ringplug_neighbours.finder import Finder, candidates, new_finder
from ringplug_neighbours.geometry import Geometry, geometry_of, sheet_geometry_of
from ringplug_neighbours.listing import Listed, has_strayed, note_listing, strain_since
from ringplug_neighbours.pairs import (
    Neighbours,
    new_neighbours,
    pairs_now,
    pairs_within,
    separation,
)
from ringplug_neighbours.sorting import Sorter, new_sorter, sort_words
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
    "Finder",
    "Folding",
    "Geometry",
    "Grid",
    "Images",
    "Listed",
    "Neighbours",
    "Sorter",
    "candidates",
    "flow_at",
    "folded",
    "folding_of",
    "geometry_of",
    "has_strayed",
    "images_at",
    "images_now",
    "new_bins",
    "new_finder",
    "new_neighbours",
    "new_sorter",
    "note_listing",
    "pairs_now",
    "pairs_within",
    "separation",
    "sheet_geometry_of",
    "sort_sheet",
    "sort_words",
    "strain_since",
    "wrapped",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [CellSearch]

"""A ring that is not made of spheres, as an observer meets it."""

from collections.abc import Callable
from typing import NamedTuple

from ringplug import Array


class RadialCut(NamedTuple):
    """The surface density between some radii, at one longitude."""

    edges: Array
    density: Array
    mean: float  # over all longitudes
    clear_beyond: bool  # whether the ring ends at the outermost edges
    heights: Array | None = None  # of the edges, if the ring is warped


class Continuum(NamedTuple):
    """The fact that the ring is a continuum, such as streamlines or a fluid on a grid.

    ``cut(longitude, distance)`` gives a `RadialCut`. The distance is that of a local frame from its
    planet, for one that does not know it.
    """

    cut: Callable[[float, float], RadialCut]

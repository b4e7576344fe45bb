"""Piles and their fragments, drawn at their true size."""

from typing import Any

import numpy as np

from ringplug import Array


def draw_grains(axes: Any, places: Array, radii: Array, colours: Any) -> None:
    """Along the first two coordinates, with those highest in the third on top."""
    from matplotlib.collections import EllipseCollection

    order = np.argsort(places[:, 2])
    sizes = 2 * radii[order]
    discs = EllipseCollection(
        sizes, sizes, 0, units="xy", offsets=places[order, :2], offset_transform=axes.transData
    )
    colours = np.asarray(colours)[order]
    discs.set(facecolor=colours, edgecolor=colours * [0.5, 0.5, 0.5, 1], linewidth=0.3)
    axes.add_collection(discs)
    axes.set(aspect="equal")

"""Random sizes, and random places where spheres of those sizes do not overlap."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ringplug import Array

_PACKING = 0.25  # of a layer; random placing jams at 0.38


def power_law_radii(count: int, smallest: float, largest: float, exponent: float) -> Array:
    """From the largest down, at even quantiles of n(R) ∝ R^−exponent (Eq. D1 of Yasui 2014)."""
    quantiles, ratio, power = (
        (np.arange(count)[::-1] + 0.5) / count,
        largest / smallest,
        1 - exponent,
    )
    if abs(power) < 1e-9:
        return smallest * ratio**quantiles
    return smallest * (1 + quantiles * (ratio**power - 1)) ** (1 / power)


def layer_thickness(radii: Array, area: float) -> float:
    """The least in which there is room to place them."""
    return float(max(4 / 3 * np.pi * (radii**3).sum() / (_PACKING * area), 2 * radii.mean()))


def scatter_in_layer(radii: Array, extent: Array, random: np.random.Generator) -> Array:
    """Centres in a box that is periodic in x and y."""
    # The trees want coordinates from 0, and a period in z, which is made too long to matter.
    periods = [extent[0], extent[1], extent[2] + 8 * radii[0]]
    return scatter(radii, lambda count: random.random((count, 3)) * extent, periods) - extent / 2


def scatter(radii: Array, draw: Callable[[int], Array], periods: Any = None) -> Array:
    """Centres from ``draw``, until none overlap. The radii must run from the largest down."""
    from scipy.spatial import KDTree

    def tree_of(points: Array) -> Any:
        return KDTree(points, boxsize=periods, balanced_tree=False, compact_nodes=False)

    centres = np.zeros((len(radii), 3))
    octaves = np.floor(np.log2(radii[0] / radii))
    larger: list[tuple[Any, Array]] = []
    for octave in np.unique(octaves):
        members = np.flatnonzero(octaves == octave)
        waiting = members
        obstacles = list(larger)
        while len(waiting):
            centres[waiting] = draw(len(waiting))
            tree = tree_of(centres[waiting])
            blocked = np.zeros(len(waiting), dtype=bool)
            for others, other_radii in obstacles:
                blocked[_overlaps(tree, radii[waiting], others, other_radii)[0]] = True
            first, second = _overlaps(tree, radii[waiting], tree, radii[waiting])
            blocked[second[(first < second) & ~blocked[first]]] = True
            if len(placed := waiting[~blocked]):
                obstacles.append((tree_of(centres[placed]), radii[placed]))
            waiting = waiting[blocked]
        if octave < octaves[-1]:
            larger.append((tree_of(centres[members]), radii[members]))
    return centres


def _overlaps(tree: Any, radii: Array, others: Any, other_radii: Array) -> tuple[Any, Any]:
    near = tree.sparse_distance_matrix(
        others, radii.max() + other_radii.max(), output_type="ndarray"
    )
    near = near[near["v"] <= radii[near["i"]] + other_radii[near["j"]]]
    return near["i"], near["j"]

"""Random places where spheres do not overlap."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ringplug import Array

_PACKING = 0.25  # of a layer; random placing jams at 0.38


def layer_thickness(radii: Array, area: float) -> float:
    """Return the thickness of the thinnest layer in which these spheres can be scattered."""
    return float(max(4 / 3 * np.pi * (radii**3).sum() / (_PACKING * area), 2 * radii.mean()))


def scatter_in_layer(radii: Array, extent: Array, random: np.random.Generator) -> Array:
    """Return centres in a box about the origin that is periodic in x and y."""
    # The trees want coordinates from 0, and a period in z, which is made too long to matter.
    periods = [extent[0], extent[1], extent[2] + 8 * radii[0]]
    return (
        scatter(radii, lambda own, _: random.random((len(own), 3)) * extent, periods) - extent / 2
    )


def scatter(
    radii: Array,
    draw: Callable[[Array, int], Array],
    periods: Any = None,
    redraw: Callable[[Array], Array] | None = None,
) -> Array:
    """Return centres at which no two spheres overlap. The radii must run from the largest down.

    ``draw(radii, failures)`` proposes a centre for each of some spheres, which have found no free
    place in so many tries. With ``redraw(centres)``, each later try goes on from the one before.
    """
    from scipy.spatial import KDTree

    def tree_of(points: Array) -> Any:
        return KDTree(points, boxsize=periods, balanced_tree=False, compact_nodes=False)

    centres = np.zeros((len(radii), 3))
    octaves = np.floor(np.log2(radii[0] / radii))
    larger: list[tuple[Any, Array]] = []
    for octave in np.unique(octaves):
        members = np.flatnonzero(octaves == octave)
        waiting, failures = members, 0
        obstacles = list(larger)
        while len(waiting):
            again = redraw if failures else None
            centres[waiting] = again(centres[waiting]) if again else draw(radii[waiting], failures)
            tree = tree_of(centres[waiting])
            blocked = np.zeros(len(waiting), dtype=bool)
            for others, other_radii in obstacles:
                blocked[_overlaps(tree, radii[waiting], others, other_radii)[0]] = True
            first, second = _overlaps(tree, radii[waiting], tree, radii[waiting])
            blocked[second[(first < second) & ~blocked[first]]] = True
            if len(placed := waiting[~blocked]):
                obstacles.append((tree_of(centres[placed]), radii[placed]))
            waiting, failures = waiting[blocked], failures + 1
        if octave < octaves[-1]:
            larger.append((tree_of(centres[members]), radii[members]))
    return centres


def _overlaps(tree: Any, radii: Array, others: Any, other_radii: Array) -> tuple[Any, Any]:
    near = tree.sparse_distance_matrix(
        others, radii.max() + other_radii.max(), output_type="ndarray"
    )
    near = near[near["v"] <= radii[near["i"]] + other_radii[near["j"]]]
    return near["i"], near["j"]

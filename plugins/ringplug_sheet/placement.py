"""Random sizes, and random places where spheres of those sizes do not overlap."""

from typing import Any

import numpy as np

from ringplug import Array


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


def scatter(radii: Array, side: float, thickness: float, random: np.random.Generator) -> Array:
    """Centres in a layer of a periodic square. The radii must run from the largest down."""
    from scipy.spatial import KDTree

    # The trees want coordinates from 0, and a period in z, which is made too long to matter.
    extent = np.array([side, side, thickness])
    periods = [side, side, thickness + 8 * radii[0]]
    centres = np.zeros((len(radii), 3))
    octaves = np.floor(np.log2(radii[0] / radii))
    larger: list[tuple[Any, Array]] = []
    for octave in np.unique(octaves):
        members = np.flatnonzero(octaves == octave)
        waiting = members
        obstacles = list(larger)
        while len(waiting):
            centres[waiting] = random.random((len(waiting), 3)) * extent
            tree = KDTree(centres[waiting], boxsize=periods)
            blocked = np.zeros(len(waiting), dtype=bool)
            for others, other_radii in obstacles:
                blocked[_overlaps(tree, radii[waiting], others, other_radii)[0]] = True
            first, second = _overlaps(tree, radii[waiting], tree, radii[waiting])
            blocked[second[(first < second) & ~blocked[first]]] = True
            if len(placed := waiting[~blocked]):
                obstacles.append((KDTree(centres[placed], boxsize=periods), radii[placed]))
            waiting = waiting[blocked]
        larger.append((KDTree(centres[members], boxsize=periods), radii[members]))
    return centres - extent / 2


def _overlaps(tree: Any, radii: Array, others: Any, other_radii: Array) -> tuple[Any, Any]:
    near = tree.sparse_distance_matrix(
        others, radii.max() + other_radii.max(), output_type="ndarray"
    )
    near = near[near["v"] <= radii[near["i"]] + other_radii[near["j"]]]
    return near["i"], near["j"]

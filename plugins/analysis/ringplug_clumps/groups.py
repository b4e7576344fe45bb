"""Which spheres touch, and the groups that they form."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Call, Context, Particles, Sim, Space, jit
from ringplug.vectors import add, position_of, set_row, subtract, velocity_of
from ringplug_neighbours import pairs_now
from ringplug_spaces import folded, folding_of, images_at


class Touching(NamedTuple):
    pairs: NDArray[np.int64]  # rows (i, j)
    depths: Array  # in radii of the smaller; negative for a gap
    speeds: Array  # at which they close or part


def touching_now(context: Context, gap: float, among: Any = True) -> Touching:
    """Return the pairs within ``gap`` radii of the smaller. ``among`` is a mask of particles."""
    radii, among = context.particles.r, np.broadcast_to(among, len(context.particles))
    pairs = pairs_now(context, among * radii * (1 + gap / 2))
    pairs = pairs[among[pairs].all(axis=1)]
    apart, velocity = relative_motion(context, pairs)
    distances = np.maximum(np.linalg.norm(apart, axis=1), 1e-300)
    depths = (radii[pairs].sum(axis=1) - distances) / np.maximum(radii[pairs].min(axis=1), 1e-300)
    speeds = abs((apart * velocity).sum(axis=1)) / distances
    return Touching(*(each[depths >= -gap] for each in (pairs, depths, speeds)))


def groups_of(pairs: NDArray[np.int64], count: int) -> NDArray[np.int64]:
    """Return a label for each of ``count`` particles, which is the same if pairs link them."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def relative_motion(context: Context, pairs: NDArray[np.int64]) -> Array:
    """Return the places and the velocities of each j's nearest image, as seen from i."""
    motion = np.zeros((2, len(pairs), 3))
    context.run(Call(find_motion, context.space, np.ascontiguousarray(pairs), motion))
    return motion


@jit
def find_motion(
    particles: Particles, sim: Sim, geometry: Space, pairs: NDArray[np.int64], to: Array
) -> None:
    folding = folding_of(images_at(geometry, sim, sim.t))
    for k in range(len(pairs)):
        a, b = particles[pairs[k, 0]], particles[pairs[k, 1]]
        apart, slide = folded(folding, subtract(position_of(b), position_of(a)))
        set_row(to[0], k, apart)
        set_row(to[1], k, subtract(add(velocity_of(b), slide), velocity_of(a)))

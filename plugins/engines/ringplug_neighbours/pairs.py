"""Pairs within a reach, for any plugin's kernel, from a list that is kept while its skin lasts."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import (
    Array,
    Call,
    Context,
    ParameterError,
    Particles,
    Rebuild,
    Sim,
    Space,
    blocks_in,
    in_parallel,
    jit,
    simd,
)
from ringplug.vectors import (
    Vector,
    add,
    dot,
    position_of,
    row_of,
    set_row,
    subtract,
    velocity_of,
)
from ringplug_neighbours.bins import BLOCK, require_room, value_at
from ringplug_neighbours.finder import Finder, candidates, chosen, new_finder, put_in_order
from ringplug_neighbours.listing import Listed, has_strayed, note_listing, strain_since
from ringplug_neighbours.scan import Pairs
from ringplug_spaces import Folding, Images, folded, folding_of, images_at, nearest_image

_DOUBT = 1 + 1e-9  # so that the list and the last test do not round a touching pair differently
_RADIUS = 3


class Neighbours(NamedTuple):
    """Work space for `pairs_within`. Only ``geometry`` is public."""

    geometry: Space
    skin: float
    finder: Finder
    within: Pairs
    spheres: Array  # x, y, z and the radius as they are now, which take up less of the cache
    # When the list was made.
    listed: Listed
    places: Array
    radii: Array  # with half the skin
    strayed: NDArray[np.bool_]


def new_neighbours(context: Context, skin: float = 0.0) -> Neighbours:
    """Return work space for `pairs_within` in the model's space, as a kernel's argument.

    With a ``skin``, pairs that much further apart are listed too, and the list is reused until a
    particle has moved or grown by half of it. In a shearing sheet only motion relative to the
    shear counts. The skin changes the speed, and never the result.
    """
    if not 0 <= skin < np.inf:
        raise ParameterError(f"{context.plugin.title}: the skin must not be negative (got {skin}).")
    finder, listed = new_finder(context), Listed.zero()
    room = len(finder.bins.points)
    places = np.zeros((room if skin else 0, 3))
    within = np.zeros_like(finder.pairs)
    return Neighbours(
        context.space,
        float(skin),
        finder,
        within,
        np.zeros((room, 4)),
        listed,
        places,
        np.zeros(room),
        np.zeros(1, dtype=bool),
    )


@jit
def pairs_within(neighbours: Neighbours, particles: Particles, sim: Sim, reach: Any) -> Pairs:
    """Return the rows (i, j), with i < j and in order, of particles within reach of each other.

    ``reach`` is a distance between centres, or else an array with a radius for each particle, such
    as ``particles.r``: two are then a pair if those spheres touch or overlap. Two of radius 0 are
    never a pair. The rows last until the next call.

    It may raise `Rebuild` for more room, so call it before the kernel changes anything.
    """
    finder, listed = neighbours.finder, neighbours.listed
    images, radii = images_at(neighbours.geometry, sim, sim.t), _as_radii(reach, len(particles))
    require_room(finder.bins, len(particles), 0)
    spheres, team = neighbours.spheres[: len(particles)], finder.bins.team
    blocks, folding = blocks_in(len(particles), BLOCK), folding_of(images)
    holds, strain = strain_since(listed, neighbours.geometry, sim, images)
    neighbours.strayed[0] = not (holds and neighbours.skin)
    in_parallel(team, _copy_block, blocks, neighbours, particles, radii, strain, folding)
    if neighbours.strayed[0]:
        listed.particles = 0  # in case the search fails
        in_parallel(team, _note_places, blocks, neighbours, spheres)
        pairs = candidates(finder, particles, neighbours.radii, images)
        put_in_order(finder, pairs, neighbours.within, len(particles))
        note_listing(listed, neighbours.geometry, sim, images, len(pairs))
    given = spheres, folding
    return chosen(finder, finder.pairs[: listed.pairs], neighbours.within, _overlap, None, given)


@jit
def separation(neighbours: Neighbours, sim: Sim, a: Any, b: Any) -> tuple[Vector, Vector]:
    """Return the position and the velocity of b's nearest image, relative to particle a."""
    return relative(images_at(neighbours.geometry, sim, sim.t), a, b)


def pairs_now(context: Context, reach: Any) -> NDArray[np.int64]:
    """Do as `pairs_within` does, for plain Python such as a diagnostic."""
    reach = np.array(reach, dtype=float, order="C") if np.ndim(reach) else float(reach)
    count = np.zeros(1, dtype=np.int64)
    while True:
        neighbours = new_neighbours(context)
        try:
            context.run(Call(count_pairs, neighbours, reach, count))
        except Rebuild:
            continue
        return neighbours.within[: count[0]].astype(np.int64)


@jit
def count_pairs(
    particles: Particles, sim: Sim, neighbours: Neighbours, reach: Any, count: NDArray[np.int64]
) -> None:
    count[0] = len(pairs_within(neighbours, particles, sim, reach))


@jit
def relative(images: Images, a: Any, b: Any) -> tuple[Vector, Vector]:
    apart, slide = nearest_image(images, subtract(position_of(b), position_of(a)))
    return apart, subtract(add(velocity_of(b), slide), velocity_of(a))


@jit
def _as_radii(reach: Any, count: int) -> Any:
    if isinstance(reach, (int, float)):
        return reach / 2
    else:
        if len(reach) < count:
            raise ValueError("the reach must be one number, or have one for each particle")
        return reach


@jit
def _overlap(i: int, j: int, spheres: Array, folding: Folding) -> bool:
    apart = folded(folding, subtract(row_of(spheres, j), row_of(spheres, i)))[0]
    reach = spheres[i, _RADIUS] + spheres[j, _RADIUS]
    return bool((dot(apart, apart) <= reach * reach) & (reach > 0))


@jit
def _copy_block(
    block: int,
    _: int,
    neighbours: Neighbours,
    particles: Particles,
    radii: Any,
    strain: Vector,
    folding: Folding,
) -> None:
    first, end = block * BLOCK, min((block + 1) * BLOCK, len(particles))
    for i in range(first, end):
        set_row(neighbours.spheres, i, position_of(particles[i]))
        neighbours.spheres[i, _RADIUS] = value_at(radii, i)
    if not neighbours.strayed[0]:
        now, then = neighbours.spheres[first:end].reshape(-1), neighbours.places[first:].reshape(-1)
        if _count_strays(now, then, neighbours.radii[first:], strain, folding):
            neighbours.strayed[0] = True


@simd
def _count_strays(
    spheres: Array, places: Array, radii: Array, strain: Vector, folding: Folding
) -> int:
    """The rows come flat, as the loop vectorises only if their width is a constant."""
    strays = 0
    for i in range(len(spheres) // 4):
        then = places[3 * i], places[3 * i + 1], places[3 * i + 2], radii[i]
        now = spheres[4 * i], spheres[4 * i + 1], spheres[4 * i + 2], spheres[4 * i + _RADIUS]
        strays += has_strayed(then, now, strain, folding)
    return strays


@jit
def _note_places(block: int, _: int, neighbours: Neighbours, spheres: Array) -> None:
    for i in range(block * BLOCK, min((block + 1) * BLOCK, len(spheres))):
        radius = spheres[i, _RADIUS]
        neighbours.radii[i] = radius if radius < 0 else radius * _DOUBT + neighbours.skin / 2
        if neighbours.skin:
            set_row(neighbours.places, i, row_of(spheres, i))

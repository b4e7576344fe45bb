"""Pairs within a reach, for any plugin's kernel, from a list that is kept while its skin lasts."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Call, Context, ParameterError, Particles, Rebuild, Sim, jit
from ringplug.vectors import Vector, dot, norm, plus, position_of, row_of, set_row, velocity_of
from ringplug_neighbours.bins import require_room, value_at
from ringplug_neighbours.candidates import Finder, candidates, chosen, new_finder, put_in_order
from ringplug_neighbours.geometry import Geometry, Images, geometry_of, images_at, nearest_image
from ringplug_neighbours.scan import Pairs

_DOUBT = 1 + 1e-9  # so that the list and the last test do not round a touching pair differently
_LISTED = np.dtype(
    [("particles", "i8"), ("pairs", "i8"), ("t", "f8"), ("shift", "f8"), ("searches", "i8")]
)


class Neighbours(NamedTuple):
    """Work space for `pairs_within`. Only ``geometry`` is public."""

    geometry: Geometry
    skin: float
    finder: Finder
    within: Pairs
    # When the list was made.
    listed: Any
    places: Array
    radii: Array  # with half the skin


def new_neighbours(context: Context, skin: float = 0.0) -> Neighbours:
    """For the simulation's own geometry, as a kernel's argument.

    With a ``skin``, pairs that much further apart are listed too, and the list is reused until a
    particle has moved or grown by half of it. In a shearing sheet only motion relative to the
    shear counts. The skin changes the speed, and never the result.
    """
    if not 0 <= skin < np.inf:
        raise ParameterError(f"{context.plugin.title}: the skin must not be negative (got {skin}).")
    finder, listed = new_finder(context), np.zeros(1, _LISTED).view(np.recarray)[0]
    room = len(finder.bins.points)
    places = np.zeros((room if skin else 0, 3))
    within = np.zeros_like(finder.pairs)
    return Neighbours(
        geometry_of(context), float(skin), finder, within, listed, places, np.zeros(room)
    )


@jit
def pairs_within(neighbours: Neighbours, particles: Particles, sim: Sim, reach: Any) -> Pairs:
    """The rows (i, j), with i < j and in order, of the particles within reach of each other.

    ``reach`` is a distance between centres, or else an array with a radius for each particle, such
    as ``particles.r``: two are then a pair if those spheres touch or overlap. Two of radius 0 are
    never a pair. The rows last until the next call.

    It may raise `Rebuild` for more room, so call it before the kernel changes anything.
    """
    finder, listed = neighbours.finder, neighbours.listed
    images, radii = images_at(neighbours.geometry, sim, sim.t), _as_radii(reach, len(particles))
    if not (neighbours.skin and _still_holds(neighbours, particles, sim, images, radii)):
        listed.particles = 0  # in case the search fails
        _note_places(neighbours, particles, images, radii)
        pairs = candidates(finder, particles, neighbours.radii, images)
        put_in_order(pairs, neighbours.within, finder.bins.starts, len(particles))
        listed.particles, listed.pairs = len(particles), len(pairs)
        listed.t, listed.shift, listed.searches = sim.t, images.shift, listed.searches + 1
    given = particles, radii, images
    return chosen(finder, finder.pairs[: listed.pairs], neighbours.within, _overlap, given)


@jit
def separation(neighbours: Neighbours, sim: Sim, a: Any, b: Any) -> tuple[Vector, Vector]:
    """The position and the velocity of b's nearest image, relative to particle a."""
    return relative(images_at(neighbours.geometry, sim, sim.t), a, b)


def pairs_now(context: Context, reach: Any) -> NDArray[np.int64]:
    """`pairs_within` for plain Python, such as a diagnostic."""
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
    particles: Particles, sim: Sim, neighbours: Neighbours, reach: Any, count: Any
) -> None:
    count[0] = len(pairs_within(neighbours, particles, sim, reach))


@jit
def relative(images: Images, a: Any, b: Any) -> tuple[Vector, Vector]:
    apart, slide = nearest_image(images, plus(position_of(b), -1.0, position_of(a)))
    return apart, plus((b.vx, b.vy + slide, b.vz), -1.0, velocity_of(a))


@jit
def _as_radii(reach: Any, count: int) -> Any:
    if isinstance(reach, (int, float)):
        return reach / 2
    else:
        if len(reach) < count:
            raise ValueError("the reach must be one number, or have one for each particle")
        return reach


@jit
def _overlap(i: int, j: int, particles: Particles, radii: Any, images: Images) -> bool:
    apart = relative(images, particles[i], particles[j])[0]
    reach = value_at(radii, i) + value_at(radii, j)
    return (dot(apart, apart) <= reach * reach) & (reach > 0)


@jit
def _note_places(neighbours: Neighbours, particles: Particles, images: Images, radii: Any) -> None:
    require_room(neighbours.finder.bins, len(particles), len(particles))
    for i in range(len(particles)):
        radius = value_at(radii, i)
        neighbours.radii[i] = radius if radius < 0 else radius * _DOUBT + neighbours.skin / 2
        if neighbours.skin:
            set_row(neighbours.places, i, position_of(particles[i]))


@jit
def _still_holds(
    neighbours: Neighbours, particles: Particles, sim: Sim, images: Images, radii: Any
) -> bool:
    """It asks only where each index was and is, so it is right whoever has come or gone."""
    listed, geometry = neighbours.listed, neighbours.geometry
    slid = images.speed * (sim.t - listed.t)
    strain = slid / geometry.width if slid else 0.0
    # Where the ends are open, the images jump back by a length now and then.
    jumped = (
        not geometry.periodic_y
        and abs(listed.shift + slid - images.shift) > abs(geometry.length) / 2
    )
    if listed.particles != len(particles) or not len(particles) or jumped:
        return False
    for i in range(len(particles)):
        x, y, z = row_of(neighbours.places, i)
        moved = nearest_image(
            images, plus(position_of(particles[i]), -1.0, (x, y + strain * x, z))
        )[0]
        if not norm(moved) + value_at(radii, i) < neighbours.radii[i] * (1 - abs(strain)):
            return False
    return True

"""The collision search."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import Call, Context, Particles, Sim, Space, blocks_in, in_parallel, jit, parameter
from ringplug.vectors import dot, position_of, subtract
from ringplug_neighbours.bins import BLOCK
from ringplug_neighbours.finder import Finder, candidates, chosen, new_finder
from ringplug_neighbours.pairs import relative
from ringplug_neighbours.scan import Pairs
from ringplug_neighbours.sweeping import Sweep, new_sweep, swept_pairs
from ringplug_spaces import Images, images_at, nearest_image

# Spheres that overlap as little as a collision rule assumes have a few contacts each.
_MOST_CONTACTS, _MOST_FOR_EACH = 1_000_000, 20


class Found(NamedTuple):
    contacts: Any
    needed: NDArray[np.int64]


class CellSearch(ringplug.CollisionSearch):
    """Finds the pairs that overlap and approach, as REBOUND's direct search does, in linear time.

    It is for any mix of sizes, in open space or in a box with periodic or sheared images. Contacts
    are resolved in random order, as in REBOUND. With swept=True it finds those of REBOUND's line
    search: all that met during the step, on straight paths. A rule then gets each at its first
    touch, and the earliest first.
    """

    seed: int = parameter(0, help="of the order in which contacts are resolved", ge=0)
    swept: bool = parameter(False, help="whether to search the whole step, and not only its end")

    @property
    def sweeps(self) -> bool:
        return self.swept

    def search(self, context: Context) -> Call:
        needed = context.kept.setdefault("room for contacts", np.zeros(1, dtype=np.int64))
        found = Found(ringplug.new_contacts(2 * int(needed[0]) + 64), needed)
        geometry, finder = context.space, new_finder(context)
        sweep = new_sweep(context, geometry, finder) if self.swept else None
        return Call(search_cells, geometry, finder, sweep, found, context.random(self.seed))


@jit
def search_cells(
    particles: Particles,
    sim: Sim,
    geometry: Space,
    finder: Finder,
    sweep: Sweep | None,
    found: Found,
    random: np.random.Generator,
) -> None:
    images = images_at(geometry, sim, sim.t)
    if sweep is None:
        pairs = candidates(finder, particles, particles.r, images)
        pairs = chosen(finder, pairs, pairs, _is_impact, particles, (particles, images))
    else:
        pairs = swept_pairs(sweep, finder, particles, sim, images)
    if len(pairs) > len(found.contacts):
        if len(pairs) > _MOST_CONTACTS + _MOST_FOR_EACH * len(particles):
            raise MemoryError(
                "there are over 20 contacts for each sphere. Check the units of the radii, and "
                "that the spheres are not all in one place"
            )
        found.needed[0] = len(pairs)
        raise ringplug.Rebuild
    _shuffle(pairs, random)
    given = pairs, finder.bins.points, images, found.contacts
    in_parallel(finder.bins.team, _describe, blocks_in(len(pairs), BLOCK), *given)
    ringplug.resolve_contacts(sim, found.contacts[: len(pairs)])


@jit
def _is_impact(i: int, j: int, particles: Particles, images: Images) -> bool:
    return dot(*relative(images, particles[i], particles[j])) <= 0


@jit
def _shuffle(pairs: Pairs, random: np.random.Generator) -> None:
    whole = pairs.reshape(-1).view(np.int64)
    for k in range(1, len(whole)):
        other = np.uint64(random.random() * (k + 1))
        whole[k], whole[other] = whole[other], whole[k]


@jit
def _describe(block: int, _: int, pairs: Pairs, points: Any, images: Images, contacts: Any) -> None:
    """Fill in the contacts from the points, which take up less of the cache than particles."""
    for k in range(block * BLOCK, min((block + 1) * BLOCK, len(pairs))):
        contact, i, j = contacts[k], pairs[k, 0], pairs[k, 1]
        direct = subtract(position_of(points[j]), position_of(points[i]))
        apart, slide = nearest_image(images, direct)
        contact.i, contact.j, contact.ghost_vx, contact.ghost_vy = i, j, -slide[0], -slide[1]
        contact.ghost_x, contact.ghost_y, contact.ghost_z = subtract(direct, apart)

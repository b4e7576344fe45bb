"""Whether a list of near pairs, made with a skin, still has all the pairs that touch."""

from ringplug import Record, Sim, Space, jit
from ringplug.vectors import Vector, dot, norm, plus, subtract
from ringplug_spaces import Folding, Images, folded, slid_by

Sphere = tuple[float, float, float, float]  # x, y, z and the radius


class Listed(Record):
    """How things stood when a list of near pairs was made."""

    particles: int
    pairs: int
    searches: int
    slid: float
    shift: float
    width: float


@jit
def note_listing(listed: Listed, space: Space, sim: Sim, images: Images, pairs: int) -> None:
    """Note that a list of so many pairs has just been made."""
    listed.particles, listed.pairs, listed.searches = sim.N, pairs, listed.searches + 1
    listed.slid, listed.shift, listed.width = slid_by(space, sim.t), images.shift, images.periods[0]


@jit
def strain_since(listed: Listed, space: Space, sim: Sim, images: Images) -> tuple[bool, Vector]:
    """Tell whether the list may still hold, and how far the flow has carried a point at x = 1."""
    slid, widened = slid_by(space, sim.t) - listed.slid, images.periods[0] - listed.width
    strain = (widened / listed.width, slid / listed.width, 0.0) if listed.width else (0.0, 0.0, 0.0)
    # Where the ends are open, the images jump back by a length now and then.
    jumped = space.open_ends and abs(listed.shift + slid - images.shift) > abs(space.length) / 2
    return listed.particles == sim.N > 0 and not jumped, strain


@jit
def has_strayed(listed: Sphere, now: Sphere, strain: Vector, folding: Folding) -> bool:
    """Tell whether a sphere has left the larger one that it was listed as, beyond the flow."""
    moved = folded(folding, subtract(now[:3], plus(listed[:3], listed[0], strain)))[0]
    room = listed[3] * (1 - norm(strain)) - now[3]
    return not ((room > 0) & (dot(moved, moved) < room * room))

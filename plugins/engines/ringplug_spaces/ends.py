"""The false pull of a ring that is cut off at the ends of its cell."""

from math import log, sqrt
from typing import NamedTuple

from ringplug import Particles, Sim, Space, jit
from ringplug_spaces.images import images_at


class Cut(NamedTuple):
    """The fact of the even ring that an open cell has been cut out of."""

    cell: Space
    surface_density: float
    thickness2: float  # a mean square, which smooths the pull at the very edge
    gap: tuple[float, float] = (0.0, 0.0)  # x of its edges, between which the ring is empty


@jit
def missing_pull(cut: Cut, shift: float, x: float, y: float, z: float) -> tuple[float, float]:
    """Return the pull of all the ring outside the cell and its two images, for G = 1.

    An even ring pulls nowhere in its plane, so this is minus the pull of the three rectangles. The
    images' gaps are filled in, and the true one goes on beyond the ends.
    """
    z2, half, (inner, outer) = z * z + cut.thickness2, cut.cell.width / 2, cut.gap
    along_x, along_y = _corners(cut, shift, (-half, half), x, y, z2)
    if inner < outer:
        gap_x, gap_y = _corners(cut, shift, cut.gap, x, y, z2)
        along_x *= ((inner - x) ** 2 + z2) / ((outer - x) ** 2 + z2) / gap_x
        along_y /= gap_y
    return cut.surface_density * log(along_x), cut.surface_density * log(along_y)


@jit
def _corners(
    cut: Cut, shift: float, edges: tuple[float, float], x: float, y: float, z2: float
) -> tuple[float, float]:
    """Return exp(−pull) of a strip in the cell and its images, as a product over the corners."""
    along_x = along_y = 1.0
    for image in range(-1, 2):
        for side_x in range(2):
            for side_y in range(2):
                dx = image * cut.cell.width + edges[side_x] - x
                dy = image * shift + (side_y - 0.5) * cut.cell.length - y
                r = sqrt(dx * dx + dy * dy + z2)
                for_x, for_y = _reach(dy, dx * dx + z2, r), _reach(dx, dy * dy + z2, r)
                along_x *= for_x if side_x == side_y else 1 / for_x
                along_y *= for_y if side_x == side_y else 1 / for_y
    return along_x, along_y


@jit
def _reach(along: float, across2: float, r: float) -> float:
    """Return r + along, without cancellation."""
    return r + along if along > 0 else across2 / (r - along)


@jit
def mend_ends(particles: Particles, sim: Sim, cut: Cut) -> None:
    shift = images_at(cut.cell, sim, sim.t).shift
    for i in range(len(particles)):
        p = particles[i]
        ax, ay = missing_pull(cut, shift, p.x, p.y, p.z)
        p.ax += sim.G * ax
        p.ay += sim.G * ay

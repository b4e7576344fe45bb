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


@jit
def missing_pull(cut: Cut, shift: float, x: float, y: float, z: float) -> tuple[float, float]:
    """Return the pull of all the even ring outside the cell and its two images, for G = 1.

    The whole ring pulls nowhere in its plane, so this is minus the pull of the three rectangles.
    Each of their corners gives a logarithm, and those are gathered as products.
    """
    along_x = along_y = 1.0
    z2 = z * z + cut.thickness2
    for image in range(-1, 2):
        for side_x in (-0.5, 0.5):
            for side_y in (-0.5, 0.5):
                dx = (image + side_x) * cut.cell.width - x
                dy = image * shift + side_y * cut.cell.length - y
                r = sqrt(dx * dx + dy * dy + z2)
                for_x, for_y = _reach(dy, dx * dx + z2, r), _reach(dx, dy * dy + z2, r)
                along_x *= for_x if side_x == side_y else 1 / for_x
                along_y *= for_y if side_x == side_y else 1 / for_y
    return cut.surface_density * log(along_x), cut.surface_density * log(along_y)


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

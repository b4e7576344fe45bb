"""The space that the particles are in: its box, the box's images, and its frame."""

from typing import Literal, NamedTuple, get_args

import rebound

Kind = Literal["open", "Hill's frame", "box", "sheet", "eccentric box", "open cell"]
#: The kinds of space, which a plugin lists in ``spaces``.
SPACES: tuple[Kind, ...] = get_args(Kind)


class Space(NamedTuple):
    """The fact of the space. It may be a kernel's argument.

    The box is centred on the origin, and has images along each periodic axis. The next image
    outwards is at

        Δx = width (1 − q cos ft),  Δy = width (shear t + sway sin ft),  with f = frequency

    ``omega`` is the rate at which the frame turns about z, under Hill's equations. That is
    sim.OMEGA, or else 0. With ``open_ends`` no image lies beyond the box along y, where the ring
    goes on, so Δy is taken within half a length of 0, and particles may turn up inside each other.
    """

    width: float  # along x
    length: float  # along y
    height: float
    periodic_x: bool
    periodic_y: bool
    periodic_z: bool
    sheared: bool  # follows from shear and sway
    q: float
    shear: float
    sway: float
    frequency: float
    omega: float
    open_ends: bool

    @property
    def has_images(self) -> bool:
        """Whether any axis is periodic."""
        return self.periodic_x or self.periodic_y or self.periodic_z

    @property
    def kind(self) -> Kind:
        """Which of `SPACES` this is. A sheet has images along x and y alone, sheared or not."""
        if not self.has_images:
            return "Hill's frame" if self.omega else "open"
        if self.open_ends:
            return "open cell"
        if self.q:
            return "eccentric box"
        return "sheet" if self.periodic_x and self.periodic_y and not self.periodic_z else "box"


def space_of(sim: rebound.Simulation) -> Space:
    """Return the space that REBOUND's settings give. A plugin asks for ``context.space`` instead.

    As in REBOUND, an axis has images if the boundary wraps and ``N_ghost`` is set for it.
    """
    wraps = sim.boundary in ("shear", "periodic")
    x, y, z = (wraps and count > 0 for count in (sim.N_ghost_x, sim.N_ghost_y, sim.N_ghost_z))
    width, length, height = (sim.root_size * n for n in (sim.N_root_x, sim.N_root_y, sim.N_root_z))
    sheared = x and sim.boundary == "shear"
    shear = -1.5 * sim.OMEGA if sheared else 0.0
    omega = sim.OMEGA if sim.integrator == "sei" else 0.0
    strip = sheared and not y
    return Space(width, length, height, x, y, z, sheared, 0.0, shear, 0.0, 0.0, omega, strip)


def for_kernels(space: Space) -> Space:
    """Return it with the declared types, so that one compiled kernel serves every space."""
    space = space._replace(sheared=bool(space.sheared or space.shear or space.sway))
    types = Space.__annotations__.values()
    return Space(*(kind(value) for kind, value in zip(types, space, strict=True)))

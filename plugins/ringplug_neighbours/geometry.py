"""The shape of space: open, or a box with images along some axes, which may slide past it."""

from typing import NamedTuple

import numpy as np

from ringplug import Context, SetupError, Sim, jit
from ringplug.vectors import Vector


class Geometry(NamedTuple):
    width: float  # of the box, in x
    length: float  # in y
    height: float
    periodic_x: bool
    periodic_y: bool
    periodic_z: bool
    sheared: bool


class Images(NamedTuple):
    """The images of the box at one moment."""

    periods: Vector  # 0 along an axis that has none
    shift: float  # along y, of the image at larger x
    speed: float  # of that image, along y


class Folding(NamedTuple):
    images: Images
    per_period: Vector  # 0 along an axis that has none


def geometry_of(context: Context) -> Geometry:
    """As in REBOUND, an axis has images if the boundary wraps and ``N_ghost`` is set for it."""
    sim = context.sim
    wraps = sim.boundary in ("shear", "periodic")
    periodic = [wraps and count > 0 for count in (sim.N_ghost_x, sim.N_ghost_y, sim.N_ghost_z)]
    if any(periodic) and not sim.root_size > 0:
        raise SetupError(f"{context.plugin.title} needs the size of the box. Set sim.root_size.")
    width, length, height = (sim.root_size * n for n in (sim.N_root_x, sim.N_root_y, sim.N_root_z))
    x, y, z = periodic
    return Geometry(width, length, height, x, y, z, x and sim.boundary == "shear")


def sheet_geometry_of(context: Context) -> Geometry:
    """The same, for a plugin that needs images in x and y, and none in z."""
    geometry = geometry_of(context)
    if not (geometry.periodic_x and geometry.periodic_y) or geometry.periodic_z:
        raise SetupError(
            f"{context.plugin.title} needs a periodic sheet. Set sim.root_size, sim.boundary = "
            "'shear', and sim.N_ghost_x and sim.N_ghost_y to 1, and leave sim.N_ghost_z at 0; "
            "add_sheet does all that."
        )
    return geometry


@jit
def images_at(geometry: Geometry, sim: Sim, t: float) -> Images:
    periods = (
        geometry.width * geometry.periodic_x,
        geometry.length * geometry.periodic_y,
        geometry.height * geometry.periodic_z,
    )
    speed = -1.5 * sim.OMEGA * geometry.width * geometry.sheared
    return Images(periods, wrapped(speed * t, geometry.length), speed)


@jit
def nearest_image(images: Images, apart: Vector) -> tuple[Vector, float]:
    """For a separation b − a: that to the nearest image of b, and what the image adds to b's vy."""
    x, y, z = apart
    width, length, height = images.periods
    if is_within(apart, images.periods, 0.0):
        return apart, 0.0
    turns = np.rint(x / width) if abs(x) > width / 2 > 0 else 0.0
    place = x - turns * width, wrapped(y - turns * images.shift, length), wrapped(z, height)
    return place, -turns * images.speed


@jit
def folding_of(images: Images) -> Folding:
    x, y, z = images.periods
    return Folding(images, (1 / x if x else 0.0, 1 / y if y else 0.0, 1 / z if z else 0.0))


@jit
def folded(folding: Folding, apart: Vector) -> tuple[Vector, float]:
    """`nearest_image` without a branch, for a loop that vectorises or often meets the boundary."""
    (width, length, height), per_period = folding.images.periods, folding.per_period
    turns = np.rint(apart[0] * per_period[0])
    y, z = apart[1] - turns * folding.images.shift, apart[2]
    y, z = y - length * np.rint(y * per_period[1]), z - height * np.rint(z * per_period[2])
    return (apart[0] - turns * width, y, z), -turns * folding.images.speed


@jit
def is_within(place: Vector, periods: Vector, rim: float) -> bool:
    """Whether it is in the box, or within ``rim`` of it, along each axis that has images."""
    within = True
    for axis in range(3):
        within &= (abs(place[axis]) <= periods[axis] / 2 + rim) | (periods[axis] == 0)
    return within


@jit
def wrapped(value: float, period: float) -> float:
    """Within half a period of 0, if there is a period."""
    return value - period * np.rint(value / period) if abs(value) > period / 2 > 0 else value

"""The shape of space: open, or a box with images along some axes, which may slide past it."""

from math import cos, sin
from typing import NamedTuple

import numpy as np

from ringplug import Array, Call, Context, Particles, Plugin, SetupError, Sim, jit, parameter
from ringplug.vectors import Vector


class Geometry(NamedTuple):
    """The box, and along which axes it has images."""

    width: float  # of the box, in x
    length: float  # in y
    height: float
    periodic_x: bool
    periodic_y: bool
    periodic_z: bool
    sheared: bool
    q: float = 0.0  # by which the width breathes about its mean


class Images(NamedTuple):
    """The images of the box at one moment."""

    periods: Vector  # 0 along an axis that has none
    shift: float  # along y, of the image at larger x
    speed: float  # of that image, along y
    widening: float = 0.0  # its speed along x


class Folding(NamedTuple):
    """`Images` with their inverse periods, for `folded`."""

    images: Images
    per_period: Vector  # 0 along an axis that has none


class Breathing(Plugin):
    """A plugin that is the boundary of a sheet whose streamlines are eccentric."""

    q: float = parameter(help="the streamlines' a de/da", ge=0, lt=1)


def geometry_of(context: Context) -> Geometry:
    """As in REBOUND, an axis has images if the boundary wraps and ``N_ghost`` is set for it."""
    sim, breathing = context.sim, context.find(Breathing)
    boundary, q = ("shear", breathing.q) if breathing else (sim.boundary, 0.0)
    wraps = boundary in ("shear", "periodic")
    periodic = [wraps and count > 0 for count in (sim.N_ghost_x, sim.N_ghost_y, sim.N_ghost_z)]
    if any(periodic) and not sim.root_size > 0:
        raise SetupError(f"{context.plugin.title} needs the size of the box. Set sim.root_size.")
    width, length, height = (sim.root_size * n for n in (sim.N_root_x, sim.N_root_y, sim.N_root_z))
    x, y, z = periodic
    return Geometry(width, length, height, x, y, z, x and boundary == "shear", q)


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


def images_now(context: Context) -> Images:
    """`images_at` for plain Python, such as a diagnostic."""
    values = np.zeros(6)
    context.run(Call(note_images, geometry_of(context), values))
    width, length, height, *others = values.tolist()
    return Images((width, length, height), *others)


@jit
def note_images(particles: Particles, sim: Sim, geometry: Geometry, values: Array) -> None:
    images = images_at(geometry, sim, sim.t)
    values[:] = (*images.periods, images.shift, images.speed, images.widening)


@jit
def images_at(geometry: Geometry, sim: Sim, t: float) -> Images:
    """They follow the streamlines x = X (1 − q cos Ωt), y = Y + X (2q sin Ωt − 3Ωt/2)."""
    width, q = geometry.width, geometry.q
    c, s = (q * cos(sim.OMEGA * t), q * sin(sim.OMEGA * t)) if q else (0.0, 0.0)
    periods = (
        width * (1 - c) * geometry.periodic_x,
        geometry.length * geometry.periodic_y,
        geometry.height * geometry.periodic_z,
    )
    shift, speed = wrapped(slid_by(geometry, sim, t), geometry.length), (2 * c - 1.5) * sim.OMEGA
    return Images(periods, shift, speed * width * geometry.sheared, s * sim.OMEGA * width)


@jit
def slid_by(geometry: Geometry, sim: Sim, t: float) -> float:
    """How far the image at larger x has moved along y in all."""
    steady = -1.5 * sim.OMEGA * geometry.width * geometry.sheared * t
    return steady + 2 * geometry.q * geometry.width * sin(sim.OMEGA * t) if geometry.q else steady


@jit
def flow_at(images: Images, x: float) -> Vector:
    """The mean velocity that goes with the images' own."""
    share = x / images.periods[0] if images.periods[0] else 0.0
    return share * images.widening, share * images.speed, 0.0


@jit
def nearest_image(images: Images, apart: Vector) -> tuple[Vector, Vector]:
    """For a separation b − a: that to b's nearest image, and what that adds to b's velocity."""
    x, y, z = apart
    width, length, height = images.periods
    if is_within(apart, images.periods, 0.0):
        return apart, (0.0, 0.0, 0.0)
    turns = np.rint(x / width) if abs(x) > width / 2 > 0 else 0.0
    place = x - turns * width, wrapped(y - turns * images.shift, length), wrapped(z, height)
    return place, (-turns * images.widening, -turns * images.speed, 0.0)


@jit
def folding_of(images: Images) -> Folding:
    """Once for a loop that calls `folded`."""
    x, y, z = images.periods
    return Folding(images, (1 / x if x else 0.0, 1 / y if y else 0.0, 1 / z if z else 0.0))


@jit
def folded(folding: Folding, apart: Vector) -> tuple[Vector, Vector]:
    """`nearest_image` without a branch, for a loop that vectorises or often meets the boundary."""
    (width, length, height), per_period = folding.images.periods, folding.per_period
    turns = np.rint(apart[0] * per_period[0])
    y, z = apart[1] - turns * folding.images.shift, apart[2]
    y, z = y - length * np.rint(y * per_period[1]), z - height * np.rint(z * per_period[2])
    slide = -turns * folding.images.widening, -turns * folding.images.speed, 0.0
    return (apart[0] - turns * width, y, z), slide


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

"""Where the images of a box are at one moment, and which image of a particle is nearest."""

from math import cos, sin
from typing import NamedTuple

import numpy as np

from ringplug import Array, Call, Context, Particles, Sim, Space, jit
from ringplug.vectors import Vector, add, position_of, velocity_of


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


def images_now(context: Context) -> Images:
    """Return the images as they are now, for plain Python such as a diagnostic."""
    values = np.zeros(6)
    context.run(Call(note_images, context.space, values))
    width, length, height, *others = values.tolist()
    return Images((width, length, height), *others)


@jit
def note_images(particles: Particles, sim: Sim, space: Space, values: Array) -> None:
    images = images_at(space, sim, sim.t)
    values[:] = (*images.periods, images.shift, images.speed, images.widening)


@jit
def images_at(geometry: Space, sim: Sim, t: float) -> Images:
    """Return the box's images at time t, which move as `ringplug.Space` says."""
    width, rate = geometry.width, geometry.frequency
    c, s = (cos(rate * t), sin(rate * t)) if rate else (1.0, 0.0)
    periods = (
        width * (1 - geometry.q * c) * geometry.periodic_x,
        geometry.length * geometry.periodic_y,
        geometry.height * geometry.periodic_z,
    )
    # Beside open ends, the image that is level with the box stands in for the ring there.
    shift = wrapped(
        slid_by(geometry, t), geometry.length * (geometry.periodic_y or geometry.open_ends)
    )
    speed = (geometry.shear + geometry.sway * c * rate) * width
    return Images(periods, shift, speed, geometry.q * s * rate * width)


@jit
def slid_by(space: Space, t: float) -> float:
    """Return how far the image at larger x has moved along y since t = 0."""
    steady = space.shear * space.width * t
    return steady + space.sway * space.width * sin(space.frequency * t) if space.sway else steady


@jit
def flow_at(images: Images, x: float) -> Vector:
    """Return the mean velocity at x that goes with the motion of the images."""
    share = x / images.periods[0] if images.periods[0] else 0.0
    return share * images.widening, share * images.speed, 0.0


@jit
def nearest_image(images: Images, apart: Vector) -> tuple[Vector, Vector]:
    """Given b − a, return the way from a to b's nearest image, and that image's extra velocity."""
    x, y, z = apart
    width, length, height = images.periods
    if is_within(apart, images.periods, 0.0):
        return apart, (0.0, 0.0, 0.0)
    turns = np.rint(x / width) if abs(x) > width / 2 > 0 else 0.0
    place = x - turns * width, wrapped(y - turns * images.shift, length), wrapped(z, height)
    return place, (-turns * images.widening, -turns * images.speed, 0.0)


@jit
def across_images(space: Space | None, sim: Sim, apart: Vector) -> tuple[Vector, Vector]:
    """Do as `nearest_image` does at sim.t. With None for the space, that costs nothing."""
    if space is None:
        return apart, (0.0, 0.0, 0.0)
    return nearest_image(images_at(space, sim, sim.t), apart)


@jit
def folding_of(images: Images) -> Folding:
    """Prepare the images for a loop that calls `folded`."""
    x, y, z = images.periods
    return Folding(images, (1 / x if x else 0.0, 1 / y if y else 0.0, 1 / z if z else 0.0))


@jit
def folded(folding: Folding, apart: Vector) -> tuple[Vector, Vector]:
    """Do as `nearest_image` does without a branch, for a loop that is to vectorise."""
    (width, length, height), per_period = folding.images.periods, folding.per_period
    turns = np.rint(apart[0] * per_period[0])
    y, z = apart[1] - turns * folding.images.shift, apart[2]
    y, z = y - length * np.rint(y * per_period[1]), z - height * np.rint(z * per_period[2])
    slide = -turns * folding.images.widening, -turns * folding.images.speed, 0.0
    return (apart[0] - turns * width, y, z), slide


@jit
def is_within(place: Vector, periods: Vector, rim: float) -> bool:
    """Tell whether a place is in the box or within ``rim`` of it, along the periodic axes."""
    within = True
    for axis in range(3):
        within &= (abs(place[axis]) <= periods[axis] / 2 + rim) | (periods[axis] == 0)
    return within


@jit
def wrapped(value: float, period: float) -> float:
    """Return the value brought within half a period of 0. A period of 0 leaves it as it is."""
    return value - period * np.rint(value / period) if abs(value) > period / 2 > 0 else value


@jit
def wrap_into_box(particles: Particles, sim: Sim, space: Space) -> None:
    """Put each particle that has left the box in the place of its image that is inside."""
    images = images_at(space, sim, sim.t)
    for i in range(len(particles)):
        p = particles[i]
        if not is_within(position_of(p), images.periods, 0.0):
            (p.x, p.y, p.z), slide = nearest_image(images, position_of(p))
            p.vx, p.vy, p.vz = add(velocity_of(p), slide)

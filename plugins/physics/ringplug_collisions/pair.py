"""Two hard spheres in contact, and their relative motion."""

from typing import Any, NamedTuple

from ringplug import jit
from ringplug.vectors import (
    Vector,
    add,
    cross,
    dot,
    norm,
    plus,
    position_of,
    scaled,
    subtract,
    velocity_of,
)


class Pair(NamedTuple):
    """Sphere b as seen from sphere a."""

    share_a: float  # of any change in their relative motion
    share_b: float
    omega: float  # of the frame
    separation: Vector
    velocity: Vector
    distance: float
    normal: Vector


@jit
def pair_of(a: Any, b: Any, ghost: Any, omega: float) -> Pair:
    """``ghost`` is a contact, or has its fields for the image of a."""
    separation = subtract(position_of(b), position_of(a))
    separation = subtract(separation, (ghost.ghost_x, ghost.ghost_y, ghost.ghost_z))
    velocity = subtract(velocity_of(b), velocity_of(a))
    velocity = subtract(velocity, (ghost.ghost_vx, ghost.ghost_vy, ghost.ghost_vz))
    distance, mass = norm(separation), a.m + b.m
    normal = scaled(1 / distance if distance else 0.0, separation)
    share_a, share_b = (b.m / mass, a.m / mass) if mass else (0.5, 0.5)
    return Pair(share_a, share_b, omega, separation, velocity, distance, normal)


@jit
def tangential(pair: Pair) -> Vector:
    """The relative velocity across the line of centres, in the inertial frame."""
    across = plus(pair.velocity, -dot(pair.velocity, pair.normal), pair.normal)
    return add(across, cross((0.0, 0.0, pair.omega), pair.separation))


@jit
def kick(a: Any, b: Any, pair: Pair, change: Vector) -> None:
    a.vx, a.vy, a.vz = plus(velocity_of(a), -pair.share_a, change)
    b.vx, b.vy, b.vz = plus(velocity_of(b), pair.share_b, change)

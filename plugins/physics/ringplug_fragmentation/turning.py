"""The angular momentum of a collision's products, about their centre of mass."""

from math import sqrt

from ringplug import jit
from ringplug.vectors import Vector, add, cross, dot, plus, row_of, scaled, set_row, subtract
from ringplug_collisions import MOMENT_OF_INERTIA
from ringplug_fragmentation.products import Products

_NONE = (0.0, 0.0, 0.0)


@jit
def inertia_of(mass: float, radius: float) -> float:
    return MOMENT_OF_INERTIA * mass * radius**2


@jit
def angular_momentum_of(products: Products, count: int, frame: Vector) -> Vector:
    """Return that of their motions and spins, as seen by one who does not turn with the frame."""
    total = _NONE
    for k in range(count):
        mass, place = products.masses[k], row_of(products.positions, k)
        velocity = add(row_of(products.velocities, k), cross(frame, place))
        total = plus(total, mass, cross(place, velocity))
        total = plus(total, inertia_of(mass, products.radii[k]), row_of(products.spins, k))
    return total


@jit
def share_angular_momentum(
    products: Products, count: int, frame: Vector, wanted: Vector, most_energy: float
) -> None:
    """Give them this angular momentum by a rigid rotation of them all, which costs least energy.

    The rest of their motion is slowed if their kinetic energy would be over ``most_energy``.
    """
    old = _rotation_for(products, count, angular_momentum_of(products, count, frame))
    new, rest = _rotation_for(products, count, wanted), 0.0
    for k in range(count):
        mass, place = products.masses[k], row_of(products.positions, k)
        velocity = add(row_of(products.velocities, k), cross(subtract(frame, old), place))
        spin = subtract(row_of(products.spins, k), old)
        rest += mass * dot(velocity, velocity) + inertia_of(mass, products.radii[k]) * dot(
            spin, spin
        )
        set_row(products.velocities, k, velocity)
        set_row(products.spins, k, spin)
    left = max(2 * most_energy - dot(new, wanted), 0.0)
    slowing = sqrt(left / rest) if rest > left else 1.0
    for k in range(count):
        carried = cross(subtract(new, frame), row_of(products.positions, k))
        set_row(products.velocities, k, plus(carried, slowing, row_of(products.velocities, k)))
        set_row(products.spins, k, plus(new, slowing, row_of(products.spins, k)))


@jit
def _rotation_for(products: Products, count: int, momentum: Vector) -> Vector:
    """Return the angular velocity at which they have this angular momentum, as one rigid body."""
    a, b, c = _NONE, _NONE, _NONE  # the rows of the tensor of inertia, over its trace
    trace = 0.0
    for k in range(count):
        mass, place = products.masses[k], row_of(products.positions, k)
        own = mass * dot(place, place) + inertia_of(mass, products.radii[k])
        a = plus(add(a, (own, 0.0, 0.0)), -mass * place[0], place)
        b = plus(add(b, (0.0, own, 0.0)), -mass * place[1], place)
        c = plus(add(c, (0.0, 0.0, own)), -mass * place[2], place)
        trace += own
    a, b, c = scaled(1 / trace, a), scaled(1 / trace, b), scaled(1 / trace, c)
    adjugate = dot(cross(b, c), momentum), dot(cross(c, a), momentum), dot(cross(a, b), momentum)
    return scaled(1 / (trace * dot(a, cross(b, c))), adjugate)

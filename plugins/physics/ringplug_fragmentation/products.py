"""Places and velocities for the products of a collision, whichever rule chose their masses.

Everything is in the frame of the centre of mass, which therefore stays as it was.
"""

from math import cos, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from ringplug import Array, jit
from ringplug.vectors import Vector, cross, dot, norm, plus, row_of, scaled, set_row, subtract
from ringplug_fragmentation.impact import FRAGMENTS, PROJECTILE, TARGET, Impact

_CLEARANCE = 1 + 1e-6
_FRAGMENT_DISTANCE = 3.0  # in sums of the radii of the fragment and its parent
_ON_A_CIRCLE = 40  # fragments
_BINDING = 3 / 5  # of a uniform sphere, in Gm²/R


class Products(NamedTuple):
    masses: Array
    radii: Array
    positions: Array
    velocities: Array
    spins: Array


def new_products(fragments: int) -> Products:
    count = FRAGMENTS + fragments
    return Products(np.zeros(count), np.zeros(count), *np.zeros((3, count, 3)))


@jit
def count_products(masses: Array) -> int:
    """The places in use, after moving the fragments together."""
    count = FRAGMENTS
    for k in range(FRAGMENTS, len(masses)):
        mass, masses[k] = masses[k], 0.0
        if mass > 0:
            masses[count] = mass
            count += 1
    return count


@jit
def arrange(
    products: Products,
    count: int,
    impact: Impact,
    separation: Vector,
    velocity: Vector,
    restitution: float,
) -> float:
    """Return the most kinetic energy that they may have. Without any, they must merge."""
    masses, radii, positions, velocities, _ = products
    _set_radii(products, count, impact)
    positions[:count] = 0
    velocities[:count] = 0
    normal = scaled(1 / norm(separation), separation)
    sliding = plus(velocity, impact.normal_speed, normal)
    # Fragments leave the projectile if it survives, and otherwise what remains of both.
    parent = PROJECTILE if masses[PROJECTILE] else TARGET
    reach = _scatter_fragments(products, count, parent, impact, normal, sliding, restitution)
    if parent == PROJECTILE:
        distance = max(norm(separation), _CLEARANCE * (radii[TARGET] + reach))
        set_row(positions, TARGET, scaled(-distance, normal))
        set_row(
            velocities,
            TARGET,
            scaled(-1.0, plus(sliding, restitution * impact.normal_speed, normal)),
        )
    _centre(masses, positions, count)
    _centre(masses, velocities, count)
    return _keep_within_energy(products, count, impact, norm(separation))


@jit
def _set_radii(products: Products, count: int, impact: Impact) -> None:
    """Two survivors keep their own densities. Otherwise all have the mean density."""
    masses, radii = products.masses, products.radii
    volume = impact.target_radius**3 + impact.projectile_radius**3
    total = impact.target_mass + impact.projectile_mass
    for k in range(count):
        radii[k] = np.cbrt(volume * masses[k] / total)
    if masses[PROJECTILE]:
        radii[TARGET] = impact.target_radius * np.cbrt(masses[TARGET] / impact.target_mass)
        radii[PROJECTILE] = impact.projectile_radius * np.cbrt(
            masses[PROJECTILE] / impact.projectile_mass
        )


@jit
def _scatter_fragments(
    products: Products,
    count: int,
    parent: int,
    impact: Impact,
    normal: Vector,
    sliding: Vector,
    restitution: float,
) -> float:
    """Evenly on circles in the plane of the impact. Return the radius that holds them all."""
    masses, radii, positions, velocities, _ = products
    along = sliding
    if not norm(along) > 1e-6 * impact.speed:  # head on: a flat swarm must stay flat
        along = cross((0.0, 0.0, 1.0) if abs(normal[2]) < 0.9 else (1.0, 0.0, 0.0), normal)
    along = scaled(1 / norm(along), along)
    # Those of a projectile take the half that faces away from the target, or they would hit it.
    arc = pi if parent == PROJECTILE else 2 * pi
    mass, reach, speed = masses[parent] + masses[FRAGMENTS:count].sum(), float(radii[parent]), 0.0
    for first in range(FRAGMENTS, count, _ON_A_CIRCLE):
        fragments = min(count - first, _ON_A_CIRCLE)
        largest = radii[first : first + fragments].max()
        distance = reach + 2 * largest if speed else _FRAGMENT_DISTANCE * (reach + largest)
        if fragments > 1:
            distance = max(distance, 2 * largest / sin(arc / (2 * fragments)))
        if not speed:  # the same for all, so that no circle overtakes the next
            excess = max(impact.speed**2 - impact.escape_speed**2, 0.0)
            speed = sqrt(2 * impact.G * mass / distance + restitution**2 * excess)
        for k in range(fragments):
            angle = arc * (k + 0.25) / fragments + (arc - 2 * pi) / 2
            direction = plus(scaled(cos(angle), normal), sin(angle), along)
            set_row(positions, first + k, scaled(distance, direction))
            set_row(velocities, first + k, scaled(speed, direction))
        reach = float(distance + largest)
    return reach


@jit
def _centre(masses: Array, vectors: Array, count: int) -> None:
    mean = (0.0, 0.0, 0.0)
    for k in range(count):
        mean = plus(mean, masses[k], row_of(vectors, k))
    total = masses[:count].sum()
    for k in range(count):
        set_row(vectors, k, plus(row_of(vectors, k), -1 / total, mean))


@jit
def _keep_within_energy(products: Products, count: int, impact: Impact, distance: float) -> float:
    """Slow the products until neither the kinetic nor the total energy is more than it was."""
    masses, radii, positions, velocities, _ = products
    target, projectile = impact.target_mass, impact.projectile_mass
    binding = target * projectile / distance + _binding(target, impact.target_radius)
    binding += _binding(projectile, impact.projectile_radius)
    kinetic = 0.0
    for k in range(count):
        kinetic += masses[k] * dot(row_of(velocities, k), row_of(velocities, k)) / 2
        binding -= _binding(masses[k], radii[k])
        for other in range(k):
            if masses[k] and masses[other]:
                binding -= (
                    masses[k]
                    * masses[other]
                    / norm(subtract(row_of(positions, k), row_of(positions, other)))
                )
    allowed = target * projectile / (target + projectile) * impact.speed**2 / 2 - impact.G * max(
        binding, 0.0
    )
    if kinetic > allowed > 0:
        for k in range(count):
            set_row(velocities, k, scaled(sqrt(allowed / kinetic), row_of(velocities, k)))
    return float(allowed)


@jit
def _binding(mass: float, radius: float) -> float:
    return _BINDING * mass * mass / radius if mass and radius else 0.0

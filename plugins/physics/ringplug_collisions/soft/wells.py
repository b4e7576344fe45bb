"""The well that cohesion or adhesion makes with a law's spring, found by trying the law."""

from typing import NamedTuple

import numpy as np

from ringplug import Array, Call, Context, Particles, Sim, jit
from ringplug_collisions.soft.forces import Law
from ringplug_collisions.soft.law import Touch
from ringplug_collisions.soft.pressing import cohesive_force

_SHALLOWEST, _DEEPEST = 1e-14, 8.0  # in reduced radii
_HALVINGS = 40


class Wells(NamedTuple):
    """For each of some pairs."""

    binding: Array  # the energy that it takes to part them from rest
    depth: Array  # to which they fall from a first touch at rest
    rate: Array  # of their motion there


def wells_of(context: Context, law: Law, size: int, a: Particles, b: Particles) -> Wells:
    """Return the wells between two arrays of spheres, for a law whose memory has that size."""
    radii, masses = a.r * b.r / (a.r + b.r), a.m * b.m / (a.m + b.m)
    wells = Wells(*np.zeros((3, len(radii))))
    context.run(Call(find_wells, law, np.array(radii), np.array(masses), np.zeros(size), wells))
    return wells


@jit
def find_wells(
    particles: Particles,
    sim: Sim,
    law: Law,
    radii: Array,
    masses: Array,
    memory: Array,
    wells: Wells,
) -> None:
    for k in range(len(radii)):
        radius, mass = radii[k], masses[k]
        pull, memory[:] = cohesive_force(law, radius), 0.0
        edge = law.press(
            Touch(_SHALLOWEST * radius, 0.0, radius, mass, 0.0), memory, *law.arguments
        )
        rest = _depth_where(law, radius, mass, memory, np.nan)
        wells.depth[k] = _depth_where(law, radius, mass, memory, edge.energy)
        there = law.press(Touch(wells.depth[k], 0.0, radius, mass, 0.0), memory, *law.arguments)
        wells.rate[k], memory[:] = there.rate_to_the_tenth**0.1, 0.0
        bottom = law.press(Touch(rest, 0.0, radius, mass, 0.0), memory, *law.arguments)
        gap = (1 - 1e-9) * law.reach(radius, *law.reach_arguments)
        parting = law.press(Touch(-gap, 0.0, radius, mass, 0.0), memory, *law.arguments)
        wells.binding[k] = parting.energy - bottom.energy + pull * rest


@jit
def _depth_where(law: Law, radius: float, mass: float, memory: Array, energy: float) -> float:
    """Return the overlap at which the well has risen to that energy, or for NaN its bottom."""
    low, high, pull = _SHALLOWEST * radius, _DEEPEST * radius, cohesive_force(law, radius)
    for _ in range(_HALVINGS):
        middle, memory[:] = np.sqrt(low * high), 0.0
        found = law.press(Touch(middle, 0.0, radius, mass, 0.0), memory, *law.arguments)
        beyond = found.force > pull if np.isnan(energy) else found.energy - pull * middle > energy
        low, high = (low, middle) if beyond else (middle, high)
    return float(high)

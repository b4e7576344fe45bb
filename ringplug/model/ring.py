"""Which particles are a ring's, from what their builders have marked."""

from dataclasses import dataclass
from math import pi
from typing import NamedTuple

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge.layout import notes_on, particle_view

Mask = NDArray[np.bool_]

_FEW = 30  # bodies with mass, which beside test particles are taken for moons


class Mark(NamedTuple):
    """The ids that one builder has added to a ring."""

    first: int
    end: int
    token_density: float | None
    body: int | None  # the id of the one that it goes round


@dataclass(frozen=True)
class Ring:
    """The fact of the ring, as masks in the order of ``sim.particles``.

    Its ``members`` are those that a builder has marked, and any others that are no heavier. With no
    marks they are the test particles, if sim.N_active is set or few bodies have mass, and else all
    but the central body. ``test_particles`` pull on nothing: they have no mass, or come after
    sim.N_active. ``token_masses`` are right only in their ratios, and all have ``token_density``.
    ``bodies`` are the indices of those about which builders have made rings.
    """

    members: Mask
    test_particles: Mask
    token_masses: Mask
    token_density: float | None
    bodies: tuple[int, ...] = ()


def marks_on(sim: rebound.Simulation) -> list[Mark]:
    marks: list[Mark] = notes_on(sim).setdefault("the ring's marks", [])
    return marks


def ring_among(sim: rebound.Simulation, ids: NDArray[np.int64], centre: int | None) -> Ring:
    particles, indices, marks = particle_view(sim), np.arange(sim.N), marks_on(sim)
    tests = (particles.m == 0) | (indices >= min(sim.N_active, sim.N))
    marked, tokens = np.zeros((2, sim.N), dtype=bool)
    density = None
    for first, end, token_density, _ in marks:
        own = (first <= ids) & (ids < end)
        marked |= own
        if token_density:
            density, expected = token_density, token_density * 4 / 3 * pi * particles.r**3
            # Fragments have new ids, and the density of what they came from.
            light = particles.m <= particles.m[own].max(initial=0)
            tokens |= own | (light & (abs(particles.m - expected) < expected / 2))
    if marks:
        members = particles.m <= particles.m[marked].max(initial=0)
    elif sim.N_active < sim.N or 0 < tests.sum() >= (~tests).sum() - _FEW:
        members = tests
    else:
        members = np.ones(sim.N, dtype=bool)
    bodies = indices[np.isin(ids, [each.body for each in marks if each.body is not None])]
    return Ring(members & (indices != centre), tests, tokens, density, tuple(bodies.tolist()))

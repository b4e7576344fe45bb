"""Parts of ``sim.energy()``, for ``sim.track_energy_offset``."""

from typing import Any

from ringplug.bridge.layout import Particles, Sim
from ringplug.kernels.compiled import jit
from ringplug.kernels.vectors import dot, norm, position_of, subtract, velocity_of


@jit
def kinetic_energy(sim: Sim, body: Any, pulls: bool) -> float:
    counts = pulls or sim.testparticle_type
    return float(body.m * dot(velocity_of(body), velocity_of(body)) / 2 if counts else 0.0)


@jit
def mutual_energy(sim: Sim, a: Any, a_pulls: bool, b: Any, b_pulls: bool) -> float:
    counts = (a_pulls or b_pulls) if sim.testparticle_type else (a_pulls and b_pulls)
    if not (counts and a.m and b.m):
        return 0.0
    return float(-sim.G * a.m * b.m / norm(subtract(position_of(a), position_of(b))))


@jit
def energy_among(
    sim: Sim, body: Any, pulls: bool, others: Particles, active: int, left_out: tuple[int, int]
) -> float:
    """Its kinetic energy, and its potential energy with the others, of which ``active`` pull."""
    energy = kinetic_energy(sim, body, pulls)
    for k in range(len(others)):
        if k != left_out[0] and k != left_out[1]:
            energy += mutual_energy(sim, body, pulls, others[k], k < active)
    return energy

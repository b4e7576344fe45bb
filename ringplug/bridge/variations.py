"""The forces' share in REBOUND's variational equations, by central differences."""

import numpy as np

from ringplug.bridge.calling import run_stages
from ringplug.bridge.kernel_api import clear_accelerations
from ringplug.bridge.layout import PARTICLE, VARIATION, Particles, Sim
from ringplug.bridge.tables import Stage, Tables
from ringplug.declare.errors import SetupError
from ringplug.kernels.compiled import Array, jit
from ringplug.kernels.machine import array_at
from ringplug.kernels.vectors import (
    add,
    dot,
    norm,
    plus,
    position_of,
    row_of,
    set_row,
    subtract,
    velocity_of,
)

# Of the system's size: short beside the orbit of a planet's moon, and far above round-off.
_STEP = 1e-7


@jit
def vary_forces(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """It leaves the real particles as they were."""
    real, pulls = particles.copy(), np.empty((3, len(particles), 3))
    varied = array_at(sim.particles_var, PARTICLE, sim.N_var)
    configurations = array_at(sim.var_config, VARIATION, sim.N_var_config)
    for n in range(len(configurations)):
        index, only = configurations[n].index, configurations[n].testparticle
        first, deltas = max(only, 0), varied[index : index + (sim.N if only < 0 else 1)]
        step = _step_for(real, deltas)
        if not step:
            continue
        for side in range(3):
            _displace(particles, real, first, deltas, (side - 1) * step)
            clear_accelerations(particles)
            run_stages(sim, tables, Stage.PREPARE, Stage.FORCE)
            for i in range(len(particles)):
                set_row(pulls[side], i, (particles[i].ax, particles[i].ay, particles[i].az))
        for i in range(len(particles)):
            particles[i] = real[i]
        _add_slopes(deltas, first, pulls, step)


@jit
def _step_for(real: Particles, deltas: Particles) -> float:
    sizes, changes = _extent(real), _extent(deltas)
    largest = 0.0
    for k in range(3):
        largest = max(largest, changes[k] / (sizes[k] or 1.0))
    return _STEP / largest if largest else 0.0


@jit
def _extent(particles: Particles) -> tuple[float, float, float]:
    length = speed = mass = 0.0
    for i in range(len(particles)):
        p = particles[i]
        length, speed = max(length, norm(position_of(p))), max(speed, norm(velocity_of(p)))
        mass = max(mass, abs(p.m))
    return length, speed, mass


@jit
def _displace(
    particles: Particles, real: Particles, first: int, deltas: Particles, step: float
) -> None:
    for k in range(len(deltas)):
        p, origin, delta = particles[first + k], real[first + k], deltas[k]
        p.x, p.y, p.z = plus(position_of(origin), step, position_of(delta))
        p.vx, p.vy, p.vz = plus(velocity_of(origin), step, velocity_of(delta))
        p.m = origin.m + step * delta.m


@jit
def _add_slopes(deltas: Particles, first: int, pulls: Array, step: float) -> None:
    bend = allowed = 0.0
    for k in range(len(deltas)):
        i, delta = first + k, deltas[k]
        behind, middle, ahead = row_of(pulls[0], i), row_of(pulls[1], i), row_of(pulls[2], i)
        rise = subtract(ahead, behind)
        delta.ax, delta.ay, delta.az = plus((delta.ax, delta.ay, delta.az), 0.5 / step, rise)
        bend += norm(plus(add(ahead, behind), -2.0, middle))
        allowed += 0.1 * norm(rise) + _STEP * norm(middle)
    if bend > allowed:
        raise SetupError(
            "a force is random or not smooth, so variational particles and MEGNO cannot follow it"
        )


@jit
def add_forces_to_megno(particles: Particles, sim: Sim, _: int, tables: Tables) -> None:
    """WHFast sums 2t δ·δ′/δ² (Cincotta & Simó 2000) with gravity alone. This adds the rest."""
    varied = array_at(sim.particles_var, PARTICLE, sim.N_var)
    clear_accelerations(varied)
    vary_forces(particles, sim, 0, tables)
    growth = size = 0.0
    for i in range(len(particles)):
        delta = varied[i]
        growth += dot(velocity_of(delta), (delta.ax, delta.ay, delta.az))
        size += norm(position_of(delta)) ** 2 + norm(velocity_of(delta)) ** 2
    sim.megno_Ys += 2 * (sim.t - sim.megno_initial_t) * growth / size * sim.dt_last_done

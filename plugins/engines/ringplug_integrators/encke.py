"""Encke's method."""

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, Sim, jit, parameter
from ringplug.vectors import add, norm, plus, position_of, row_of, set_row, subtract, velocity_of
from ringplug_integrators.references import JAYAGODA_2022
from ringplug_integrators.textbook import GRAVITY_SETTINGS, accelerate, coast, kick
from ringplug_orbits import (
    Drift,
    State,
    kepler_drift,
    new_drift,
    new_state,
    position_in,
    put,
    require_plain_gravity,
    velocity_in,
)

_BLOCK = 128


class Encke(ringplug.Integrator):
    """Velocity Verlet on each particle's deviation δ from a Kepler orbit ρ about the first.

        δ″ = a − a₀ + GM ρ/ρ³,  where a is the whole acceleration, and a₀ the first particle's

    Every rectify_every steps, the reference becomes the osculating orbit. This is the method
    proper: the report's Eqs. 11 and 12 only add up the kicks.
    """

    rectify_every: int = parameter(10, help="steps between rectifications", ge=1)

    spaces = ("open",)
    needs = ("central body",)
    conserves = ("mass",)
    heeds = GRAVITY_SETTINGS
    references = (JAYAGODA_2022,)

    def declare_fields(self) -> list[ringplug.Field]:
        return [
            ringplug.Field(
                "reference_position", components=3, dimension=LENGTH, help="ρ", vector=True
            ),
            ringplug.Field(
                "reference_velocity", components=3, dimension=LENGTH / TIME, help="ρ′", vector=True
            ),
        ]

    def check(self, context: Context) -> None:
        require_plain_gravity(context, self.title, self.heeds)

    def step(self, context: Context) -> Call:
        reference = context.field("reference_position"), context.field("reference_velocity")
        work = new_state(_BLOCK), new_state(_BLOCK), new_drift(_BLOCK)
        return Call(encke_step, self.rectify_every, context.state("steps", 0), *reference, *work)


@jit
def encke_step(
    particles: Particles,
    sim: Sim,
    rectify_every: int,
    steps: NDArray[np.int64],
    position: Array,
    velocity: Array,
    start: State,
    end: State,
    work: Drift,
) -> None:
    centre, dt = particles[0], sim.dt
    gm = sim.G * centre.m
    for i in range(1, len(particles)):
        if steps[0] % rectify_every == 0 or not norm(row_of(position, i)):  # a newcomer has none
            set_row(position, i, subtract(position_of(particles[i]), position_of(centre)))
            set_row(velocity, i, subtract(velocity_of(particles[i]), velocity_of(centre)))
    steps[0] += 1
    _kick_deviation(particles, sim, gm, position)
    coast(particles, sim)
    for first in range(1, len(particles), _BLOCK):
        count = min(_BLOCK, len(particles) - first)
        for k in range(count):
            put(start, k, row_of(position, first + k), row_of(velocity, first + k))
        kepler_drift(count, gm, dt, start, end, work)
        for k in range(count):  # in place of the reference's share of the straight line
            p, straight = (
                particles[first + k],
                plus(position_in(start, k), dt, velocity_in(start, k)),
            )
            p.x, p.y, p.z = add(position_of(p), subtract(position_in(end, k), straight))
            turn = subtract(velocity_in(end, k), velocity_in(start, k))
            p.vx, p.vy, p.vz = add(velocity_of(p), turn)
            set_row(position, first + k, position_in(end, k))
            set_row(velocity, first + k, velocity_in(end, k))
    _kick_deviation(particles, sim, gm, position)


@jit
def _kick_deviation(particles: Particles, sim: Sim, gm: float, position: Array) -> None:
    accelerate(particles, sim)
    for i in range(1, len(particles)):
        p, reference = particles[i], row_of(position, i)
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), gm / norm(reference) ** 3, reference)
    kick(particles, sim.dt / 2)

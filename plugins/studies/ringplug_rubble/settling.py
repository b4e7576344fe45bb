"""Bringing a pile to rest under its own weight."""

from typing import Any

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, Sim, jit, parameter
from ringplug.vectors import dot, velocity_of


class Quench(ringplug.Operator):
    """Stops everything each time that the energy of motion has peaked (kinetic damping)."""

    speed: float = parameter(help="rms at a peak that ends the run", dimension=LENGTH / TIME, gt=0)

    def operate(self, context: Context) -> Call:
        return Call(quench, self.speed, context.field("spin"), context.state("last", np.zeros(2)))


@jit
def quench(particles: Particles, sim: Sim, least: float, spin: Array, last: Any) -> None:
    """``last`` has the mean square speed at the last look, and how many low peaks came in a row."""
    if sim.steps_done % 10:
        return
    square = 0.0
    for p in particles:
        square += dot(velocity_of(p), velocity_of(p)) / len(particles)
    if square >= last[0]:
        last[0] = square
        return
    for p in particles:
        p.vx = p.vy = p.vz = 0.0
    spin[:] = 0.0
    last[0], last[1] = 0.0, last[1] + 1 if last[0] < least**2 else 0
    if last[1] >= 10:
        raise ringplug.Stop("settled")

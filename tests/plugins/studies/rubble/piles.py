"""What the quick tests and the long ones measure of piles."""

import numpy as np
import rebound

import ringplug
from ringplug_rubble import add_pile
from tests.support import state


def left_alone(n, dynamical_times):
    """What a pile of G ρ = 1 and radius 1 does, from 5 times 1/√(Gρ) after it was built.

    Return the change of its rms radius, the furthest that a grain has moved in it, in grain radii,
    and the rms speed at the end over the escape speed.
    """
    sim = rebound.Simulation()
    plugins = add_pile(sim, 4 / 3 * np.pi, 1, n, progress=False)
    ringplug.attach(sim, *plugins)
    sim.integrate(5, exact_finish_time=0)
    before = state(sim)[:, :3]
    sim.integrate(5 + dynamical_times, exact_finish_time=0)
    after, speeds = np.hsplit(state(sim), 2)
    before, after = before - before.mean(0), after - after.mean(0)
    left, _, right = np.linalg.svd(after.T @ before)
    moved = np.linalg.norm(after @ left @ right - before, axis=1).max() / sim.particles[0].r
    speed = np.sqrt((speeds**2).sum(1).mean() / (8 / 3 * np.pi))
    return np.linalg.norm(after) / np.linalg.norm(before) - 1, moved, speed

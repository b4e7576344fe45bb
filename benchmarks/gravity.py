"""TreeGravity against REBOUND's tree, on a centrally condensed ball."""

from collections.abc import Iterator

import numpy as np
import rebound

import ringplug
from benchmarks.measure import Figure, growth, step_seconds
from benchmarks.scenes import ball
from ringplug.bridge.layout import particle_view
from ringplug.plugins import TreeGravity


def under_the_tree(n: int) -> ringplug.Model:
    sim = ball(n)
    sim.gravity = "none"
    return ringplug.attach(sim, TreeGravity())


def first_pulls(sim: rebound.Simulation) -> np.ndarray:
    sim.steps(1)
    particles = particle_view(sim)
    return np.c_[particles.vx, particles.vy, particles.vz] / sim.dt


def figures() -> Iterator[Figure]:
    stock, ours = ball(30_000), under_the_tree(30_000).sim
    stock.gravity, stock.opening_angle2 = "tree", 0.25
    exact = first_pulls(ball(30_000))
    theirs, our = (
        np.linalg.norm(first_pulls(sim) - exact, axis=1) / np.linalg.norm(exact, axis=1)
        for sim in (stock, ours)
    )
    slow, quick = step_seconds((stock, 1), (ours, 5), repeats=7)
    detail = f"{quick * 1e3:.3g} ms against {slow * 1e3:.3g} ms"
    yield Figure("REBOUND's tree / ours, N = 30,000", slow / quick, at_least=10, detail=detail)
    for what, percent, target in (("median", 50, 1), ("99th percentile of the", 99, None)):
        small, large = np.percentile(our, percent), np.percentile(theirs, percent)
        detail = f"{small:.2g} against {large:.2g}"
        yield Figure(f"{what} error, ours / REBOUND's", small / large, target, detail=detail)
    yield from growth("ball", under_the_tree, 10**4, 10**5, 10**6)

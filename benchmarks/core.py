"""What the bridge costs."""

from collections.abc import Iterator

import rebound

import ringplug
from benchmarks.measure import Figure, best_seconds, resident_megabytes
from tests.support import Drag

STEPS = 300_000


def push(particles: ringplug.Particles, t: float) -> None:
    particles.ax[1:] -= 1e-12 * particles.vx[1:]


def two_bodies(*plugins: ringplug.Plugin) -> rebound.Simulation:
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(a=1, e=0.1)
    sim.integrator, sim.dt = "whfast", 0.05
    if plugins:
        ringplug.attach(sim, *plugins)
    return sim


def cycles(count: int) -> float:
    for _ in range(count):
        two_bodies(Drag(1e-12), ringplug.force(push, compiled=True)).integrate(1)
    return resident_megabytes()


def figures() -> Iterator[Figure]:
    sims = two_bodies(), two_bodies(Drag(1e-12)), two_bodies(ringplug.force(push, compiled=True))
    bare, *forced = best_seconds(*(lambda sim=sim: sim.steps(STEPS) for sim in sims))
    for name, seconds in zip(("plugin", "ringplug.force"), forced, strict=True):
        yield Figure(
            f"µs that a compiled {name} adds to a two-body WHFast step",
            (seconds - bare) / STEPS * 1e6,
            at_most=0.2,
            detail=f"{seconds / bare:.2f} times the bare step",
        )
    before = cycles(1000)
    growth = cycles(1000) / before
    yield Figure("memory after 1,000 more models / before", growth, 1.01, detail=f"{before:.0f} MB")

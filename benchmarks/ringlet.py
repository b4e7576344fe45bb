"""The nominal ringlet."""

from collections.abc import Iterator
from functools import partial

import rebound

from benchmarks.measure import Figure, best_seconds, resident_megabytes
from ringplug.scenarios import Ringlet

STEPS = 4000


def bare_whfast() -> rebound.Simulation:
    model = Ringlet().build()
    model.detach()
    sim = model.sim
    sim.integrator = "whfast"
    sim.integrator.safe_mode = 0
    return sim


def figures() -> Iterator[Figure]:
    ringlets = Ringlet(), Ringlet(particles=2410), Ringlet(drift="exact")
    sims = bare_whfast(), *(each.build().sim for each in ringlets)
    whfast, nominal, larger, exact = best_seconds(*(partial(sim.steps, STEPS) for sim in sims))
    detail = f"{nominal / STEPS * 1e6:.1f} µs against {whfast / STEPS * 1e6:.1f} µs"
    yield Figure("step / WHFast's with 482 bare particles", nominal / whfast, 0.13, detail=detail)
    yield Figure("step with ten times the particles / step", larger / nominal, at_most=12)
    yield Figure("step with the exact drift / step", exact / nominal, at_most=1.3)

    model = Ringlet().build()
    model.run(2e4, record=(), progress=False)
    before = resident_megabytes()
    model.run(2.2e5, record=(), progress=False)
    yield Figure("memory after 400,000 more steps / before", resident_megabytes() / before, 1.01)

"""The nominal ringlet."""

import os
import subprocess
import sys
import tempfile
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


def ten_steps_from_the_shell(folder: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "ringplug", "run", "ringlet", "duration=5"],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": folder},
        check=True,
        capture_output=True,
    )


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

    with tempfile.TemporaryDirectory() as folder:
        (cold,) = best_seconds(lambda: ten_steps_from_the_shell(folder), repeats=1)
        (warm,) = best_seconds(lambda: ten_steps_from_the_shell(folder), repeats=3)
    yield Figure("seconds for ten steps and the figure, with an empty cache", cold, at_most=40)
    yield Figure("seconds for ten steps and the figure, with a warm cache", warm, at_most=3)

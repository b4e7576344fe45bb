"""Rays through a sheet, and tables of a million rows."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import rebound

import ringplug
from benchmarks.measure import Figure, best_seconds
from ringplug.plugins import Occultation
from ringplug_observations import read_profile
from ringplug_sheet import add_sheet


def seconds_to_observe(rays: int) -> float:
    add_sheet(sim := rebound.Simulation(), 1, 0, 36_000, engine="fast")
    model = ringplug.attach(sim, Occultation(20, 30, rays=rays))
    return best_seconds(lambda: model.run(0, record=()), repeats=3)[0]


def add_from(source: object) -> None:
    sim = rebound.Simulation()
    sim.add(m=1)
    ringplug.add_particles(sim, source)


def figures() -> Iterator[Figure]:
    less, more = map(seconds_to_observe, (10**6, 10**7))
    yield Figure("seconds for a million rays through 36,000 spheres", less, at_most=1)
    yield Figure("  time with ten times the rays", more / less, at_most=15)
    rows = np.random.default_rng(0).uniform(0.1, 0.9, (10**6, 6))
    rows[:, 0].sort()
    add_from({"a": 1.0})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for header, read in (
            ("radius,tau,error,b,lon,time", read_profile),
            ("a,e,inc,Omega,omega,M", add_from),
        ):
            np.savetxt(path, rows, "%.10g", ",", header=header, comments="")
            load = partial(np.loadtxt, path, delimiter=",", skiprows=1)
            plain, ours = best_seconds(load, partial(read, path), repeats=3)
            what = "add_particles" if read is add_from else "read_profile"
            yield Figure(
                f"{what} / np.loadtxt, a million rows", ours / plain, detail=f"{ours:.2g} s"
            )

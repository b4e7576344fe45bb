"""Timing, memory, and a measured figure beside its target."""

import ctypes
import gc
import itertools
import os
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rebound

import ringplug


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    def __str__(self) -> str:
        if self.at_most is not None:
            target, met = f"at most {self.at_most:g}", self.value <= self.at_most
        elif self.at_least is not None:
            target, met = f"at least {self.at_least:g}", self.value >= self.at_least
        else:
            target, met = "", True
        verdict = "" if met else "MISSED"
        return f"{self.what:<66}{self.value:>8.3g}  {target:<14}{verdict:<8}{self.detail}".rstrip()


def best_seconds(*works: Callable[[], object], repeats: int = 7) -> list[float]:
    """The best time of each. They take turns, so that a busy spell slows them alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def resident_megabytes() -> float:
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def bytes_held(model: ringplug.Model, steps: int) -> int:
    """By a copy of it, after enough steps for its work space to grow."""
    tracemalloc.start()
    twin = model.copy()
    twin.sim.steps(steps)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return held + twin.sim.N * ctypes.sizeof(rebound.Particle)


def step_seconds(*runs: tuple[rebound.Simulation, int], repeats: int = 4) -> list[float]:
    works = (lambda sim=sim, steps=steps: sim.steps(steps) for sim, steps in runs)
    return [
        seconds / steps
        for seconds, (_, steps) in zip(best_seconds(*works, repeats=repeats), runs, strict=True)
    ]


def median_ratio(first: Callable[[], float], second: Callable[[], float]) -> tuple[float, ...]:
    """Return the median of five ratios of two times that are taken in turn, and of each time."""
    times = np.array([(first(), second()) for _ in range(5)])
    return np.median(times[:, 0] / times[:, 1]), *np.median(times, axis=0)


def step_ratio(*runs: tuple[rebound.Simulation, int]) -> tuple[float, ...]:
    """Return `median_ratio` for the steps of two simulations, each so many at a time."""
    for sim, _ in runs:
        sim.steps(2)
    return median_ratio(*(lambda run=run: step_seconds(run, repeats=1)[0] for run in runs))


def growth(what: str, build: Callable[[int], ringplug.Model], *sizes: int) -> Iterator[Figure]:
    """Of a step's time and of the memory, from each size to the next, which is ten times it."""
    for usual, tenfold in itertools.pairwise(map(build, sizes)):
        steps = max(3_000_000 // tenfold.sim.N, 2)
        ratio, more, _ = step_ratio((tenfold.sim, steps), (usual.sim, 10 * steps))
        span = f"{what}, from {usual.sim.N:,} to {tenfold.sim.N:,}"
        yield Figure(f"{span}: time", ratio, at_most=14, detail=f"{more * 1e3:.3g} ms")
        less, more = bytes_held(usual, 2), bytes_held(tenfold, 2)
        each = more / tenfold.sim.N - ctypes.sizeof(rebound.Particle)
        detail = f"{more / 1e6:.0f} MB, or {each:.0f} bytes each beside REBOUND's"
        yield Figure("  memory likewise", more / less, at_most=12, detail=detail)


def on_threads(model: ringplug.Model, threads: int) -> ringplug.Model:
    """Its particles, with its plugins attached afresh."""
    twin = model.copy()
    twin.detach()
    return ringplug.attach(twin.sim, *model.plugins, threads=threads)

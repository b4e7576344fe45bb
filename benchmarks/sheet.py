"""The two engines of the shearing sheet, against stock REBOUND on the same settled particles."""

import ctypes
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numba
import rebound
from rebound.simulation import COLRFF, CORFF

import ringplug
from benchmarks.measure import (
    Figure,
    bytes_held,
    median_ratio,
    on_threads,
    step_ratio,
    step_seconds,
)
from ringplug.plugins import HardSpheres, SheetStatistics
from ringplug_sheet import add_sheet

STEPS_PER_ORBIT = 500
STEPS_THAT_BEAR_DENSE_WAKES = 1000  # add_sheet's default; at 500 some runs collapse
STEPS_THAT_BEAR_CLUMPS = 2000


@numba.cfunc("float64(intp, float64)")
def restitution(sim: int, speed: float) -> float:
    return 0.5


def fast(
    tau: float, r_h: float, n: int, orbits: float = 6, steps: int = STEPS_PER_ORBIT, **options: Any
) -> ringplug.Model:
    sim = rebound.Simulation()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The box is only")
        engine = add_sheet(sim, tau, r_h, n, steps_per_orbit=steps, engine="fast", **options)
    model = ringplug.attach(sim, *engine, HardSpheres(0.5), SheetStatistics(stride=20))
    sim.steps(round(orbits * steps))
    return model


def with_trees(model: ringplug.Model) -> rebound.Simulation:
    twin = model.copy()
    twin.detach()
    sim = twin.sim
    sim.collision, sim.opening_angle2 = "tree", 0.5
    sim.gravity = "tree" if any(each.title == "SheetGravity" for each in model.plugins) else "none"
    return sim


def stock(model: ringplug.Model) -> rebound.Simulation:
    """With no Python in the step: sim.collision_resolve = "hardsphere" would go through it."""
    sim = with_trees(model)
    sim._collision_resolve = ctypes.cast(
        rebound.clibrebound.reb_collision_resolve_hardsphere, COLRFF
    )
    sim._coefficient_of_restitution = CORFF(restitution.address)
    return sim


def speed_up(what: str, model: ringplug.Model, at_least: float | None, threads: int = 1) -> Figure:
    runs = (stock(model), max(50_000 // model.sim.N, 2)), (on_threads(model, threads).sim, 40)
    ratio, slow, quick = step_ratio(*runs)
    detail = f"{quick * 1e3:.3g} ms against {slow * 1e3:.3g} ms"
    return Figure(f"stock / fast: {what}", ratio, at_least=at_least, detail=detail)


def rebound_engine(what: str, model: ringplug.Model) -> Figure:
    ours = ringplug.attach(with_trees(model), HardSpheres(0.5, 0.5), SheetStatistics(stride=20))
    theirs, spinning = step_seconds((stock(model), 40), (ours.sim, 40))
    return Figure(f"engine=rebound with spin / stock: {what}", spinning / theirs, at_most=1.15)


def with_a_large_body(model: ringplug.Model, radius: float) -> ringplug.Model:
    sim = model.sim
    for index in reversed(range(sim.N)):
        if sim.particles[index].x ** 2 + sim.particles[index].y ** 2 < (radius + 1) ** 2:
            sim.remove(index)
    sim.add(m=sim.particles[0].m * radius**3, r=radius)
    sim.steps(STEPS_PER_ORBIT // 5)
    return model


def gravity_seconds(model: ringplug.Model) -> float:
    """In one more orbit, so that an eccentric box passes through all its phases."""

    def so_far() -> float:
        rows = model.describe().rows
        return sum(each.seconds or 0 for each in rows if each.plugin == "SheetGravity")

    before = so_far()
    model.sim.steps(STEPS_PER_ORBIT)
    return so_far() - before


def eccentric_boxes() -> Iterator[Figure]:
    circular = fast(0.5, 0.82, 5000)
    for q in 0.4, 0.8:
        models = fast(0.5, 0.82, 5000, q=q), circular
        ratio, *_ = median_ratio(*(partial(gravity_seconds, each) for each in models))
        yield Figure(f"gravity at q = {q} / at q = 0", ratio, at_most=1.5)


def figures() -> Iterator[Figure]:
    yield from eccentric_boxes()
    for what, r_h, target in (("no gravity", 0, 20), ("wakes", 0.82, 20)):
        model, larger = fast(0.5, r_h, 5000), fast(0.5, r_h, 50_000)
        yield rebound_engine(what, model)
        yield speed_up(f"{what}, N = 5,000, τ = 0.5", model, target)
        usual, tenfold = step_seconds((model.sim, 200), (larger.sim, 40))
        yield Figure("  time with ten times the particles", tenfold / usual, at_most=15)
        yield Figure(
            "  memory likewise", bytes_held(larger, 40) / bytes_held(model, 40), at_most=12
        )
    yield speed_up("before wakes form, N = 36,000, τ = 1", fast(1, 0.82, 36_000, orbits=0.1), 20)
    dense = fast(1, 0.82, 36_000, steps=STEPS_THAT_BEAR_DENSE_WAKES)
    yield speed_up("wakes, N = 36,000, τ = 1", dense, 30)
    yield speed_up("the same, with two threads against stock's one", dense, 52, threads=2)
    yield speed_up("no gravity, radii from 1 to 30", fast(0.5, 0, 20_000, 1, size_ratio=30), None)
    yield speed_up("one body of radius 30", with_a_large_body(fast(0.5, 0.5, 20_000, 1), 30), None)
    yield speed_up("clumps at r_h = 1.1", fast(0.3, 1.1, 10_000, 4, STEPS_THAT_BEAR_CLUMPS), None)

"""The hybrid integrator against TRACE, on the swarm of Beaugé et al., and in large discs."""

from collections.abc import Iterator

import numpy as np
import rebound

import ringplug
from benchmarks import symba
from benchmarks.measure import Figure, growth, step_ratio, step_seconds
from ringplug.plugins import Hybrid, Merge, TreeGravity, WisdomHolman
from ringplug.scenarios import CoreFormation
from ringplug_swarm import add_annulus
from ringplug_swarm.solar_system import GRAM, the_sun


def settled(n: int, engine: str = "fast") -> rebound.Simulation:
    sim = CoreFormation(n=n, engine=engine).build().sim
    sim.steps(2)
    return sim


def disc(
    n: int, *plugins: ringplug.Plugin, grams: float = 2e26, width: float = 0.2, threads: int = 1
) -> ringplug.Model:
    """Equal bodies about 1 au, at 42 steps an orbit, and by default under Hybrid with the tree."""
    sim = the_sun(1 / 42)
    add_annulus(sim, 1 - width / 2, 1 + width / 2, n, grams * GRAM, "2 g/cm3")
    sim.move_to_com()
    plugins = plugins or (Hybrid(), TreeGravity(), Merge())
    sim.gravity = "none" if any(isinstance(each, TreeGravity) for each in plugins) else "basic"
    return ringplug.attach(sim, *plugins, threads=threads)


def dust(n: int) -> ringplug.Model:
    sim, random = the_sun(1 / 42), np.random.default_rng(0)
    sim.add(m=3e-6, a=1)
    orbits = random.uniform((0.9, 0, 0, 0, 0), (1.1, 0.1, 0.05, 7, 7), (n, 5)).T
    ringplug.add_particles(sim, dict(zip(("a", "e", "inc", "omega", "f"), orbits, strict=True)), 0)
    return ringplug.attach(sim, Hybrid())


def large_discs() -> Iterator[Figure]:
    for what, options, target in (
        ("", {}, 2.5),
        (", 3e26 g in 0.02 au", {"grams": 3e26, "width": 0.02}, None),
    ):
        ours, plain = (
            disc(100_000, **options),
            disc(100_000, WisdomHolman(), TreeGravity(), **options),
        )
        ratio, seconds, _ = step_ratio((ours.sim, 10), (plain.sim, 10))
        what = f"Hybrid / WisdomHolman, 100,000 under the tree{what}"
        yield Figure(what, ratio, at_most=target, detail=f"{seconds * 1e3:.3g} ms")
    ratio, _, two = step_ratio((disc(100_000).sim, 10), (disc(100_000, threads=2).sim, 10))
    yield Figure("one thread / two", ratio, at_least=1.7, detail=f"{two * 1e3:.3g} ms")
    yield from growth("planetesimals", disc, 10**4, 10**5, 10**6)
    yield from growth("dust beside a planet", dust, 10**4, 10**5, 10**6)
    sim = disc(10_000, Hybrid(collisions=False), TreeGravity()).sim
    energy, errors = sim.energy(), []
    for _ in range(10):
        sim.steps(42)
        errors.append(abs(sim.energy() / energy - 1))
    yield Figure("greatest error in energy of 10,000 in ten orbits", max(errors), at_most=1e-8)


def against_symba() -> Figure:
    sim = disc(10_000).sim
    theirs = symba.symba_seconds(sim, 42)
    sim.steps(2)
    (ours,) = step_seconds((sim, 42), repeats=1)
    detail = f"{ours * 1e3:.3g} ms against {theirs * 1e3:.3g} ms"
    return Figure("Swiftest's SyMBA / Hybrid, an orbit of 10,000", theirs / ours, detail=detail)


def figures() -> Iterator[Figure]:
    for n, steps, target in ((1000, 20, 20), (100, 500, None), (12, 2500, 10)):
        slow, quick = step_seconds((settled(n, "rebound"), steps), (settled(n), 5 * steps))
        detail = f"{quick * 1e6:.3g} µs against {slow * 1e6:.3g} µs"
        yield Figure(f"TRACE / fast, N = {n:,}", slow / quick, at_least=target, detail=detail)
    yield from large_discs()
    if symba.INSTALLED:
        yield against_symba()
    else:
        print("  Install swiftest with pip to compare with it.")

"""The hybrid integrator against TRACE, on the swarm of Beaugé et al."""

from collections.abc import Iterator

import rebound

from benchmarks.measure import Figure, step_seconds
from ringplug.scenarios import CoreFormation


def settled(n: int, engine: str = "fast") -> rebound.Simulation:
    sim = CoreFormation(n=n, engine=engine).build().sim
    sim.steps(2)
    return sim


def figures() -> Iterator[Figure]:
    for n, steps, target in ((1000, 20, 20), (100, 500, None), (12, 2500, 10)):
        slow, quick = step_seconds((settled(n, "rebound"), steps), (settled(n), 5 * steps))
        detail = f"{quick * 1e6:.3g} µs against {slow * 1e6:.3g} µs"
        yield Figure(f"TRACE / fast, N = {n:,}", slow / quick, at_least=target, detail=detail)
    usual, tenfold = step_seconds((settled(1000), 100), (settled(10_000), 3))
    yield Figure("time with ten times the bodies, which is N²", tenfold / usual, at_most=120)

"""The collision search, in a whole ring about a planet and in a box."""

from collections.abc import Iterator

import ringplug
from benchmarks.measure import Figure, growth, step_seconds
from benchmarks.scenes import cube, ring
from ringplug.plugins import CellSearch, HardSpheres


def colliding_ring(n: int, swept: bool = False) -> ringplug.Model:
    model = ringplug.attach(ring(n), CellSearch(swept=swept), HardSpheres(0.5))
    model.sim.steps(20)  # by when those that began in overlap have parted
    return model


def gas(n: int) -> ringplug.Model:
    return ringplug.attach(cube(n), CellSearch(), HardSpheres(1.0))


def figures() -> Iterator[Figure]:
    sims = ring(30_000), colliding_ring(30_000).sim, colliding_ring(30_000, swept=True).sim
    bare, *colliding = step_seconds(*((sim, 40) for sim in sims), repeats=15)
    for what, seconds, target in zip(("", ", swept"), colliding, (3.5, None), strict=True):
        detail = f"{seconds * 1e3:.3g} ms against {bare * 1e3:.3g} ms"
        what = f"ring of 30,000{what}: step / step without collisions"
        yield Figure(what, seconds / bare, at_most=target, detail=detail)
    yield from growth("ring", colliding_ring, 10**4, 10**5, 10**6)
    less, more = step_seconds((ring(10**5), 100), (ring(10**6), 10))
    yield Figure("  time of REBOUND's step without collisions likewise", more / less)
    yield from growth("periodic cube", gas, 10**4, 10**5, 10**6)

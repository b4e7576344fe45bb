"""A whole ring about a small body."""

from collections.abc import Iterator

import rebound

import ringplug
from benchmarks.measure import Figure, best_seconds, growth, step_seconds
from benchmarks.scenes import ring
from ringplug.plugins import CellSearch, HardSpheres, RotatingBody
from ringplug_rings import add_ring

_SPHERE = RotatingBody((0.59, 0.59, 0.59), 6.283, anomaly=0.1)
_CHARIKLO = (0.73, 0.69, 0.5)


def about(n: int, *plugins: ringplug.Plugin) -> ringplug.Model:
    sim = ring(n)
    sim.particles[0].r = 0
    model = ringplug.attach(sim, *plugins)
    sim.steps(20)  # by when those that began in overlap have parted
    return model


def colliding(n: int, swept: bool = False) -> ringplug.Model:
    return about(n, _SPHERE, CellSearch(swept=swept), HardSpheres(0.1))


def seconds_to_add(n: int) -> float:
    sim = rebound.Simulation()
    sim.add(m=1)
    return best_seconds(lambda: add_ring(sim, 2.02, 2.14, 0.06, shape=_SPHERE, n=n), repeats=1)[0]


def figures() -> Iterator[Figure]:
    shapes = (RotatingBody(_CHARIKLO, 6.283, tolerance=each) for each in (0, 1e-6))
    models = colliding(30_000), colliding(30_000, True), *(about(30_000, each) for each in shapes)
    sims = ring(30_000), *(each.sim for each in models)
    bare, plain, swept, exact, expanded = step_seconds(*((sim, 40) for sim in sims), repeats=15)
    for what, seconds, target in (("", plain, 5), (", swept", swept, None)):
        what = f"30,000 spheres and an anomaly{what}: step / bare step"
        yield Figure(what, seconds / bare, at_most=target, detail=f"{seconds * 1e3:.3g} ms")
    detail = f"{(exact - bare) / 30_000 * 1e9:.0f} ns for each, exactly"
    yield Figure(
        "an ellipsoid: exact / expanded", (exact - bare) / (expanded - bare), detail=detail
    )
    yield from growth("that ring", colliding, 30_000, 300_000)
    _, less, more = map(seconds_to_add, (1000, 10**5, 10**6))
    yield Figure(
        "add_ring, from 100,000 to a million", more / less, at_most=15, detail=f"{more:.2g} s"
    )

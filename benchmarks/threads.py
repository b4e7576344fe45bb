"""What a second thread gains. It needs two idle processors."""

from collections.abc import Iterator

from benchmarks import gravity, moons, neighbours, sheet
from benchmarks.measure import Figure, on_threads, step_seconds
from ringplug.scenarios import CoreFormation, Daphnis, Ringlet

# A model, how many steps are timed at once, and the target.
WORKS = {
    "wakes, N = 20,000": (lambda: sheet.fast(0.5, 0.82, 20_000), 20, 1.5),
    "the tree, N = 30,000": (lambda: gravity.under_the_tree(30_000), 3, 1.5),
    "a swarm of 3,000": (lambda: CoreFormation(n=3000).build(), 20, 1.5),
    "100,000 test particles": (lambda: moons.fast(100_000), 50, 1.5),
    "the grid, hill": (lambda: Daphnis().build(), 1, 1.5),
    "the grid, incompressible": (lambda: Daphnis(flow="incompressible").build(), 5, 1.5),
    "a whole ring of 30,000": (lambda: neighbours.colliding_ring(30_000), 40, None),
    "the ringlet, which is too small to share": (lambda: Ringlet().build(), 4000, None),
}


def figures() -> Iterator[Figure]:
    for what, (build, steps, target) in WORKS.items():
        model = build()
        one, two = step_seconds(*((on_threads(model, n), steps) for n in (1, 2)), repeats=15)
        detail = f"{two * 1e3:.3g} ms against {one * 1e3:.3g} ms"
        yield Figure(f"one thread / two: {what}", one / two, at_least=target, detail=detail)

"""What a second thread gains, and what stays serial. It needs two idle processors."""

import warnings
from collections.abc import Iterator

from benchmarks import contacts, gravity, moons, rings, sheet
from benchmarks.measure import Figure, on_threads, step_ratio
from ringplug.scenarios import CoreFormation, Daphnis, Ringlet

_LARGE, _MOST_SERIAL = 1.75, 0.1
# A model, how many steps are timed at once, and the target.
WORKS = {
    "a sheet of 100,000 without gravity": (lambda: sheet.fast(0.5, 0, 100_000, 2), 200, _LARGE),
    "wakes, N = 20,000": (lambda: sheet.fast(0.5, 0.82, 20_000), 100, _LARGE),
    "a whole ring of 300,000": (lambda: rings.colliding(300_000), 32, _LARGE),
    "80,000 jammed soft spheres": (lambda: contacts.jammed(80_000), 100, _LARGE),
    "a self-gravitating pile of 100,000": (lambda: contacts.settling_pile(100_000), 40, 1.5),
    "the tree, N = 30,000": (lambda: gravity.under_the_tree(30_000), 10, 1.5),
    "a swarm of 3,000": (lambda: CoreFormation(n=3000).build(), 50, 1.5),
    "100,000 test particles": (lambda: moons.fast(100_000), 100, 1.5),
    "the grid, hill": (lambda: Daphnis().build(), 2, 1.5),
    "the grid, incompressible": (lambda: Daphnis(flow="incompressible").build(), 10, 1.5),
    "the ringlet, which is too small to share": (lambda: Ringlet().build(), 10_000, None),
}


def figures() -> Iterator[Figure]:
    for what, (build, steps, target) in WORKS.items():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", contacts.DEEP_AT_FIRST)
            model = build()
            alone, shared = (on_threads(model, n) for n in (1, 2))
            ratio, one, two = step_ratio((alone.sim, steps), (shared.sim, steps))
        detail = f"{two * 1e3:.3g} ms against {one * 1e3:.3g} ms"
        yield Figure(f"one thread / two: {what}", ratio, at_least=target, detail=detail)
        most = _MOST_SERIAL if target == _LARGE else None
        yield Figure("  its serial share", shared.describe().serial_share, at_most=most)

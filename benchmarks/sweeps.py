"""What a sweep adds to its cases, and what a second worker gains. It needs two idle processors."""

import tempfile
from collections.abc import Iterator
from typing import Any

import ringplug
from benchmarks.measure import Figure
from ringplug.scenarios import Ringlet


def seconds(job: Any, count: int, workers: int = 1, name: str = "mass") -> float:
    with tempfile.TemporaryDirectory() as folder:
        grid = {name: [1e-10 * (1 + k / count) for k in range(count)]}
        results = ringplug.sweep(job, grid, output=folder, workers=workers, progress=False)
    assert (results.status == "done").all()
    return float(results.attrs["seconds"])


def figures() -> Iterator[Figure]:
    tiny, usual = Ringlet(duration=1), Ringlet(duration=80_000)
    tiny.run()  # so that the workers find the kernels compiled
    overhead = (seconds(tiny, 110) - seconds(tiny, 10)) / 100
    yield Figure("seconds for a ringlet of two steps, in a warm worker", overhead, at_most=0.1)
    one, two = (seconds(usual, 16, workers) for workers in (1, 2))
    yield Figure(
        "one worker / two, for 16 ringlets", one / two, at_least=1.7, detail=f"{one:.0f} s"
    )
    few, many = (seconds(lambda mass: {"twice": 2 * mass}, count, 2) for count in (10**4, 10**5))
    yield Figure("seconds for 10,000 cases of a trivial function", few)
    yield Figure("  time with ten times the cases", many / few, at_most=12)

"""From the shell to a first result, with all cores, in units of numba's own least start."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Figure, best_seconds

UNIT = ("-c", "import numba; numba.njit(lambda x: x + 1)(1)")
# A few steps of each, and the targets with an empty and with a warm cache.
RUNS = {
    "ringlet duration=5": (12, 1.7),
    "sheet engine=fast r_h=0.8 n=1000 settle=0 orbits=0.01": (24, 2),
    "core-formation n=100 years=4": (24, 2),
}


def python(cache: str, *arguments: str) -> None:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "OMP_NUM_THREADS": ""}
    # Without bytecode, every start would compile an editable ringplug's source, but not numba's.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)


def figures() -> Iterator[Figure]:
    for settings, targets in RUNS.items():
        with tempfile.TemporaryDirectory() as cache:
            unit = partial(python, cache, *UNIT)
            run = partial(python, cache, "-m", "ringplug", "run", *settings.split(), "--json")
            before, cold, after = best_seconds(unit, run, unit, repeats=1)
            times = ((before + after) / 2, cold), best_seconds(unit, run, repeats=5)
        for state, (one, seconds), target in zip(("empty", "warm"), times, targets, strict=True):
            what, detail = (
                f"{settings.split()[0]}, {state} cache",
                f"{seconds:.3g} s against {one:.2f} s",
            )
            yield Figure(what, seconds / one, at_most=target, detail=detail)

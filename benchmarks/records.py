"""What long runs cost in memory, disk and time. Each measurement has a process of its own."""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import rebound

import ringplug
from benchmarks.measure import Figure, best_seconds, resident_megabytes

ALIVE = 200
_CAP = 2e9  # bytes of address space, above that of a bare process


@ringplug.jit
def replace_all(particles: ringplug.Particles, sim: ringplug.Sim, table: Any) -> None:
    ringplug.remove_particles(sim, table, np.arange(1, len(particles)))
    for k in range(ALIVE):
        ringplug.add_particle(sim, (1.0 + k, np.sin(sim.t * k), 0.0), (0.1, 1.0, 0.0), 0.0, 0.0)


class Turnover(ringplug.Operator):
    def operate(self, context: ringplug.Context) -> ringplug.Call:
        return ringplug.Call(replace_all, context.fields.table)


def cloud(count: int, *plugins: ringplug.Plugin) -> ringplug.Model:
    sim, random = rebound.Simulation(), np.random.default_rng(0)
    names = ("x", "y", "z", "vx", "vy", "vz")
    ringplug.add_particles(sim, {name: random.normal(size=count) for name in names})
    sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", 1
    return ringplug.attach(sim, *plugins)


def peak_growth(work: Callable[[], object]) -> float:
    """Return the megabytes by which the peak is above what the process had before."""
    with tempfile.TemporaryDirectory() as folder:
        cloud(2).run(1, output=folder)  # for the imports
    before = resident_megabytes()
    Path("/proc/self/clear_refs").write_text("5")  # which resets the peak
    work()
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return int(peak) * 1024 / 1e6 - before


def storing(folder: Path, records: int, turnover: bool = False) -> tuple[float, float]:
    """Return the growth of memory, and the seconds of each record."""
    model, took = cloud(1, Turnover()) if turnover else cloud(100_000), []

    def work() -> None:
        began = time.perf_counter()
        thinning = 1 if records < 1000 or turnover else 100
        model.run(records - 1, 1, folder, progress=False, records_per_snapshot=thinning)
        took.append((time.perf_counter() - began) / records)

    return peak_growth(work), took[0]


def reading(folder: Path) -> float:
    def work() -> None:
        data = ringplug.load(folder)
        data.isel(time=50).load()
        data.sel(particle=777).load()

    return peak_growth(work)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(function, *arguments).result()


def large_runs(folder: Path) -> Iterator[Figure]:
    short, long = (apart(storing, folder / str(count), count) for count in (101, 1001))
    yield Figure("MB for 100,000 particles and 101 records", short[0], at_most=300)
    yield Figure("  with 1,001", long[0], at_most=300)
    detail = f"{long[1] * 1e3:.0f} ms, with a thinned archive"
    yield Figure("  time of a record, 1,001 over 101", long[1] / short[1], 1.2, detail=detail)
    yield Figure(
        "MB to load it, and read a record and a track", apart(reading, folder / "101"), 150
    )
    yield Figure("  with 1,001", apart(reading, folder / "1001"), at_most=150)


def turnover(folder: Path) -> Iterator[Figure]:
    usual, tenfold = (apart(storing, folder / str(count), count, True) for count in (2000, 20_000))
    yield Figure(f"MB for {ALIVE} particles, all replaced in each of 2,000 records", usual[0], 300)
    yield Figure("  with 20,000", tenfold[0], at_most=300)
    detail = f"{tenfold[1] * 1e3:.2g} ms"
    yield Figure("  time of a record, 20,000 over 2,000", tenfold[1] / usual[1], 1.2, detail=detail)
    netcdf, journal = ((folder / "2000" / x).stat().st_size for x in ("results.nc", "records.bin"))
    yield Figure("  results.nc over records.bin", netcdf / journal, at_most=3)


def small_records(folder: Path) -> Iterator[Figure]:
    """The baseline is REBOUND's own archive, with a snapshot at each record."""
    names = (folder / str(count) for count in range(100))

    def stock() -> None:
        model, path = cloud(3), str(next(names))
        model.detach()
        for t in range(5000):
            model.sim.integrate(t)
            model.sim.save_to_file(path)

    base, stored, held = best_seconds(
        stock,
        lambda: cloud(3).run(5000, 1, next(names), progress=False),
        lambda: cloud(3).run(5000, 1, progress=False),
        repeats=3,
    )
    for what, seconds in (("stored", stored), ("in memory", held)):
        detail = f"{seconds / 5000 * 1e6:.0f} µs"
        yield Figure(
            f"a record of 3 particles, {what}, over REBOUND's", seconds / base, detail=detail
        )


def moonlet(folder: Path) -> Iterator[Figure]:
    probe = "import ringplug.cli, xarray; print(open('/proc/self/statm').read().split()[0])"
    bare = int(subprocess.check_output([sys.executable, "-c", probe])) * resource.getpagesize()

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (int(bare + _CAP),) * 2)

    run = str(folder / "moonlet")
    commands = ["run", "moonlet", "--particles", "--output", run], ["resume", run], ["plot", run]
    failures = sum(
        subprocess.run(
            [sys.executable, "-m", "ringplug", *each], preexec_fn=cap, capture_output=True
        ).returncode
        != 0
        for each in commands
    )
    yield Figure("failures of moonlet --particles, resume and plot in 2 GB", failures, at_most=0)
    netcdf, journal = (Path(run, x).stat().st_size for x in ("results.nc", "records.bin"))
    yield Figure("  results.nc over records.bin", netcdf / journal, at_most=3)


def figures() -> Iterator[Figure]:
    for part in (small_records, turnover, large_runs, moonlet):
        with tempfile.TemporaryDirectory() as folder:
            yield from part(Path(folder))

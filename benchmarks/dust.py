"""Grains under oblateness and light, against WHFast with REBOUNDx, and a source that runs long."""

import tempfile
import warnings
from collections.abc import Iterator

import numpy as np
import rebound
import reboundx

import ringplug
from benchmarks.measure import Figure, growth, step_ratio
from benchmarks.records import apart, peak_growth
from ringplug.plugins import Grains, Oblateness, Radiation, RemoveOld, Source, WisdomHolman
from ringplug_planets import SATURN

DT, SUN = 2000.0, 1.427e9  # s, km


def saturn() -> rebound.Simulation:
    sim = SATURN.simulation()
    sim.dt, sim.particles[0].r = DT, SATURN.radius
    return sim


def fast(n: int, threads: int = 1, **options: int) -> ringplug.Model:
    sim = saturn()
    SATURN.add_ring(sim, np.linspace(200_000, 280_000, n))
    plugins = Oblateness(SATURN.j2, radius=SATURN.radius), Grains("10 um", "1 g/cm3")
    light = Radiation(distance=SUN, **options)
    return ringplug.attach(sim, WisdomHolman(), *plugins, light, threads=threads)


def stock(n: int) -> rebound.Simulation:
    sim = saturn()
    sim.add(m=1.989e10, a=SUN)  # so light that it has no tide, with β as much larger
    SATURN.add_ring(sim, np.linspace(200_000, 280_000, n))
    warnings.filterwarnings("ignore", "REBOUNDx: Passing a velocity-dependent")
    sim.integrator = "whfast"
    sim.integrator.safe_mode = 0
    extras = reboundx.Extras(sim)
    extras.add_force(extras.load_force("gravitational_harmonics"))
    extras.add_force(light := extras.load_force("radiation_forces"))
    sim.particles[0].params["J2"], sim.particles[0].params["R_eq"] = SATURN.j2, SATURN.radius
    light.params["c"], sim.particles[1].params["radiation_source"] = 299_792.458, 1
    for grain in sim.particles[2:]:
        grain.params["beta"] = 0.0574e20
    return sim


def steady(lifetimes: int) -> float:
    """Return the growth of memory in a stored run of a source that holds 2,000 grains."""
    source = Source("1 um", "1 g/cm3", rate=100 / DT, ring=(200_000, 280_000))
    model = ringplug.attach(saturn(), WisdomHolman(), source, RemoveOld(20 * DT))
    with tempfile.TemporaryDirectory() as folder:
        times = 20 * DT * lifetimes, 20 * DT
        return peak_growth(lambda: model.run(*times, folder, record=(), progress=False))


def figures() -> Iterator[Figure]:
    for what, options, target in ("", {}, 10), (", with the shadow", {"shadows": 0}, None):
        ratio, slow, quick = step_ratio((stock(10_000), 60), (fast(10_000, **options).sim, 600))
        detail = f"{quick * 1e6:.0f} µs against {slow * 1e6:.0f} µs"
        yield Figure(f"WHFast with REBOUNDx / fast{what}", ratio, at_least=target, detail=detail)
    ratio, _, two = step_ratio((fast(10_000).sim, 600), (fast(10_000, 2).sim, 600))
    yield Figure("one thread / two", ratio, at_least=1.7, detail=f"{two * 1e6:.0f} µs")
    yield from growth("grains", fast, 10**4, 10**5)
    short, long = apart(steady, 300), apart(steady, 3000)
    detail = f"{long:.0f} MB against {short:.0f} MB"
    yield Figure(
        "memory of a source in ten times as long", long / short, at_most=1.5, detail=detail
    )

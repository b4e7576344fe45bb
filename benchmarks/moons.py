"""The fast engine for test particles, against WHFast with REBOUNDx's harmonics and a real moon."""

from collections.abc import Iterator

import numpy as np
import rebound
import reboundx

import ringplug
from benchmarks.measure import Figure, growth, step_seconds
from ringplug.plugins import Oblateness, WisdomHolman
from ringplug_planets import SATURN

DT = 2000.0  # s, a twentieth of an orbit
J2_ALONE = SATURN.model_copy(update={"j4": 0.0, "j6": 0.0})


def ring(n: int) -> rebound.Simulation:
    sim = J2_ALONE.simulation()
    J2_ALONE.add_moon(sim, "Mimas")
    J2_ALONE.add_ring(sim, np.linspace(115_500, 118_000, n))
    sim.dt = DT
    return sim


def fast(n: int) -> ringplug.Model:
    return ringplug.attach(ring(n), WisdomHolman(), Oblateness(SATURN.j2, radius=SATURN.radius))


def stock(n: int, integrator: str = "whfast") -> rebound.Simulation:
    sim = ring(n)
    sim.integrator = integrator
    if integrator == "whfast":
        sim.integrator.safe_mode = 0
    extras = reboundx.Extras(sim)
    extras.add_force(extras.load_force("gravitational_harmonics"))
    sim.particles[0].params["J2"], sim.particles[0].params["R_eq"] = SATURN.j2, SATURN.radius
    return sim


def places_after_100_orbits(sim: rebound.Simulation) -> np.ndarray:
    sim.integrate(2000 * DT)
    return np.array([p.xyz for p in sim.particles[2:]])


def figures() -> Iterator[Figure]:
    slow, quick = step_seconds((stock(10_000), 60), (fast(10_000).sim, 600))
    detail = f"{quick * 1e6:.0f} µs against {slow * 1e6:.0f} µs"
    yield Figure("WHFast with REBOUNDx / fast, N = 10,000", slow / quick, at_least=6, detail=detail)
    exact, *others = map(places_after_100_orbits, (stock(20, "ias15"), fast(20).sim, stock(20)))
    ours, theirs = (np.linalg.norm(each - exact, axis=1).mean() for each in others)
    detail = f"{ours:.3g} km against {theirs:.3g} km"
    yield Figure("error after 100 orbits, fast / WHFast", ours / theirs, at_most=1, detail=detail)
    yield from growth("test particles", fast, 10**4, 10**5, 10**6)

"""Soft spheres against LAMMPS, and in a large pile."""

import warnings
from collections.abc import Iterator

import numpy as np
import rebound

import ringplug
from benchmarks.lammps import INSTALLED, run_in_lammps
from benchmarks.measure import Figure, growth, on_threads, step_seconds
from ringplug.plugins import SoftSpheres, TreeGravity
from ringplug_collisions import soft_spheres_for
from ringplug_rubble.packing import packed_ellipsoid, periodic_cube
from ringplug_rubble.pile import GRAVEL

_FILLING, _STEPS = 0.6, 1000


def packed_cube(n: int, speed: float = 0.3, pressed: bool = False) -> ringplug.Model:
    """Spheres from random places, pushed apart. If they were rough by then, they are jammed."""
    random, sim = np.random.default_rng(0), periodic_cube(np.cbrt(4 / 3 * np.pi * n / _FILLING))
    sim.dt = 0.06
    places = sim.root_size * (random.random((n, 3)) - 0.5)
    # LAMMPS sorts its atoms in space by itself.
    for x, y, z in places[np.lexsort((places // 4).T)]:
        sim.add(m=1, r=1e-3, x=x, y=y, z=z)
    model = ringplug.attach(sim, SoftSpheres(contact_time=1, eps_n=0.3, friction=0.5 * pressed))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of their overlap
        for radius in np.minimum(np.arange(1, 301) / 150, 1):
            model.context(SoftSpheres).particles.r[:] = radius
            sim.steps(2)
    model.detach()
    sim.set_serialized_particle_data(vxvyvz=speed * random.normal(size=(n, 3)))
    spheres, sim.dt = soft_spheres_for(sim, 1, 0.02, law="hertz", eps_n=1, friction=0.5)
    return ringplug.attach(sim, spheres, threads=1)


def against_lammps(what: str, start: ringplug.Model) -> Figure:
    ours, theirs = np.inf, np.inf
    for _ in range(4):
        model, ending = start.copy(), run_in_lammps(start, _STEPS)
        ours = min(ours, *step_seconds((model.sim, _STEPS), repeats=1))
        theirs = min(theirs, ending.seconds)
    contacts = float(model.run(model.sim.t, record=(), progress=False).contacts_per_sphere[-1])
    detail = (
        f"{ours * 1e3:.3g} ms against {theirs * 1e3:.3g}; "
        f"{contacts:.2f} and {ending.contacts_per_sphere:.2f} contacts for each"
    )
    return Figure(f"LAMMPS / ringplug, 8,000 {what}", theirs / ours, at_least=1.5, detail=detail)


def settling_pile(n: int) -> ringplug.Model:
    """As `add_pile` makes it, but only until its weight has closed the contacts."""
    sim = rebound.Simulation()
    sim.integrator, sim.gravity = "leapfrog", "none"
    for (x, y, z), r in zip(*packed_ellipsoid(np.ones(3), n, 1.5, 3, 0), strict=True):
        sim.add(m=r**3 / 0.62, r=r, x=x, y=y, z=z)
    spheres, sim.dt = soft_spheres_for(sim, 2**0.5, 0.08, steps=15, **GRAVEL)
    model = ringplug.attach(sim, spheres, TreeGravity(stride=20))
    sim.integrate(0.3)
    return model


def large_pile() -> Iterator[Figure]:
    model = settling_pile(100_000)
    one, two = step_seconds((on_threads(model, 1), 40), (on_threads(model, 2), 40))
    contacts = float(model.run(model.sim.t, record=(), progress=False).contacts_per_sphere[-1])
    detail = f"{two * 1e3:.3g} ms on two; {contacts:.2f} contacts for each"
    yield Figure("a self-gravitating pile of 100,000: one thread / two", one / two, detail=detail)


def figures() -> Iterator[Figure]:
    if INSTALLED:
        yield against_lammps("shaken spheres", packed_cube(8000))
    else:
        print("  Install Debian's lammps to compare with it.")
    with warnings.catch_warnings():
        # A few jammed contacts start at 0.16 radii; their mean is 0.025.
        warnings.filterwarnings("ignore", "SoftSpheres: two spheres overlap")
        if INSTALLED:
            yield against_lammps("jammed spheres", packed_cube(8000, pressed=True))
        yield from growth("jammed spheres", lambda n: packed_cube(n, pressed=True), 8000, 80_000)
    yield from large_pile()

"""Soft spheres against LAMMPS, and at larger sizes."""

import ctypes
import warnings
from collections.abc import Iterator
from math import ceil

import numpy as np
import rebound

import ringplug
from benchmarks.lammps import INSTALLED, run_in_lammps
from benchmarks.measure import Figure, bytes_held, growth, median_ratio, step_seconds
from ringplug.plugins import SoftSpheres, TreeGravity
from ringplug_collisions import soft_spheres_for
from ringplug_rubble.packing import packed_ellipsoid, periodic_cube
from ringplug_rubble.pile import GRAVEL

#: A few jammed contacts start at 0.16 radii; their mean is 0.025.
DEEP_AT_FIRST = "SoftSpheres: two spheres overlap"
_FILLING, _LARGEST_TILE = 0.6, 16_000


def _filled(side: float, places: np.ndarray, radius: float) -> rebound.Simulation:
    sim, ones = periodic_cube(side), np.ones(len(places))
    ringplug.add_particles(sim, dict(zip("xyzmr", (*places.T, ones, radius * ones), strict=True)))
    return sim


def packed_cube(n: int, speed: float = 0.3, pressed: bool = False) -> ringplug.Model:
    """Spheres from random places, pushed apart. If they were rough by then, they are jammed.

    A large cube repeats a smaller one, but has velocities of its own, and is in random order.
    """
    tiles, random = ceil(np.cbrt(n / _LARGEST_TILE)), np.random.default_rng(0)
    tiles += n % tiles**3 > 0
    side = np.cbrt(4 / 3 * np.pi * n / tiles**3 / _FILLING)
    sim = _filled(side, side * (random.random((n // tiles**3, 3)) - 0.5), 1e-3)
    sim.dt = 0.06
    model = ringplug.attach(sim, SoftSpheres(contact_time=1, eps_n=0.3, friction=0.5 * pressed))
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of their overlap
        for radius in np.minimum(np.arange(1, 301) / 150, 1):
            model.context(SoftSpheres).particles.r[:] = radius
            sim.steps(2)
    tile, corners = model.context(SoftSpheres).particles, np.indices((tiles,) * 3).reshape(3, -1).T
    places = np.c_[tile.x, tile.y, tile.z] + side * (corners[:, None] - (tiles - 1) / 2)
    sim = _filled(tiles * side, random.permutation(places.reshape(-1, 3)), 1)
    sim.set_serialized_particle_data(vxvyvz=speed * random.normal(size=(sim.N, 3)))
    spheres, sim.dt = soft_spheres_for(sim, 1, 0.02, law="hertz", eps_n=1, friction=0.5)
    return ringplug.attach(sim, spheres, threads=1)


def jammed(n: int) -> ringplug.Model:
    return packed_cube(n, pressed=True)


def against_lammps(what: str, start: ringplug.Model, steps: int, target: float) -> Figure:
    """Neither side is timed while it sets up, which includes its first list of neighbours."""
    ends = []

    def ours() -> float:
        ends.append(start.copy())
        ends[-1].sim.steps(1)
        return step_seconds((ends[-1].sim, steps), repeats=1)[0]

    ratio, theirs, our = median_ratio(lambda: run_in_lammps(start, steps).seconds, ours)
    last = ends[-1].run(ends[-1].sim.t, record=(), progress=False).isel(time=-1)
    detail = (
        f"{our * 1e3:.3g} ms against {theirs * 1e3:.3g}; {float(last.contacts_per_sphere):.2f} and "
        f"{run_in_lammps(start, steps).contacts_per_sphere:.2f} contacts for each"
    )
    return Figure(
        f"LAMMPS / ringplug, {start.sim.N:,} {what}", ratio, at_least=target, detail=detail
    )


def memory_without_contacts() -> Figure:
    side, random = 400, np.random.default_rng(0)
    sim = _filled(side, side * (random.random((100_000, 3)) - 0.5), 0.01)
    sim.dt = 0.01
    model = ringplug.attach(sim, SoftSpheres(contact_time=1, friction=0.5))
    each = bytes_held(model, 2) / sim.N - ctypes.sizeof(rebound.Particle)
    return Figure("bytes for each sphere, beside REBOUND's and the contacts", each, at_most=400)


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


def figures() -> Iterator[Figure]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", DEEP_AT_FIRST)
        if INSTALLED:
            yield against_lammps("shaken spheres", packed_cube(8000), 1000, 2)
            yield against_lammps("jammed spheres", jammed(8000), 1000, 2)
            yield against_lammps("jammed spheres", jammed(80_000), 1000, 1.5)
        else:
            print("  Install Debian's lammps to compare with it.")
        yield from growth("jammed spheres", jammed, 10**4, 10**5, 10**6)
    yield memory_without_contacts()

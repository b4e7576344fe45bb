"""Particles in shapes that no paper has."""

import numpy as np
import rebound

from ringplug.bridge.layout import particle_view


def simulation_of(**columns: object) -> rebound.Simulation:
    sim, blank = rebound.Simulation(), rebound.Particle()
    for _ in columns["x"]:
        sim.add(blank)
    for name, values in columns.items():
        particle_view(sim)[name] = values
    sim.integrator = "leapfrog"
    return sim


def ring(n: int) -> rebound.Simulation:
    """About a planet of radius 1. The spheres shrink as n grows, to keep the optical depth."""
    random, radius = np.random.default_rng(0), 1e-3 * (30_000 / n) ** 0.5
    a, turn = random.uniform(2.02**2, 2.14**2, n) ** 0.5, np.exp(2j * np.pi * random.random(n))
    place, velocity = a * turn, 1j * turn / a**0.5
    noise = random.normal(size=(4, n)) * radius
    sim = simulation_of(
        x=np.r_[0, place.real],
        y=np.r_[0, place.imag],
        z=np.r_[0, 2 * noise[0]],
        vx=np.r_[0, velocity.real + noise[1]],
        vy=np.r_[0, velocity.imag + noise[2]],
        vz=np.r_[0, noise[3]],
        m=np.r_[1, np.full(n, 1e-15)],
        r=np.r_[1, np.full(n, radius)],
    )
    sim.N_active, sim.testparticle_hidewarnings, sim.dt = 1, 1, 0.03
    return sim


def ball(n: int) -> rebound.Simulation:
    """Plummer's sphere, at rest, with a step too short to move it."""
    random = np.random.default_rng(0)
    directions = random.normal(size=(3, n))
    radii = (random.uniform(0, 0.98, n) ** (-2 / 3) - 1) ** -0.5
    x, y, z = radii * directions / np.linalg.norm(directions, axis=0)
    sim = simulation_of(x=x, y=y, z=z, m=1 / n)
    sim.dt, sim.softening, sim.root_size = 1e-9, 0.01, 20
    return sim


def cube(n: int) -> rebound.Simulation:
    """A periodic gas that fills 4% of its box."""
    random, side = np.random.default_rng(0), (100 * n) ** (1 / 3)
    (x, y, z), (vx, vy, vz) = side * random.uniform(-0.5, 0.5, (3, n)), random.normal(size=(3, n))
    sim = simulation_of(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz, m=1, r=1)
    sim.gravity, sim.dt, sim.root_size, sim.boundary = "none", 0.1, side, "periodic"
    sim.N_ghost_x = sim.N_ghost_y = sim.N_ghost_z = 1
    return sim

"""Simulations of soft spheres that several tests share."""

import numpy as np
import rebound

import ringplug
from tests.support import state

GRAVEL = {"friction": 0.6, "rolling": 1.05, "twisting": 1.3}


def free_space(dt, *spheres):
    sim = rebound.Simulation()
    sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", dt
    for each in spheres:
        sim.add(**each)
    return sim


def crowd(n=64, seed=0, boundary="none", dt=1 / 30, speed=0.05):
    """Unequal spheres on a lattice, which nearly touch and fall towards its middle."""
    random, side = np.random.default_rng(seed), round(n ** (1 / 3))
    sim = free_space(dt)
    if boundary != "none":
        sim.root_size, sim.boundary = 2.05 * side, boundary
        sim.N_ghost_x = sim.N_ghost_y = sim.N_ghost_z = 1
    places = 2.05 * (np.indices((side,) * 3).reshape(3, -1).T - (side - 1) / 2)
    velocities = speed * (random.normal(size=places.shape) / 2 - places / places.max())
    for (x, y, z), (vx, vy, vz) in zip(places, velocities, strict=True):
        r = random.uniform(0.85, 1.02)
        sim.add(m=r**3 * random.uniform(0.5, 2), r=r, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    return sim


def records(model):
    return model.run(model.sim.t, record=(), progress=False).isel(time=-1)


def totals(model):
    """Momentum, angular momentum and the energy of motion, with the spins."""
    particles, motion = model.context(ringplug.plugins.SoftSpheres).particles, state(model.sim)
    m, spin, inertia = particles.m, model.fields["spin"], 0.4 * particles.m * particles.r**2
    energy = (m @ (motion[:, 3:] ** 2).sum(1) + inertia @ (spin**2).sum(1)) / 2
    return m @ motion[:, 3:], m @ np.cross(motion[:, :3], motion[:, 3:]) + inertia @ spin, energy

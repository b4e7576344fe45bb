"""Grids in the shearing sheet, where Ω = 1, and test particles to compare them with."""

import numpy as np
import rebound

import ringplug
from ringplug_grid import FluidGrid, fluid_of


def in_sheet(*sizes, gm=0.0, radius=0.0, dt=0.2, **options):
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.dt = "sei", 1.0, dt
    sim.add(m=gm, r=radius)
    return ringplug.attach(sim, FluidGrid(*sizes, moons=(0,), **options))


def centres(model):
    fluid = fluid_of(model)
    return fluid.grid_x.values[:, None], fluid.grid_y.values


def mesh_and_fluid(model):
    context = model.context(FluidGrid)
    return context.plugin.mesh(context), context.state("fluid")


def amplitudes_of_test_particles(model, distances):
    """a e of particles that start far ahead of the model's moon, and pass it."""
    sim = rebound.Simulation()
    sim.G = model.sim.G
    planet, moon = model.sim.particles
    sim.add(m=planet.m)
    sim.add(m=moon.m, a=moon.a)
    for distance in distances:
        sim.add(a=moon.a + distance, theta=20 * 3 * np.pi * distance / moon.a)
    sim.N_active = 2
    sim.integrate(40 * moon.P)
    return [each.a * each.e for each in sim.particles[2:]]

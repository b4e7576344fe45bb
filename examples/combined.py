"""Plugins of three papers at once: a ringlet, in a gas, near a resonance of a moon."""

import numpy as np
import rebound

import ringplug
from ringplug.plugins import (
    PrescribedMoons,
    StokesDrag,
    StreamlineElements,
    StreamlineGravity,
    StreamlineShapes,
    StreamlineViscosity,
    WisdomHolman,
)
from ringplug_streamlines import add_streamlines

sim = rebound.Simulation()  # G, the planet's mass and the ringlet's radius are 1
sim.add(m=1)
sim.dt = 0.25
ring = add_streamlines(sim, a=[1, 1.001], mass=1e-8, tracers=61, orbits="exact")
model = ringplug.attach(
    sim,
    ring,
    StreamlineGravity(),  # Hahn et al. (2025)
    StreamlineViscosity(shear=1e-12),
    StokesDrag(coefficient=1e-4, alpha=0.997),  # Beaugé et al. (1994)
    PrescribedMoons(mass=1e-6, mean_motion=0.495, ramp=2000),  # Jayagoda (2022)
    WisdomHolman(),
    StreamlineElements(),
    StreamlineShapes(m=2),
)
data = model.run(until=8000, every=50, record=())

title = "Drag draws a ringlet in, away from a moon's 2:1 resonance"
figure, (radius, lobes) = ringplug.new_figure(title, 2, sharex=True)
radius.plot(data.time / (2 * np.pi), data.a)
radius.set_ylabel("semimajor axis / initial")
lobes.plot(data.time / (2 * np.pi), np.hypot(data.shape_cos, data.shape_sin))
lobes.set(xlabel="time (orbits)", ylabel="height of the two lobes / radius")
figure.savefig("combined.png")

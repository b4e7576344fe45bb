"""A viscous eccentric ringlet spreads, until its own gravity makes it confine itself."""

import numpy as np
import rebound

import ringplug
from ringplug.plugins import (
    Epicyclic,
    Oblateness,
    StreamlineElements,
    StreamlineGravity,
    StreamlineViscosity,
)
from ringplug_streamlines import add_streamlines

sim = rebound.Simulation()  # G, the planet's mass and the ringlet's radius are 1
sim.add(m=1)
sim.dt = 0.5
planet = Oblateness(j2=0.01, radius=0.5)
ring = add_streamlines(sim, a=[1, 1.0001], mass=1e-10, e=0.01, tracers=61, planet=planet)
forces = StreamlineGravity(), StreamlineViscosity(shear=1e-12)
model = ringplug.attach(sim, planet, ring, *forces, Epicyclic(), StreamlineElements())
data = model.run(until=80_000, every=400, record=())

figure, (width, q) = ringplug.new_figure("A ringlet confines itself", 2, sharex=True)
orbits = data.time / (2 * np.pi)
width.plot(orbits, data.width / data.width[0])
width.set_ylabel("width / initial width")
q.plot(orbits, data.q)
q.set(xlabel="time (orbits)", ylabel="nonlinearity q")
figure.savefig("ringlet.png")

"""Gas drag brings planetesimals towards Jupiter, whose resonances stop them."""

import astropy.units as u
import numpy as np
import rebound

import ringplug
from ringplug.plugins import Hybrid, Merge, OrbitalElements, StokesDrag

sim = rebound.Simulation()
sim.units = ("au", "yr", "msun")
sim.add(m=1)
sim.add(m=9.546e-4, a=5.2, e=0.048)
for a, f in np.random.default_rng(0).uniform((8.5, 0), (9.5, 2 * np.pi), (12, 2)):
    sim.add(m=1e-12, r=1e-6, a=a, f=f)
sim.dt = 0.4

drag = StokesDrag(radius=10 * u.m, exempt=(1,))
model = ringplug.attach(sim, Hybrid(), drag, Merge(), OrbitalElements())
data = model.run(until=15_000, every=50, record=())

figure, (axes,) = ringplug.new_figure("Planetesimals are trapped outside Jupiter", panel=(7, 4))
axes.plot(data.time, data.a[:, 2:], linewidth=0.8)
axes.set(xlabel="time (yr)", ylabel="semimajor axis (au)")
figure.savefig("swarm.png")

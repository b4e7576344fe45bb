"""A plain REBOUND script, to which ringplug adds two forces. Only the marked lines are new."""

import numpy as np
import rebound

import ringplug  # new
from ringplug.plugins import Oblateness, StokesDrag  # new

sim = rebound.Simulation()
sim.add(m=1)
sim.add(m=1e-9, a=1, e=0.1)
sim.integrator, sim.dt = "whfast", 0.05

ringplug.attach(sim, Oblateness(j2=0.0163, radius=0.5), StokesDrag(coefficient=1e-3))  # new

times = np.linspace(0, 1000, 200)
orbits = []
for time in times:
    sim.integrate(time)
    orbits.append(sim.particles[1].orbit())

figure, (e, periapse) = ringplug.new_figure("An orbit precesses and grows round", 2, sharex=True)
e.plot(times / (2 * np.pi), [each.e for each in orbits])
e.set_ylabel("osculating eccentricity")
periapse.plot(times / (2 * np.pi), np.degrees(np.unwrap([each.pomega for each in orbits])))
periapse.set(xlabel="time (orbits)", ylabel="longitude of periapse (degrees)")
figure.savefig("rebound_script.png")

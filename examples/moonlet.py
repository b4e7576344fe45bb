"""Ring particles gather on a moonlet, until they fill its Hill sphere."""

import numpy as np
import rebound

import ringplug
from ringplug.plugins import Aggregate, HardSpheres
from ringplug_moonlets import add_open_cell

sim = rebound.Simulation()  # the moonlet's radius and the orbital frequency are 1
cell = add_open_cell(
    sim, hill_ratio=1.69, size_ratio=0.2, density_ratio=0.44, tau=0.05, width=12, engine="fast"
)
model = ringplug.attach(sim, *cell, HardSpheres(eps_n=0.5), Aggregate())
data = model.run(until=60, every=1, record=())

figure, (mass, cover) = ringplug.new_figure("Accretion onto a moonlet", 1, 2)
mass.plot(data.time / (2 * np.pi), data.mass_ratio)
mass.set(xlabel="time (orbits)", ylabel="aggregate's mass / moonlet's")
cover.plot(data.latitude, data.cover[-1], "o-")
cover.set(xlabel="latitude (degrees)", ylabel="share of the surface covered", ylim=(0, 1.05))
figure.savefig("moonlet.png")

"""Mimas pumps the eccentricities of ring particles at its 2:1 resonance."""

import astropy.units as u
import numpy as np

import ringplug
from ringplug.plugins import RingProfile, WisdomHolman
from ringplug_planets import SATURN, resonance

site = resonance(SATURN, "Mimas", m=2).radius
sim = SATURN.simulation()  # in km, s and kg
SATURN.add_ring(sim, site + np.linspace(-200, 200, 1200))
sim.dt = 2000

forces = SATURN.oblateness(), SATURN.prescribed("Mimas")
model = ringplug.attach(sim, WisdomHolman(), *forces, RingProfile(site - 200, site + 200, 40))
data = model.run(until=1 * u.yr, record=())

figure, (axes,) = ringplug.new_figure("Mimas 2:1 after a year", panel=(7, 4))
axes.plot(data.ring_radius[-1], 1000 * data.ring_radial_speed[-1])
axes.axvline(site, color="grey", linestyle="--")
axes.set(xlabel="radius (km)", ylabel="rms radial speed (m/s)")
figure.savefig("resonance.png")

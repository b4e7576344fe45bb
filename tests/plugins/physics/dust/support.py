from math import pi

import numpy as np
import rebound

import ringplug
from ringplug.plugins import Grains, Hybrid, WisdomHolman
from ringplug_planets import SATURN

AU, START = 149_597_870.7, 238_000.0  # km
ORBIT = 2 * pi * np.sqrt(START**3 / SATURN.gm)
ICE = Grains("1 um", "1 g/cm3")
#: β of that, by Burns, Lamy & Soter for the Sun of the IAU.
BETA = 0.5742


def attach(sim, integrator, *plugins, **options):
    own = {"WisdomHolman": [WisdomHolman()], "Hybrid": [Hybrid(collisions=False)]}.get(
        integrator, []
    )
    sim.integrator = "ias15" if own else integrator
    return ringplug.attach(sim, *own, *plugins, **options)


def about_the_sun(steps=100, **orbit):
    sim = rebound.Simulation()
    sim.units = "au", "yr", "msun"
    sim.add(m=1)
    sim.add(**orbit or {"a": 1})
    sim.N_active, sim.dt = 1, 1 / steps
    return sim


def about_saturn(steps=100, **orbit):
    sim = SATURN.simulation()
    sim.particles[0].r = SATURN.radius
    sim.add(**orbit or {"a": START})
    sim.N_active, sim.dt = 1, ORBIT / steps
    return sim

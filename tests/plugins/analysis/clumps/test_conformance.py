import rebound

import ringplug
from ringplug.plugins import Clumps
from ringplug.testing import Conformance


class TestClumps(Conformance):
    def simulation(self):
        sim = rebound.Simulation()
        sim.add(m=1, r=0.01)
        for a in 1, 1.5, 2:
            sim.add(m=1e-6, r=0.01, a=a, f=a)
        sim.dt = 0.02
        return sim

    def plugins(self, sim):
        return [Clumps()]


class TestBoundPairs(Conformance):
    def plugins(self, sim):
        return [ringplug.plugins.BoundPairs()]

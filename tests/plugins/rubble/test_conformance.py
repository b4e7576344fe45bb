import rebound

from ringplug.plugins import Clumps, SoftSpheres, SpinRamp
from ringplug.testing import Conformance
from tests.plugins.collisions.soft import crowd


class TestSpinRamp(Conformance):
    def simulation(self):
        return crowd(27)

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=1, x=30)

    def plugins(self, sim):
        return [SpinRamp(1e-3), SoftSpheres(contact_time=1), Clumps()]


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

from ringplug.plugins import Encke, Euler, Hybrid, Oblateness, VelocityVerlet, WisdomHolman
from ringplug.testing import Conformance
from tests.plugins.physics.satellites.test_conformance import MOONS

PLANET = Oblateness(j2=0.01, j4=-1e-3, radius=0.5)


class TestEuler(Conformance):
    def plugins(self, sim):
        return [Euler()]


class TestVelocityVerlet(Conformance):
    conservation_tolerance = 1e-4

    def plugins(self, sim):
        return [VelocityVerlet()]


class TestEncke(Conformance):
    def plugins(self, sim):
        return [Encke(7), PLANET]


class TestWisdomHolman(Conformance):
    def plugins(self, sim):
        return [WisdomHolman(), PLANET, MOONS]


class TestHybrid(Conformance):
    conservation_tolerance = 1e-6

    def simulation(self):
        """With a pair that is within reach of each other."""
        sim = super().simulation()
        sim.add(m=1e-6, a=1.73, e=0.1, inc=0.05, omega=2.0, f=0.03)
        sim.add(m=1e-6, a=3.3)
        return sim

    def plugins(self, sim):
        return [Hybrid()]

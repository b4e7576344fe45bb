import rebound

from ringplug.plugins import Oblateness
from ringplug.testing import Conformance
from ringplug_streamlines import (
    DynamicalTimes,
    Epicyclic,
    EvenTracers,
    StreamlineElements,
    StreamlineFluxes,
    StreamlineGravity,
    StreamlinePressure,
    StreamlineShapes,
    StreamlineViscosity,
    add_streamlines,
)


class OnARing(Conformance):
    def simulation(self):
        sim = rebound.Simulation()
        sim.add(m=1)
        sim.dt = 0.02
        return sim

    def ring(self, sim):
        return add_streamlines(sim, [1, 1.01, 1.02], 1e-7, e=[0.01, 0.012, 0.015], tracers=9)


class TestStreamlines(OnARing):
    def plugins(self, sim):
        return [self.ring(sim)]


class TestGravity(OnARing):
    def plugins(self, sim):
        return [StreamlineGravity(), self.ring(sim)]


class TestViscosity(OnARing):
    def plugins(self, sim):
        return [StreamlineViscosity(shear=1e-8, bulk=2e-8), self.ring(sim)]


class TestPressure(OnARing):
    def plugins(self, sim):
        return [StreamlinePressure(dispersion=1e-4), self.ring(sim)]


class TestElements(OnARing):
    def plugins(self, sim):
        return [StreamlineElements(), self.ring(sim)]


class TestShapes(OnARing):
    def plugins(self, sim):
        return [StreamlineShapes(1), self.ring(sim)]


class TestFluxes(OnARing):
    def plugins(self, sim):
        return [StreamlineFluxes(8), self.ring(sim), StreamlineGravity()]


class TestDynamicalTimes(OnARing):
    def plugins(self, sim):
        return [DynamicalTimes(count=1000, q=0.1), self.ring(sim), StreamlineGravity()]


class TestEvenTracers(OnARing):
    steps = 60

    def plugins(self, sim):
        ring = self.ring(sim)
        sim.particles[3].M += 0.3
        return [EvenTracers(), ring]


class TestEpicyclic(OnARing):
    def plugins(self, sim):
        return [
            Epicyclic(),
            Oblateness(0.01, -1e-3, radius=0.5),
            self.ring(sim),
            StreamlineGravity(),
        ]

from ringplug.plugins import StokesDrag
from ringplug.testing import Conformance


class ShortSteps(Conformance):
    """Leapfrog's velocity is half a step old, which matters beside the speed through the gas."""

    def simulation(self):
        sim = super().simulation()
        sim.dt /= 10
        return sim


class TestWithOneCoefficient(ShortSteps):
    def plugins(self, sim):
        return [StokesDrag(1e-3, 0.99, exempt=(2,))]


class TestWithRadii(ShortSteps):
    def plugins(self, sim):
        return [StokesDrag(radius=0.1, gas_constant=1e-5)]

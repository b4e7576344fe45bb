import rebound

from ringplug.plugins import Clumps, SoftSpheres, SpinRamp
from ringplug.testing import Conformance
from tests.plugins.physics.collisions.soft import crowd


class TestSpinRamp(Conformance):
    def simulation(self):
        return crowd(27)

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=1, x=30)

    def plugins(self, sim):
        return [SpinRamp(1e-3), SoftSpheres(contact_time=1), Clumps()]

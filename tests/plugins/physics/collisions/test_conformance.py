import numpy as np
import rebound

from ringplug.plugins import HardSpheres, HertzLaw, JKRLaw, LinearLaw, SoftSpheres
from ringplug.testing import Conformance
from ringplug_collisions.testing import LawConformance
from tests.plugins.physics.collisions.soft import GRAVEL, crowd


class TestHardSpheres(Conformance):
    """Two planets on crossing orbits meet once, obliquely."""

    steps = 2000

    def simulation(self):
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.add(m=1e-6, r=0.01, a=1.0, inc=0.02, f=-0.6)
        sim.add(m=2e-6, r=0.01, a=1.005, inc=-0.02, f=-0.6)
        sim.add(m=1e-6, a=3.0)
        sim.move_to_com()
        sim.collision, sim.dt, sim.rand_seed = "direct", 5e-4, 1
        return sim

    def plugins(self, sim):
        return [HardSpheres(eps_n=0.5, eps_t=0.3)]

    def test_they_do_meet(self):
        data = self._model().run(1, every=0.002)
        assert data.impacts[-1] == 1
        assert np.any(data.spin[-1])


class TestSoftSpheres(Conformance):
    def simulation(self):
        sim = crowd(27, speed=0.1)
        sim.OMEGA = 1e-6
        for each in sim.particles:
            each.r = 1.02
        return sim

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=1, x=30)

    def plugins(self, sim):
        return [SoftSpheres(contact_time=1, cohesion=0.01, **GRAVEL)]


class TestLinearLaw(LawConformance):
    def law(self):
        return LinearLaw(0.5)


class TestHertzLaw(LawConformance):
    def law(self):
        return HertzLaw(300)


class TestJKRLaw(LawConformance):
    def law(self):
        return JKRLaw(300, surface_energy=1e-3)

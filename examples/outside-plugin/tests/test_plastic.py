import pytest

import ringplug
from ringplug_collisions.testing import LawConformance
from ringplug_plastic import WaltonBraun


class TestWaltonBraun(LawConformance):
    def law(self):
        return WaltonBraun(stiffness=4, restitution=0.6)

    def test_the_spheres_part_with_its_restitution(self):
        sim = self.simulation()
        ringplug.attach(sim, *self.plugins(sim)).run(3)
        assert sim.particles[1].vx - sim.particles[0].vx == pytest.approx(0.6 * self.speed, 0.002)

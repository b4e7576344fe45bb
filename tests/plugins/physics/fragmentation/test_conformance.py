import rebound

import ringplug
from ringplug.plugins import BeaugeAarseth, CustomOutcome, LeinhardtStewart, Merge
from ringplug.testing import Conformance
from ringplug_fragmentation import Result
from tests.plugins.physics.fragmentation.support import AU, aim, with_a_target


class OneImpact(Conformance):
    steps = 400
    integrator_tolerance = 0.1

    def simulation(self):
        sim = with_a_target(1e20)
        aim(sim, 3e19, 1500, b=0.1)
        sim.add(m=1e20, a=3 * AU)
        sim.collision, sim.dt = "direct", sim.dt / 200
        return sim

    def newcomer(self, sim):
        return rebound.Particle(simulation=sim, primary=sim.particles[0], a=4 * AU)

    def test_they_do_meet(self):
        model = self._model()
        assert model.run(self._time(model, 1), every=model.sim.dt).sizes["collision"] == 1


@ringplug.jit
def chip(impact, masses):
    masses[0], masses[2] = impact.target_mass, impact.projectile_mass
    return Result.ERODE, 0.5


class TestMerge(OneImpact):
    def plugins(self, sim):
        return [Merge()]


class TestBeaugeAarseth(OneImpact):
    def plugins(self, sim):
        return [BeaugeAarseth(1e17)]


class TestLeinhardtStewart(OneImpact):
    def plugins(self, sim):
        return [LeinhardtStewart(1e17, max_fragments=4)]


class TestCustomOutcome(OneImpact):
    def plugins(self, sim):
        return [CustomOutcome(chip)]

import numpy as np

import ringplug
from ringplug.plugins import AccumulatedForcing, PrescribedMoons
from ringplug.testing import Conformance

MOONS = PrescribedMoons(mass=(1e-4, 2e-4), mean_motion=(0.08, 0.05), e=0.1)


class TestPrescribedMoons(Conformance):
    def plugins(self, sim):
        return [MOONS]


class TestAccumulatedForcing(Conformance):
    def plugins(self, sim):
        return [AccumulatedForcing(1, 2, 5), MOONS]

    def test_it_works_under_each_integrator_that_it_claims(self, integrator):
        sim = self.simulation()
        sim.integrator = integrator
        plugins = self.plugins(sim)
        expected = self._model().run(2, 0.02).forced_e[-1]
        found = ringplug.attach(sim, *plugins).run(2, 0.02).forced_e[-1]
        np.testing.assert_allclose(found, expected, rtol=1e-3)

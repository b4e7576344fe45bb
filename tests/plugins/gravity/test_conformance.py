from ringplug.plugins import TreeGravity
from ringplug.testing import Conformance


class TestTreeGravity(Conformance):
    round_off = 1e-8  # the tree is in single precision
    # Without it WHFast keeps a pull and leapfrog has none. test_tree.py compares them with IAS15.
    test_it_works_under_each_integrator_that_it_claims = None
    test_it_agrees_or_is_refused_under_every_mode = None

    def simulation(self):
        sim = super().simulation()
        sim.integrator, sim.gravity = "leapfrog", "none"
        return sim

    def plugins(self, sim):
        return [TreeGravity()]


class TestHeldTreeGravity(TestTreeGravity):
    def plugins(self, sim):
        return [TreeGravity(stride=7)]

from ringplug.plugins import (
    CellGravity,
    CellSearch,
    HardSpheres,
    MoonletFrame,
    OpenCell,
    SheetGravity,
    TreeGravity,
)
from ringplug.testing import Conformance
from tests.plugins.stages import InABoxThatHardlyTurns, InACell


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


class TestSheetGravity(InABoxThatHardlyTurns):
    steps = 20

    def plugins(self, sim):
        return [SheetGravity()]


class TestCellGravity(InACell):
    def plugins(self, sim):
        others = CellSearch(), HardSpheres()
        return [CellGravity(stride=7), MoonletFrame(), OpenCell(0.02, 0.3, 2.0, 0.1), *others]

import rebound

from ringplug.plugins import (
    Aggregate,
    CellGravity,
    CellSearch,
    HardSpheres,
    Impacts,
    MoonletFrame,
    OpenCell,
)
from ringplug.testing import Conformance
from tests.plugins.moonlets.support import cell

SETTING = {"size_ratio": 0.3, "tau": 0.02, "width": 10, "steps_per_orbit": 200}


class InACell(Conformance):
    steps = 60
    round_off = 1e-5  # gravity is in single precision

    def simulation(self):
        return cell(**SETTING)[0]

    def newcomer(self, sim):
        return rebound.Particle(m=0.1, r=0.1, z=4)


class TestMoonletFrame(InACell):
    def plugins(self, sim):
        return [MoonletFrame(free=True)]


class TestOpenCell(InACell):
    def plugins(self, sim):
        return [OpenCell(0.02, 0.3, 2.0, 0.1), MoonletFrame(free=True)]


class TestCellGravity(InACell):
    def plugins(self, sim):
        others = CellSearch(), HardSpheres()
        return [CellGravity(stride=7), MoonletFrame(), OpenCell(0.02, 0.3, 2.0, 0.1), *others]


class TestImpacts(InACell):
    def plugins(self, sim):
        sim.add(r=0.1, m=0.01, y=1.05)
        return [Impacts(remove_captured=True), MoonletFrame()]


class TestAggregate(InACell):
    def plugins(self, sim):
        return [Aggregate(), MoonletFrame()]

import rebound

from ringplug.plugins import CellSearch, HardSpheres
from ringplug.testing import Conformance
from tests.plugins.stages import InABoxThatHardlyTurns


class TestCellSearchAboutAStar(Conformance):
    swept = False

    def simulation(self):
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.add(m=1e-9, r=0.03, a=1.0)
        sim.add(m=2e-9, r=0.03, a=1.02, e=0.02, omega=3.0, theta=0.1)
        sim.add(m=1e-9, r=0.01, a=2.0)
        sim.integrator, sim.dt = "leapfrog", 0.02
        return sim

    def plugins(self, sim):
        return [CellSearch(swept=self.swept), HardSpheres(0.5)]


class TestSweptCellSearch(TestCellSearchAboutAStar):
    swept = True


class TestCellSearch(InABoxThatHardlyTurns):
    def pytest_generate_tests(self, metafunc):
        if "integrator" in metafunc.fixturenames:
            metafunc.parametrize("integrator", ["sei", "leapfrog"])

    def plugins(self, sim):
        return [CellSearch(), HardSpheres(0.5, 0.5)]

import rebound

from ringplug.plugins import (
    CellSearch,
    EccentricBox,
    HardSpheres,
    PhaseFlux,
    RadialWaves,
    SheetGravity,
    SheetStatistics,
)
from ringplug.testing import Conformance, Mode
from tests.plugins.sheet.support import sheet


class InASheet(Conformance):
    steps = 60
    round_off = 1e-5  # gravity is in single precision

    def simulation(self):
        return sheet(0.3, 0.5, 60, engine="fast")[0]

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=1, z=4)


class InABoxThatHardlyTurns(InASheet):
    """There, leapfrog and SEI follow the same motion."""

    def simulation(self):
        sim = super().simulation()
        sim.OMEGA = 1e-4
        for particle in sim.particles:
            particle.vy += 1.5 * particle.x
        return sim


class TestCellSearch(InABoxThatHardlyTurns):
    """It meets the other integrators about a star, in tests/plugins/neighbours."""

    def modes(self):
        return [Mode("leapfrog", {"order": 4})]

    def pytest_generate_tests(self, metafunc):
        if "integrator" in metafunc.fixturenames:
            metafunc.parametrize("integrator", ["sei", "leapfrog"])

    def plugins(self, sim):
        return [CellSearch(), HardSpheres(0.5, 0.5)]


class TestSheetGravity(InABoxThatHardlyTurns):
    steps = 20

    def plugins(self, sim):
        return [SheetGravity()]


class TestSheetStatistics(InASheet):
    def plugins(self, sim):
        return [SheetStatistics(stride=5), HardSpheres(0.5, 0.5), CellSearch(), SheetGravity()]


class TestEccentricBox(InASheet):
    def simulation(self):
        return sheet(0.3, 0, 60, engine="fast", q=0.4)[0]

    def plugins(self, sim):
        return [EccentricBox(0.4), CellSearch(), HardSpheres(0.5, 0.5)]


class TestPhaseFlux(TestEccentricBox):
    def plugins(self, sim):
        return [PhaseFlux(), *super().plugins(sim)]


class TestRadialWaves(InASheet):
    def plugins(self, sim):
        return [RadialWaves(5, 2)]

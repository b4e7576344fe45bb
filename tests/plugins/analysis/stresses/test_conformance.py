from ringplug.plugins import (
    CellSearch,
    EccentricBox,
    HardSpheres,
    PhaseFlux,
    RadialWaves,
    SheetGravity,
    SheetStatistics,
)
from tests.plugins.stages import InAnEccentricBox, InASheet


class TestSheetStatistics(InASheet):
    def plugins(self, sim):
        return [SheetStatistics(stride=5), HardSpheres(0.5, 0.5), CellSearch(), SheetGravity()]


class TestPhaseFlux(InAnEccentricBox):
    def plugins(self, sim):
        return [PhaseFlux(), EccentricBox(0.4), CellSearch(), HardSpheres(0.5, 0.5)]


class TestRadialWaves(InASheet):
    def plugins(self, sim):
        return [RadialWaves(5, 2)]

import ringplug
from ringplug.plugins import (
    CellSearch,
    EccentricBox,
    HardSpheres,
    MoonletFrame,
    OpenCell,
    RemoveDistant,
)
from ringplug.testing import Conformance
from tests.plugins.stages import InACell, InAnEccentricBox


class TestRemoveDistant(Conformance):
    def plugins(self, sim):
        return [RemoveDistant(10.0)]


class TestEccentricBox(InAnEccentricBox):
    def plugins(self, sim):
        return [EccentricBox(0.4), CellSearch(), HardSpheres(0.5, 0.5)]


class TestMoonletFrame(InACell):
    def spaces(self):
        """It is there to single the first sphere out."""
        return []

    def plugins(self, sim):
        return [MoonletFrame(free=True)]


class TestOpenCell(InACell):
    def plugins(self, sim):
        return [OpenCell(0.02, 0.3, 2.0, 0.1), MoonletFrame(free=True)]


class TestEventLog(Conformance):
    def plugins(self, sim):
        return [ringplug.plugins.EventLog()]

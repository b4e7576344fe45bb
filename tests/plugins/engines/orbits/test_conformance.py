from ringplug.plugins import OrbitalElements
from ringplug.testing import Conformance


class TestOrbitalElements(Conformance):
    def plugins(self, sim):
        return [OrbitalElements()]

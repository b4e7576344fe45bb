from ringplug.plugins import Occultation
from ringplug.testing import Conformance


class TestOccultation(Conformance):
    def plugins(self, sim):
        return [Occultation(30, rays=400, bins=5, inner=0.8, outer=3)]

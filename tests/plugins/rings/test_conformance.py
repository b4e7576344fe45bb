from ringplug.plugins import RadialProfiles
from ringplug.testing import Conformance


class TestRadialProfiles(Conformance):
    def plugins(self, sim):
        return [RadialProfiles(0.5, 4, 7)]

from ringplug.plugins import SwarmCensus
from ringplug.testing import Conformance


class TestSwarmCensus(Conformance):
    def plugins(self, sim):
        return [SwarmCensus(1e-6, 0.1)]

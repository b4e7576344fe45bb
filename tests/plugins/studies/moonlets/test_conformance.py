from ringplug.plugins import (
    Aggregate,
    Impacts,
    MoonletFrame,
)
from tests.plugins.stages import InACell


class TestImpacts(InACell):
    def plugins(self, sim):
        sim.add(r=0.1, m=0.01, y=1.05)
        return [Impacts(remove_captured=True), MoonletFrame()]


class TestAggregate(InACell):
    def plugins(self, sim):
        return [Aggregate(), MoonletFrame()]

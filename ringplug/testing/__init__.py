"""A conformance suite for plugins, to be run by pytest.

class TestMyDrag(ringplug.testing.Conformance):
    def plugins(self, sim):
        return [MyDrag(rate=1e-3)]
"""

from ringplug.testing.conformance import Conformance
from ringplug.testing.modes import Mode, integrator_modes

__all__ = ["Conformance", "Mode", "integrator_modes"]

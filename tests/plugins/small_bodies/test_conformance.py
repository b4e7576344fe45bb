from ringplug.plugins import RotatingBody
from ringplug.testing import Conformance


class TestRotatingBody(Conformance):
    def plugins(self, sim):
        return [RotatingBody((0.3, 0.2, 0.15), 2.3, 0.05, ramp=1, pole=(0.1, 0, 1), tolerance=1e-9)]

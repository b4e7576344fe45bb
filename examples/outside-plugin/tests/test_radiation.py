import pytest

import ringplug.testing
from ringplug_radiation import Inspiral, Radiation


class TestRadiation(ringplug.testing.Conformance):
    def plugins(self, sim):
        return [Radiation(light_speed=100, beta=0.01)]


def test_a_grain_spirals_in_as_theory_says():
    scenario = Inspiral()
    expected = scenario.expected()["radius"].value
    assert scenario.run().summary["radius"] == pytest.approx(expected, rel=1e-4)

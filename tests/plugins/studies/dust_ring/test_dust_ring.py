import numpy as np
import pytest

import ringplug
from ringplug.plugins import WisdomHolman
from ringplug.scenarios import DustRing

# From an independent integration by Runge-Kutta, with which Hamilton & Krivov's integral agrees.
HIGHEST = [
    (1, 0, False, 0.1143),
    (1, 5, False, 0.0531),
    (1, -5, False, 0.706),
    (2, -5, False, 0.0819),
    (2, -5, True, 0.0776),
]


@pytest.mark.parametrize(("grain", "potential", "shadow", "e"), HIGHEST)
def test_one_grain_reaches_its_eccentricity(grain, potential, shadow, e):
    scenario = DustRing(grain, potential, idealised=True, shadow=shadow)
    summary = scenario.run(progress=False).summary
    assert summary["max_e"] == pytest.approx(e, rel=0.02)
    assert e < 0.5 or summary["max_e_years"] == pytest.approx(6.3, abs=0.1)


@pytest.mark.slow
def test_ias15_agrees_with_the_fixed_step_and_its_shadow():
    found = []
    for fixed in (True, False):
        model = DustRing(idealised=True, shadow=True).build()
        plugins = [each for each in model.plugins if fixed or not isinstance(each, WisdomHolman)]
        model.detach()
        model.sim.integrator = "ias15"
        data = ringplug.attach(model.sim, *plugins).run(
            "0.5 yr", record=("nearest", "farthest"), progress=False
        )
        found.append(np.ptp([data.nearest[-1, 1], data.farthest[-1, 1]]))
    assert found[0] == pytest.approx(found[1], rel=5e-3)

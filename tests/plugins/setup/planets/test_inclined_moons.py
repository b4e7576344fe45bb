import numpy as np
import pytest

import ringplug
from ringplug.plugins import FluidGrid, WisdomHolman
from ringplug_planets import SATURN

MIMAS = SATURN.moon("Mimas").changed(inclination=1.57, e=0)


def test_a_real_moon_has_its_inclination():
    SATURN.add_moon(sim := SATURN.simulation(), MIMAS, longitude=1)
    assert (np.degrees(sim.particles[1].inc), sim.particles[1].Omega) == pytest.approx((1.57, 1))


@pytest.mark.parametrize("fast", [False, True])
def test_a_prescribed_moon_lifts_a_ring_as_a_real_one_does(fast):
    """In twenty days its node goes back by 20°."""
    heights = []
    for real in (True, False):
        sim = SATURN.simulation()
        if real:
            SATURN.add_moon(sim, MIMAS)
        SATURN.add_ring(sim, [131_902.0, 150_000.0])
        sim.dt, own = 500, [] if real else [SATURN.prescribed(MIMAS), *[WisdomHolman()] * fast]
        data = ringplug.attach(sim, SATURN.oblateness(), *own).run("20 d", every="1 d")
        heights.append((data.z[:, -2:] - data.z[:, 0]).values)
    assert abs(heights[0][:, 0]).max() > 0.01
    np.testing.assert_allclose(heights[1], heights[0], atol=0.03 * abs(heights[0]).max())


def test_the_grid_refuses_an_inclined_moon():
    SATURN.add_moon(sim := SATURN.simulation(), SATURN.moon("Daphnis").changed(inclination=0.0036))
    with pytest.raises(ringplug.SetupError, match="FluidGrid is flat"):
        ringplug.attach(sim, SATURN.oblateness(), FluidGrid(800, 100, 2))

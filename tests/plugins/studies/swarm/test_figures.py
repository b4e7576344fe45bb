import pytest
import rebound

import ringplug
from ringplug.plugins import SwarmCensus
from ringplug_swarm import histograms_figure


@pytest.mark.parametrize(("axes", "told"), [((8, 12), []), ((4, 8, 23), ["6 m₀ off the axis"])])
def test_the_histogram_tells_of_the_mass_that_it_does_not_show(axes, told):
    sim = rebound.Simulation()
    sim.add(m=1)
    for a in axes:
        sim.add(m=3e-9, a=a)
    data = ringplug.attach(sim, SwarmCensus(1e-9, 0.5, first=1)).run(0)
    assert [each.get_text() for each in histograms_figure(data, 1e-9).axes[0].texts] == told

import numpy as np
import pytest

import ringplug
from ringplug.plugins import RotatingBody
from ringplug.scenarios import SmallBodyRing
from ringplug_orbits import epicycles_of


def highest_eccentricities(scenario, integrator):
    """Of each particle over a run, and its guiding radius at the start."""
    model = scenario.build()
    model.sim.integrator, rings = integrator, []
    for rotations in np.linspace(0, scenario.rotations, 41):
        model.sim.integrate(2 * np.pi * rotations)
        context = model.context(RotatingBody)
        rings.append(epicycles_of(context, context.particles[1:]))
    return rings[0].guiding_radius, np.max([each.e for each in rings], axis=0)


def test_an_ellipsoid_alone_raises_no_eccentricity_at_1_3_and_an_anomaly_does():
    ring = {"tau": 3e-4, "collisions": False, "rotations": 600}
    radius, e = highest_eccentricities(SmallBodyRing(**ring), "leapfrog")
    assert e.max() > 5 * np.median(e)
    assert radius[e.argmax()] == pytest.approx(2.078, abs=0.01)
    _, forced = highest_eccentricities(SmallBodyRing("chariklo", 0, **ring), "leapfrog")
    assert forced.max() < 1.3 * np.median(forced) < e.max() / 10


def test_the_summary_and_figures_of_a_short_run(tmp_path):
    outcome = SmallBodyRing(tau=0.004, rotations=2, ramp=0, collisions=True).run(tmp_path)
    assert outcome.summary["spread"] == pytest.approx(0.12, rel=0.04)
    assert outcome.summary["core_width"] == pytest.approx(0.06, rel=0.08)
    assert outcome.summary["ringlet_width"] == pytest.approx(0.12, rel=0.04)
    assert outcome.data.impacts[-1] > 0
    assert sorted(each.stem for each in outcome.figure_files) == ["history", "ring"]


def test_a_ring_beyond_the_limit_is_refused_at_once():
    with pytest.raises(ringplug.ParameterError, match="spheres, and there may be"):
        SmallBodyRing(radius=1e-5)

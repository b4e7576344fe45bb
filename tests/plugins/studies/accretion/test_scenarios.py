import numpy as np
import pytest

from ringplug.scenarios import MoonDisc, PebbleCloud


@pytest.mark.parametrize("j", [0.66, 0.8, 1.2])
def test_the_disc_has_the_mass_and_the_angular_momentum_that_are_asked_for(j):
    sim = MoonDisc(mass=0.03, angular_momentum=j, n=500).build().sim
    assert sum(each.m for each in sim.particles[1:]) == pytest.approx(0.03)
    assert sim.angular_momentum()[2] == pytest.approx(0.03 * j, rel=0.002)
    speeds = [np.hypot(p.vx, p.vy) * np.hypot(p.x, p.y) ** 0.5 for p in sim.particles[1:]]
    assert np.mean(speeds) == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_the_discs_mass_and_angular_momentum_are_all_accounted_for(tmp_path):
    outcome = MoonDisc(n=400, orbits=30).run(tmp_path, progress=False)
    found = outcome.summary
    orbiting = found["moon_mass"] + found["second_mass"] + found["remaining_mass"]
    assert orbiting + found["fallen_mass"] + found["escaped_mass"] == pytest.approx(1)
    budget = orbiting * found["orbiting_j"] + found["fallen_mass"] * found["fallen_j"]
    assert budget == pytest.approx(0.8, abs=0.01)
    assert found["moon_mass"] > 0.04
    assert len(outcome.figure_files) == 2


@pytest.mark.slow
def test_a_cloud_that_spins_makes_a_binary_and_one_that_does_not_makes_one_body(tmp_path):
    spinning = PebbleCloud(years=30).run(tmp_path, progress=False).summary
    assert spinning["secondary_mass"] > 0.03
    assert PebbleCloud(n=400, years=40, spin=0).run(progress=False).data.m.max() > 0.7 * 6.5e19

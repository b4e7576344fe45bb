"""Piles against the closed forms of Holsapple & Michel (2006)."""

import numpy as np
import pytest

from ringplug.scenarios import SpinUp
from tests.plugins.studies.rubble.piles import left_alone

pytestmark = pytest.mark.paper


def spun_up(**settings):
    summary = SpinUp(n=800, **settings).run(progress=False).summary
    print(f"\n{settings}:", *(f"{name}={value:.4g}" for name, value in summary.items()))
    return summary


@pytest.mark.parametrize(
    ("friction", "rolling", "density"),
    [(0.1, 0, 2000), (0.5, 0, 2000), (0.5, 0.3, 500), (0.5, 0.3, 8000), (1, 1.05, 2000)],
)
def test_the_spin_at_failure_follows_the_density_and_the_friction_angle(friction, rolling, density):
    summary = spun_up(friction=friction, rolling=rolling, density=density)
    assert summary["failure_spin_scaled"] == pytest.approx(summary["closed_form"], rel=0.08)


def test_cohesion_raises_it_as_one_over_the_size():
    radii = [10, 30, 100]
    spins = [spun_up(radius=each, cohesion=1e4)["failure_spin"] for each in radii]
    assert np.polyfit(np.log(radii), np.log(spins), 1)[0] == pytest.approx(-1, abs=0.05)


def test_a_settled_pile_holds_for_a_thousand_dynamical_times():
    sunk, moved, speed = left_alone(300, 1000)
    print(f"\nsunk by {-sunk:.2g}, moved by {moved:.2g} radii, at {speed:.2g} of the escape speed")
    assert abs(sunk) < 1e-6
    assert moved < 1e-3
    assert speed < 1e-5

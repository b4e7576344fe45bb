import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import Oblateness
from ringplug.scenarios import Libration, Ringlet
from ringplug_streamlines import add_streamlines
from tests.papers.hahn_2025 import assert_follows_the_authors_program

pytestmark = pytest.mark.slow


def test_the_nominal_ringlet_starts_as_in_the_authors_program():
    assert_follows_the_authors_program(Ringlet(duration=84_000).run().data, [1, 5, 10])


def test_a_light_ringlet_crosses_when_differential_precession_says():
    outcome = Ringlet(mass=1e-14, shear_viscosity=1e-15).run()
    # Hahn's published survey has 7646 for this ringlet. Without gravity it would be 7619.
    assert outcome.summary["outcome"] == "crossed"
    assert outcome.summary["time"] == pytest.approx(7646, abs=2)
    assert outcome.data.q[-1] == pytest.approx(1, abs=0.02)


def test_a_quick_ringlet_confines_and_a_circular_one_does_not():
    quick = {"mass": 1e-10, "shear_viscosity": 1e-12, "particles": 61, "duration": 1e5}
    assert Ringlet(**quick).run().summary["outcome"] == "self-confining"
    assert Ringlet(**quick, eccentricity=0).run().summary["outcome"] == "spreading"


def test_the_initial_gradient_is_the_one_asked_for():
    first = Ringlet(e_prime=0.4, streamlines=5, mass=1e-13, duration=1).run().data.isel(time=0)
    assert (first.e_prime, first.twist, first.width) == pytest.approx(
        (0.4, 0, 1e-4), rel=1e-3, abs=1e-9
    )


def test_under_exact_motion_the_gradient_librates_about_equation_c14():
    ringlet = Ringlet(integrator="whfast", shear_viscosity=0, particles=31, duration=25_000)
    assert float(ringlet.run().data.e_prime.mean()) == pytest.approx(0.083, abs=0.012)


def test_an_exact_streamline_is_one_true_orbit():
    sim, planet = rebound.Simulation(), Oblateness(0.02, -0.005, 0.002, radius=0.6)
    sim.add(m=1)
    add_streamlines(
        sim, [1, 2], 1e-10, e=0.1, tracers=8, planet=planet, orbits="exact", self_gravity=False
    )
    data = ringplug.attach(sim, planet).run(7, every=0.005)
    r = np.hypot(data.x, data.y).sel(particle=range(1, 9))
    np.testing.assert_allclose(r.min("time"), 0.9, atol=1e-6)
    np.testing.assert_allclose(r.max("time"), 1.1, atol=1e-6)


def test_an_inviscid_ringlet_librates_as_borderies_et_al_found():
    outcome = Libration(mass=2e-9, particles=31, periods=2).run()
    summary = outcome.summary
    assert summary["e_prime"] == pytest.approx(summary["e_prime_theory"], rel=0.01)
    assert summary["period"] == pytest.approx(summary["period_theory"], rel=0.01)
    assert np.ptp(outcome.data.e_prime.values) == pytest.approx(0.02, rel=0.05)
    assert Libration(particles=31, periods=0.1).run().summary["period"] is None
    with pytest.raises(ringplug.ParameterError, match="Raise mass"):
        Libration(mass=1e-12)

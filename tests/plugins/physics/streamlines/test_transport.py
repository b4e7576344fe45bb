"""The fluxes, the closed forms, the stopping rule and the spacing of tracers."""

import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import Epicyclic, EvenTracers
from ringplug.scenarios import Ringlet
from ringplug_streamlines import add_streamlines, theory
from tests.support import accelerations

ANOMALY = np.linspace(-np.pi, np.pi, 4000, endpoint=False)


@given(st.floats(0, 0.95))
def test_the_integrals_are_those_of_their_integrands(e_prime):
    mean_flux = theory.viscous_flux(e_prime, ANOMALY).mean()
    assert theory.viscous_luminosity(e_prime) == pytest.approx(mean_flux, abs=1e-9)
    squares = (theory.angular_shear(e_prime, ANOMALY) / 1.5) ** 2
    assert theory.dissipation_integral(e_prime) == pytest.approx(squares.mean())


def test_the_closed_forms_give_the_papers_numbers():
    assert theory.viscous_time(1e-4, 1e-13) == pytest.approx(8.3e3, rel=0.01)
    assert theory.viscous_luminosity(theory.CONFINEMENT_THRESHOLD) == pytest.approx(0, abs=1e-12)
    assert theory.dissipation_integral(theory.CONFINEMENT_THRESHOLD) == pytest.approx(
        0.889, abs=1e-3
    )
    assert theory.gravity_factor(0.6) == pytest.approx((1 - 0.8) / (0.36 * 0.8))
    assert theory.equilibrium_gradient(1e-10, 1e-4, 0.01, 0.01, 0.5) == pytest.approx(
        0.082, abs=1e-3
    )
    assert theory.damped_eccentricity(0.75 * 2.5e8, 0.01, 1e-13) == pytest.approx(0.005)


def test_the_fluxes_follow_equations_19_20_a11_and_b13():
    ringlet = Ringlet(1e-13, eccentricity=1e-3, e_prime=0.7, j2=0, fluxes=True, duration=0.5)
    data = ringlet.run().data.isel(time=0, face=0)
    sigma, anomaly = 1e-13 / (4 * np.pi * 1e-4), data.anomaly.values
    for name, expected in {
        "surface_density": sigma / (1 - 0.7 * np.cos(anomaly)),
        "angular_shear": theory.angular_shear(0.7, anomaly),
        "viscous_angular_momentum_flux": 1.5e-13 * sigma * theory.viscous_flux(0.7, anomaly),
        "gravity_angular_momentum_flux": theory.gravity_flux(1e-13, 1e-4, 1e-3, 0.7, 0, anomaly),
    }.items():
        np.testing.assert_allclose(
            data[name], expected, atol=0.03 * abs(expected).max(), err_msg=name
        )


def test_the_luminosities_are_the_torque_and_power_of_the_forces():
    outcome = Ringlet(streamlines=4, particles=121, j2=0, fluxes=True, duration=4000).run()
    model, end = outcome.model, outcome.data.isel(time=-1)
    p, (ax, ay, _) = particle_view(model.sim), accelerations(model).T
    for what, rate in (
        ("angular_momentum", p.x * ay - p.y * ax),
        ("energy", p.vx * ax + p.vy * ay),
    ):
        gains = rate[1:].reshape(4, -1).mean(axis=1) * 1e-10 / 4
        carried = end[f"viscous_{what}_luminosity"] + end[f"gravity_{what}_luminosity"]
        np.testing.assert_allclose(carried, gains[::-1].cumsum()[2::-1], rtol=0.01, err_msg=what)


def test_a_circular_ringlet_spreads_as_in_pringles_solution():
    ringlet = Ringlet(
        eccentricity=0, streamlines=13, particles=3, gravity=False, duration=1e5, j2=0
    )
    data = ringlet.run().data
    # Pringle's ring starts with no width, so it has a start for the width of ours.
    times = data.time.values[[10, -1]] + float(data.a[0].var()) / 6e-13
    x = 1 + np.linspace(-3e-3, 3e-3, 2001)[:, None]
    scaled = 12e-13 * times
    # Eq. 2.13 of Pringle (1981), with the Bessel function for large arguments.
    mass = x**0.25 * np.exp(-((1 - x) ** 2) / scaled)
    widths = np.sqrt((mass * (x - 1) ** 2).sum(axis=0) / mass.sum(axis=0))
    print("width over Pringle's:", data.a[[10, -1]].std("line").values / widths)
    np.testing.assert_allclose(data.a[[10, -1]].std("line"), widths, rtol=0.05)


def test_a_run_can_end_after_ten_dynamical_times():
    outcome = Ringlet(shear_viscosity=3e-12, particles=31, dynamical_times=10).run()
    summary, q = outcome.summary, outcome.data.q
    assert summary["time"] == pytest.approx(10 * summary["dynamical_time"], abs=1)
    assert q.interp(time=summary["dynamical_time"]) == pytest.approx(0.6, abs=0.03)
    assert summary["outcome"] == "self-confining"


@pytest.mark.parametrize("exact", [False, True])
def test_bunched_tracers_are_spread_out_on_the_same_curve(exact):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.dt, sim.integrator = 1e-3, "whfast"
    ring = add_streamlines(sim, [1, 1.1], 1e-20, e=0.05, tracers=200, orbits="exact")
    model = ringplug.attach(sim, ring, EvenTracers(), *([] if exact else [Epicyclic()]))
    for index in (90, 89, 40, 39, 38):
        sim.remove(index)
    data = model.run(0.065, record=())
    inner = [each.orbit(primary=sim.particles[0]) for each in sim.particles[1:196]]
    assert data.respacings[-1] == 1
    np.testing.assert_allclose(
        [[o.a, o.e] for o in inner], [[1, 0.05]] * 195, atol=1e-6 if exact else 1e-3
    )
    gaps = np.diff(np.sort([each.M for each in inner]))
    assert gaps.max() / gaps.min() < (1.02 if exact else 1.1)

import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import OrbitalElements, StokesDrag
from tests.support import accelerations, state, two_bodies


@given(st.integers(0, 2**32), st.floats(0.5, 1.5))
def test_the_force_is_equation_10_about_a_moving_star(seed, alpha):
    random, sim = np.random.default_rng(seed), rebound.Simulation()
    for mass in (1.3, 0, 1e-3, 0):
        sim.add(
            m=mass,
            **dict(zip(["x", "y", "z", "vx", "vy", "vz"], random.normal(size=6), strict=True)),
        )
    model = ringplug.attach(sim, StokesDrag(alpha=alpha, radius=1.0, gas_constant=0.2, exempt=(2,)))
    model.fields["drag_radius"][:] = radii = random.uniform(0.5, 2, 4)

    position, velocity = np.hsplit(state(sim)[1:] - state(sim)[0], 2)
    rate = np.sqrt(1.3 / np.linalg.norm(position, axis=1, keepdims=True) ** 3)
    expected = (
        -0.2 / radii[1:, None] ** 2 * (velocity - alpha * rate * np.cross([0, 0, 1], position))
    )
    expected[1] = 0
    np.testing.assert_allclose(accelerations(model), [[0, 0, 0], *expected], rtol=1e-11)


@pytest.mark.parametrize("integrator", ["ias15", "trace"])
def test_a_circular_orbit_shrinks_at_twice_the_papers_rate(integrator):
    assert_shrinks_at_twice_the_papers_rate(two_bodies(integrator, 0.1, e=0))


def assert_shrinks_at_twice_the_papers_rate(sim, *engine):
    data = ringplug.attach(sim, *engine, StokesDrag(1e-3, 0.995), OrbitalElements()).run(1000, 10)
    slope = np.polyfit(data.time, np.log(data.a[:, 1]), 1)[0]
    assert slope == pytest.approx(-2 * 1e-3 * 0.005, rel=0.005)


def test_eccentricity_and_inclination_decay_as_for_a_damped_oscillator():
    sim = two_bodies("ias15", e=0.01, inc=0.01)
    ringplug.attach(sim, StokesDrag(1e-3, 1.0)).run(1000)
    assert sim.particles[1].e == pytest.approx(0.01 * np.exp(-1), rel=0.01)
    assert sim.particles[1].inc == pytest.approx(0.01 * np.exp(-0.5), rel=0.01)


def test_a_radius_gives_the_coefficient_of_equation_4():
    pulls = []
    for drag in (StokesDrag(radius=10 * u.m), StokesDrag(11.1e-6 / u.day)):
        sim = rebound.Simulation()
        sim.units = ("au", "yr", "msun")
        sim.add(m=1)
        sim.add(a=9.5, e=0.1)
        pulls.append(accelerations(ringplug.attach(sim, drag)))
    np.testing.assert_allclose(*pulls, rtol=1e-9)


@pytest.mark.parametrize(
    "given", [{}, {"coefficient": 1, "radius": 1}, {"coefficient": 1, "gas_constant": 1}]
)
def test_the_strength_is_given_in_one_way(given):
    with pytest.raises(ringplug.ParameterError, match="radius"):
        StokesDrag(**given)


def test_an_exempt_particle_must_exist():
    with pytest.raises(ringplug.SetupError, match="no particle 5"):
        ringplug.attach(two_bodies(), StokesDrag(1e-3, exempt=(5,)))


@pytest.mark.parametrize("exponent", [2 / 3, 1, 2])
def test_the_drag_on_a_grown_body_falls_as_its_mass_to_the_given_power(exponent):
    masses, sim = np.array([1, 0.125, 8, 1000]), rebound.Simulation()
    sim.add(m=1)
    for _ in masses:
        sim.add(a=1, e=0.1)
    model = ringplug.attach(sim, StokesDrag(radius=2.0, gas_constant=1.0, mass_exponent=exponent))
    model.fields["drag_radius"][1:] *= np.cbrt(masses)
    drag = accelerations(model)[1:, 1]
    np.testing.assert_allclose(drag / drag[0], [1, 4, 8.0**-exponent, 1000.0**-exponent])

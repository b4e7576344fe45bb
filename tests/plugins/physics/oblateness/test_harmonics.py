import astropy.units as u
import numpy as np
import pytest
import rebound
import reboundx
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.legendre import legval

import ringplug
from ringplug.plugins import Oblateness
from tests.support import accelerations, state, two_bodies

HARMONIC = st.floats(-0.1, 0.1)
POSITION = st.tuples(*[st.floats(-3, 3)] * 3).filter(lambda x: np.linalg.norm(x) > 0.8)


def potential(shape, position):
    r = np.sqrt(np.sum(position**2))
    harmonics = [0, 0, shape.j2, 0, shape.j4, 0, shape.j6]
    return (
        legval(position[2] / r, [j * (shape.radius / r) ** n for n, j in enumerate(harmonics)]) / r
    )


@given(HARMONIC, HARMONIC, st.floats(1e-3, 0.1), POSITION)
def test_the_force_is_the_gradient_of_the_potential_and_has_its_reaction(j2, j4, j6, position):
    shape, offset = Oblateness(j2, j4, j6, radius=0.7), np.array([0.3, -0.2, 0.1])
    sim = rebound.Simulation()
    sim.G = 1.5
    for m, (x, y, z) in ((2.0, offset), (0.1, offset + position)):
        sim.add(m=m, x=x, y=y, z=z)
    planet, moon = accelerations(ringplug.attach(sim, shape))
    gradient = np.array(
        [potential(shape, position + 1e-30j * axis).imag / 1e-30 for axis in np.eye(3)]
    )
    np.testing.assert_allclose(moon, -3.0 * gradient, atol=1e-14)
    np.testing.assert_allclose(planet, 0.15 * gradient, atol=1e-14)


@pytest.mark.filterwarnings("ignore:At least one test particle")
@pytest.mark.parametrize("kind", [0, 1])
def test_the_planet_feels_a_test_particle_only_if_it_feels_its_gravity(kind):
    sim = two_bodies(m=1e-3)
    sim.N_active, sim.testparticle_type = 1, kind
    assert accelerations(ringplug.attach(sim, Oblateness(j2=0.01, radius=0.5)))[0].any() == kind


@pytest.mark.parametrize(
    "harmonics", [(0.01, 0, 0), (0, -0.01, 0), (0, 0, 0.01), (0.016, -9e-4, 9e-5)]
)
def test_periapse_and_node_precess_as_the_frequencies_say(harmonics):
    shape, e, tilt = Oblateness(*harmonics, radius=0.7), 1e-5, 1e-5
    omega, kappa, nu = shape.frequencies(gm=1.0, a=1.0)
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(x=1, vx=e * kappa, vy=omega, vz=tilt * nu)
    ringplug.attach(sim, shape)
    sim.integrate(100)
    p = sim.particles[1]
    r, longitude = np.hypot(p.x, p.y), np.arctan2(p.y, p.x)
    radial_phase = np.arctan2(r - 1, (p.x * p.vx + p.y * p.vy) / (r * kappa))
    turned = np.angle(
        np.exp(1j * (longitude - np.array([radial_phase, np.arctan2(p.z, p.vz / nu)])))
    )
    assert turned / 100 == pytest.approx([omega - kappa, omega - nu], rel=5e-4)
    assert turned[0] > 0 > turned[1]


def test_frequencies_take_quantities_and_reduce_to_the_textbook_rate():
    gm, a = 37_931_206.234 * u.km**3 / u.s**2, 2e9 * u.m
    omega, kappa, nu = Oblateness(j2=0.0163, radius=60_330 * u.km).frequencies(gm, a)
    rate = (1.5 * 0.0163 * (60_330 * u.km / a) ** 2 * np.sqrt(gm / a**3)).to_value(1 / u.yr)
    assert (omega - kappa).to_value(1 / u.yr) == pytest.approx(rate, rel=1e-4)
    assert (omega - nu).to_value(1 / u.yr) == pytest.approx(-rate, rel=1e-4)


def test_j2_and_j4_match_reboundx():
    ours, theirs = (two_bodies("ias15", m=1e-3, e=0.3, inc=0.6) for _ in range(2))
    ringplug.attach(ours, Oblateness(j2=0.0163, j4=-9.4e-4, radius=0.5))
    extras = reboundx.Extras(theirs)
    extras.add_force(extras.load_force("gravitational_harmonics"))
    for name, value in {"J2": 0.0163, "J4": -9.4e-4, "R_eq": 0.5}.items():
        theirs.particles[0].params[name] = value
    for sim in (ours, theirs):
        sim.integrate(200)
    np.testing.assert_allclose(state(ours), state(theirs), atol=1e-10)

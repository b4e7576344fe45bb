import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import Oblateness, RadialProfiles, RotatingBody, WisdomHolman
from ringplug_planets import URANUS
from ringplug_rings import add_ring
from tests.support import state


def planet():
    sim = rebound.Simulation()
    sim.add(m=1)
    return sim


@settings(max_examples=15)
@given(st.integers(0, 99), st.floats(0.05, 1.5), st.floats(1, 5))
def test_it_has_the_optical_depth_and_no_overlap(seed, tau, size_ratio):
    add_ring(sim := planet(), 2, 2.02, tau, shape=None, n=1500, size_ratio=size_ratio, seed=seed)
    ring = particle_view(sim)[1:]
    assert (ring.r**2).sum() / (2.02**2 - 4) == pytest.approx(tau)
    i, j = np.triu_indices(len(ring), 1)
    assert (pdist(state(sim)[1:, :3]) > ring.r[i] + ring.r[j]).all()
    np.testing.assert_allclose(ring.m / ring.r**3, ring.m[0] / ring.r[0] ** 3)
    assert sim.N_active == 1


def radial_swing(shape, attached):
    add_ring(sim := planet(), 2, 2.5, 1e-9, shape=shape, n=30)
    data = ringplug.attach(sim, attached).run(40, 1)
    r = np.sqrt(data.x**2 + data.y**2 + data.z**2).values[:, 1:]
    return np.ptp(r, axis=0).max()


def test_the_orbits_are_circles_about_a_tilted_oblate_planet():
    shape = Oblateness(0.05, -0.01, radius=1, pole=(1, 1, 1))
    assert radial_swing(shape, shape) < 1e-8 < 0.01 < radial_swing(Oblateness(radius=1), shape)


def test_about_a_turning_ellipsoid_they_are_closed_in_its_frame():
    """The radius then depends only on the angle from the long axis, which comes round again."""
    shape, swings = RotatingBody((1, 0.8, 0.6), 5, 0.03), []
    for start in shape, RotatingBody((0.9, 0.9, 0.6), 5):
        sim = planet()
        sim.t = 1.7
        add_ring(sim, 2.5, 2.51, 1e-9, shape=start, n=5)
        data = ringplug.attach(sim, shape).run(100, 0.3)
        place = ((data.x + 1j * data.y) * np.exp(-2j * np.pi * data.time / 5)).values.T[1:]
        for own in place:
            waves = np.cos(np.angle(own)[:, None] * np.arange(9))
            swings.append(np.std(abs(own) - waves @ np.linalg.lstsq(waves, abs(own))[0]))
    print(swings)
    assert max(swings[:5]) < 0.05 * np.mean(swings[5:])


def test_a_start_in_a_resonance_is_pointed_out():
    with pytest.warns(UserWarning, match="in a resonance"):
        add_ring(planet(), 1.2, 1.5, 1e-3, shape=RotatingBody((0.6, 0.5, 0.4), 2 * np.pi), n=300)


def test_a_massive_ring_about_a_moving_planet_in_physical_units():
    sim = rebound.Simulation()
    sim.units = "au", "yr", "msun"
    sim.add(m=1)
    sim.add(m=2.86e-4, a=9.5, name="Saturn")
    settings = {"radius": "1 km", "density": 0.9 * u.g / u.cm**3, "body": "Saturn"}
    add_ring(sim, "100000 km", "100100 km", 1e-5, shape=None, **settings)
    assert sim.N == 2 + 200
    assert sim.N_active >= sim.N
    assert sim.particles[5].m * u.Msun.to("kg") == pytest.approx(4 / 3 * np.pi * 9e11, rel=1e-3)
    assert sim.particles[5].orbit(primary=sim.particles[1]).e < 1e-8


def test_profiles_tell_an_eccentric_flow_from_heat():
    add_ring(sim := planet(), 2, 2.2, 0.01, shape=None, n=40_000, dispersion=1e-4)
    ring, e = particle_view(sim)[1:], 0.004
    place, velocity = ring.x + 1j * ring.y, ring.vx + 1j * ring.vy
    out, anomaly = place / abs(place), np.angle(place) - 0.5
    place /= 1 + e * np.cos(anomaly)  # the same angular momentum, on an ellipse
    velocity += e * abs(velocity) * out * (np.sin(anomaly) + 1j * np.cos(anomaly))
    ring.x, ring.y, ring.vx, ring.vy = place.real, place.imag, velocity.real, velocity.imag
    profiles = RadialProfiles(2.04, 2.16, 3, modes=2, by="guiding")
    data = ringplug.attach(sim, profiles).run(0, record=()).isel(time=0)
    np.testing.assert_allclose(data.optical_depth, 0.01, rtol=0.03)
    np.testing.assert_allclose(data.eccentricity, e, rtol=0.01)
    np.testing.assert_allclose(data.mode_displacement.sel(mode=1), e * data.annulus, rtol=0.01)
    np.testing.assert_allclose(data.mode_longitude.sel(mode=1), 0.5 - np.pi, atol=0.01)
    assert data.mode_displacement.sel(mode=2).max() < 3e-5
    for axis, expected in ("r", 1e-4), ("theta", 5e-5), ("z", 5e-5):
        np.testing.assert_allclose(data[f"dispersion_{axis}"], expected, rtol=0.06)


def test_profiles_show_an_arc_and_leave_out_moons():
    sim = planet()
    sim.add(m=1e-6, r=0.1, a=2.1)
    turn = np.exp(1j * np.linspace(-1, 1, 1001) * np.pi / 2)
    speed = 1j * turn / 2.1**0.5
    columns = {"x": 2.1 * turn.real, "y": 2.1 * turn.imag, "vx": speed.real, "vy": speed.imag}
    ringplug.add_particles(sim, columns)
    sim.N_active = 2
    data = ringplug.attach(sim, RadialProfiles(2, 2.4, 1)).run(0, record=()).isel(time=0, annulus=0)
    assert (data.annulus_count, data.optical_depth) == (1001, 0)
    np.testing.assert_allclose(data.mode_density, [4 / np.pi, 0, 4 / 3 / np.pi, 0], atol=3e-3)
    assert np.isnan(data.dispersion_r)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n": None}, "either radius or n"),
        ({"radius": 1e-3}, "either radius or n"),
        ({"n": None, "radius": 1e-7}, "spheres, and there may be"),
        ({"inner": 3}, "less than outer"),
        ({"n": 5}, "thicker"),
        ({"shape": "Saturn"}, "shape must be"),
        ({"shape": RotatingBody((2.1, 1, 1), 1)}, "in the body"),
        ({"shape": Oblateness(radius=1), "body": 0}, "give body to"),
        ({"inner": "2 km"}, "sim.units"),
    ],
)
def test_bad_input_is_named_and_adds_nothing(changes, message):
    sim = planet()
    with pytest.raises(ringplug.ParameterError, match=message):
        add_ring(sim, **{"inner": 2, "outer": 2.2, "tau": 0.1, "shape": None, "n": 500} | changes)
    assert sim.N == 1


@pytest.mark.parametrize("e_prime", [0, 0.6, -0.3])
def test_an_eccentric_inclined_ring_has_the_elements_that_are_asked_for(e_prime):
    sim = rebound.Simulation()
    sim.add(m=1)
    angles = {"periapse": 2.0, "inclination": "10 deg", "node": 0.5}
    add_ring(sim, 0.99, 1.01, 0.5, shape=None, n=4000, e=0.1, e_prime=e_prime, **angles)
    orbits = sim.orbits(primary=sim.particles[0])
    a, e, periapse, inclination, node, mean = (
        np.array([getattr(each, name) for each in orbits])
        for name in ("a", "e", "pomega", "inc", "Omega", "M")
    )
    assert (a.min(), a.max()) == pytest.approx((0.99, 1.01), abs=1e-4)
    np.testing.assert_allclose(e, 0.1 + e_prime * (a - 1), atol=2e-4)
    means = periapse.mean(), inclination.mean(), node.mean()
    assert means == pytest.approx((2, np.radians(10), 0.5), abs=1e-3)
    assert abs(np.exp(1j * mean).mean()) < 0.035  # even in longitude, it would be 0.1
    assert pdist(state(sim)[1:, :3]).min() > 2 * sim.particles[1].r


def test_orbits_that_would_cross_are_refused():
    sim = rebound.Simulation()
    sim.add(m=1)
    with pytest.raises(ringplug.ParameterError, match="would cross"):
        add_ring(sim, 0.99, 1.01, 0.5, shape=None, n=4000, e=0.1, e_prime=0.95)


def precession_of_the_epsilon_ring(steps, *integrator):
    """Return it in degrees a day."""
    sim, shape = URANUS.simulation(), URANUS.oblateness()
    add_ring(sim, 51_120, 51_178, 1e-6, n=100, e=7.9e-3, shape=shape)
    sim.integrator, sim.dt = "leapfrog", 30_140 / steps
    data = (
        ringplug.attach(sim, shape, *integrator)
        .run("20 d", progress=False)
        .isel(time=-1, particle=slice(1, None))
    )
    place, velocity = (data.x + 1j * data.y).values, (data.vx + 1j * data.vy).values
    moment, r = place.conj() * velocity, abs(place)
    guiding = moment.imag**2 / URANUS.gm / (1 + 1.5 * URANUS.j2 * (URANUS.radius / r) ** 2)
    towards = (guiding / r - 1 - 1j * moment.real * guiding / (r * moment.imag)) * place / r
    return np.degrees(np.angle(towards.mean())) / 20


def test_wisdom_holman_precesses_a_ring_rightly_and_leapfrog_warns():
    assert precession_of_the_epsilon_ring(30, WisdomHolman()) == pytest.approx(1.3627, rel=2e-3)
    with pytest.warns(UserWarning, match="takes 8.3% off the precession") as told:
        assert precession_of_the_epsilon_ring(300) == pytest.approx(1.3627 * 0.917, rel=3e-3)
    step = float(str(told[0].message).split("sim.dt to ")[1].split()[0])
    assert precession_of_the_epsilon_ring(30_140 / step) == pytest.approx(1.3627, rel=0.01)

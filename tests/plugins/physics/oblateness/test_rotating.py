import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.legendre import leggauss
from scipy.special import elliprd

import ringplug
from ringplug.plugins import Oblateness, PrescribedMoons, RotatingBody, WisdomHolman
from ringplug_small_bodies import CHARIKLO, HAUMEA, QUAOAR
from tests.support import accelerations, state

AXES = (1.0, 0.7, 0.45)


def about_a_body(places, t=0.0, velocities=None):
    sim = rebound.Simulation()
    sim.add(m=1)
    columns = np.c_[places, 0 * np.asarray(places) if velocities is None else velocities].T
    ringplug.add_particles(sim, dict(zip(("x", "y", "z", "vx", "vy", "vz"), columns, strict=True)))
    sim.N_active, sim.t = 1, t
    return sim


def point(places):
    return -places / np.linalg.norm(places, axis=-1, keepdims=True) ** 3


def pull(shape, places, t=0.0):
    return accelerations(ringplug.attach(about_a_body(places, t), shape))[1:] + point(places)


def shell(seed, least, most, n=200):
    random = np.random.default_rng(seed)
    directions = random.normal(size=(n, 3))
    return (
        directions * (random.uniform(least, most, n) / np.linalg.norm(directions, axis=1))[:, None]
    )


def test_the_force_is_the_integral_over_the_body():
    (nodes, weights), turns = leggauss(40), 2 * np.pi * np.arange(80) / 80
    s, mu, phi = np.meshgrid((nodes + 1) / 2, nodes, turns, indexing="ij")
    masses = s**2 * weights[:, None, None] * weights[:, None]
    across = s * np.sqrt(1 - mu**2)
    grains = (
        np.stack([across * np.cos(phi), across * np.sin(phi), s * mu], -1).reshape(-1, 3) * AXES
    )
    grains = np.r_[grains, [[0.8, 0, 0]]] - [0.1 * 0.8, 0, 0]
    masses = np.r_[0.9 * masses.ravel() / masses.sum(), 0.1]
    c, s = np.cos(2 * np.pi * 1.3 / 5), np.sin(2 * np.pi * 1.3 / 5)
    grains = grains @ [[c, s, 0], [-s, c, 0], [0, 0, 1]]
    places = shell(0, 1.3, 3, 20)
    found = pull(RotatingBody(AXES, 5, 0.1, 0.8), places, t=1.3)
    np.testing.assert_allclose(
        found, [masses @ point(each - grains) for each in places], atol=1e-11
    )


@given(st.integers(0, 999), st.floats(0.01, 1), st.floats(0.01, 2))
def test_the_kernel_has_carlsons_integrals_down_to_the_surface(seed, b, c):
    squares, on_sphere = np.square([1, b, c]), shell(seed, 1, 1)
    confocal = squares + 10.0 ** np.random.default_rng(seed).uniform(-9, 4, (200, 1))
    places = on_sphere * np.sqrt(confocal)
    expected = -places * elliprd(np.roll(confocal, 1, 1), np.roll(confocal, 2, 1), confocal)
    error = np.linalg.norm(pull(RotatingBody((1, b, c), 1), places) - expected, axis=1)
    assert (error * (places**2).sum(1)).max() < 1e-11


def test_far_away_it_is_j2_and_c22():
    (a, b, c), places = AXES, shell(1, 100, 100)
    j2, c22 = (a * a + b * b - 2 * c * c) / 10, (a * a - b * b) / 20  # times R²

    def potential(at):
        (x, y, z), r2 = at.T, (at**2).sum(1)
        return (j2 * (3 * z * z - r2) / 2 - 3 * c22 * (x * x - y * y)) / r2**2.5

    expected = np.transpose(
        [potential(places - h) - potential(places + h) for h in 1e-3 * np.eye(3)]
    )
    found = pull(RotatingBody(AXES, 1), places) - point(places)
    assert abs(found - expected / 2e-3).max() < 1e-4 * abs(found).max()


@given(st.floats(0.1, 1), st.floats(0.1, 1.5), st.integers(2, 10))
def test_the_expansion_keeps_its_tolerance(b, c, digits):
    places, tolerance = shell(2, 1.5, 12, 1000), 10.0**-digits
    exact, cheap = (pull(RotatingBody((1, b, c), 1, tolerance=x), places) for x in (0, tolerance))
    assert (np.linalg.norm(cheap - exact, axis=1) * (places**2).sum(1)).max() < tolerance


def test_the_expansion_is_used_and_its_error_falls_as_the_tenth_power():
    errors = []
    for r in (2, 4):
        places = shell(3, r, r)
        exact, cheap = (pull(RotatingBody(AXES, 1, tolerance=x), places) for x in (0, 0.01))
        errors.append(abs(cheap - exact).max() * r * r)
    assert errors[0] / errors[1] == pytest.approx(2**10, rel=0.25)


@pytest.mark.parametrize("pole", [(0, 0, 1), (1, -2, 0.5)])
def test_the_jacobi_constant_holds_near_the_ellipsoid_and_the_anomaly(pole):
    axes, shape = np.array(ringplug.axes_about(pole)), RotatingBody(AXES, 9, 0.05, pole=pole)
    start = np.array([[1.08, 0, 0.02], [0, 1.2, 0.1], [0.1, 0.1, 1.1], [1.3, 0.1, 0]])
    moving = [[0, -1.25, 0.1], [0.98, 0, 0.1], [0, 1.05, 0], [0, -0.9, 0.3]]
    sim = about_a_body(start @ axes, velocities=moving @ axes)
    data = ringplug.attach(sim, shape).run(100, 0.5)
    place, velocity = (np.stack([data[v + k][:, 1:] for k in "xyz"], -1) for v in ("", "v"))
    potential = [shape.potential(1, *each) for each in zip(place, data.time.values, strict=True)]
    jacobi = (
        (velocity**2).sum(-1) / 2 + potential - 2 * np.pi / 9 * np.cross(place, velocity) @ axes[2]
    )
    drift = np.nanmax(abs(jacobi / jacobi[0] - 1))
    print(drift, data.hits.values[-1])
    assert drift < 1e-12
    assert data.hits[-1] < 3


def test_the_anomaly_grows_linearly_and_the_ellipsoid_is_there_from_the_start():
    places = shell(4, 1.5, 3)
    for t, anomaly in (-1, 0), (0, 0), (3, 0.03), (11, 0.1):
        growing, grown = RotatingBody(AXES, 5, 0.1, ramp=10), RotatingBody(AXES, 5, anomaly)
        np.testing.assert_allclose(pull(growing, places, t), pull(grown, places, t), atol=1e-15)


@pytest.mark.parametrize("integrator", ["ias15", "leapfrog", "whfast", "WisdomHolman"])
def test_those_that_touch_the_ellipsoid_are_removed_and_counted(integrator):
    # Over the pole they pass inside the long axis. The last is large enough to graze it.
    places = [[-3, 0, 0.2], [-3, 0, 0.6], [-3, 0.1, 0.6]]
    sim = about_a_body(places, velocities=[[30, 0, 0]] * 3)
    sim.particles[1].m, sim.particles[3].r, sim.dt, sim.testparticle_hidewarnings = (
        1e-9,
        0.2,
        0.004,
        1,
    )
    own = [WisdomHolman()] if integrator == "WisdomHolman" else []
    sim.integrator = "leapfrog" if own else integrator
    model = ringplug.attach(sim, RotatingBody(AXES, 50), *own)
    data = model.run(0.2)
    assert (data.hits[-1], data.mass_hit[-1]) == (2, 1e-9)
    assert model.fields["id"].tolist() == [0, 2]


def test_one_that_passes_through_in_a_step_is_removed():
    sim = about_a_body([[0, 0, -0.7]], velocities=[[0, 0, 1000]])
    sim.integrator, sim.dt = "leapfrog", 1.5e-3
    assert ringplug.attach(sim, RotatingBody(AXES, 50)).run(sim.dt).hits[-1] == 1


def test_it_is_the_same_about_a_tilted_body_that_orbits_the_sun_in_other_units():
    ends = []
    for units, sun in (("km", "s", "kg"), False), (("au", "yr", "msun"), True):
        sim, km, hour = rebound.Simulation(), u.km.to(units[0]), u.h.to(units[1])
        sim.units, kg = units, 1 / 1.98841e30 if sun else 1
        if sun:
            sim.add(m=1)
        sim.add(m=7e18 * kg, name="Chariklo", **({"a": 15.8} if sun else {}))
        sim.add(primary=sim.particles[-1], a=400 * km, inc=0.6)
        shape = CHARIKLO.shape(anomaly=0.01, body="Chariklo", pole=(0, -np.sin(0.6), np.cos(0.6)))
        ringplug.attach(sim, shape).run(40 * hour)
        ends.append(np.diff(state(sim)[-2:, :3], axis=0) / km)
    np.testing.assert_allclose(*ends, atol=0.2)


def test_a_spheroid_has_the_frequencies_of_its_zonal_harmonics():
    focal2, r = 1 - 0.8**2, np.array([3.0, 5.0])
    zonal = Oblateness(focal2 / 5, -3 / 35 * focal2**2, focal2**3 / 21, radius=1)
    found = RotatingBody((1, 1, 0.8), 3).frequencies(2, r)
    np.testing.assert_allclose(found, zonal.frequencies(2, r), rtol=1e-6)


def test_a_prescribed_moon_keeps_to_its_equator():
    shape, moon = RotatingBody(AXES, 5, pole=(1, 0, 0)), PrescribedMoons(1e-3, 0.1)
    sim = about_a_body([[0, 3, 0]], velocities=[[0, 0, 0.58]])
    assert abs(ringplug.attach(sim, shape, moon).run(30, 1).x).max() < 1e-12


@pytest.mark.parametrize(("body", "kepler"), [(CHARIKLO, 408), (HAUMEA, 2296), (QUAOAR, 4198)])
def test_the_presets_resonances_are_keplers_less_what_the_flattening_takes(body, kepler):
    (a, b, c), gm = body.axes, body.simulation().G * body.mass
    sphere = RotatingBody((c, c, c), body.period * 3600).resonance_radius(gm, 1, 3)
    assert sphere == pytest.approx(kepler, abs=0.6)
    alpha, beta = (a * a - c * c) / sphere**2, (b * b - c * c) / sphere**2
    j2, j4 = (alpha + beta) / 10, -3 / 280 * (3 * alpha**2 + 2 * alpha * beta + 3 * beta**2)
    # (Ω + 2κ) / 3n = 1 − j2/4 + 25 j4/16, and n goes as r^−3/2.
    shift = 2 / 3 * (25 / 16 * j4 - j2 / 4)
    assert body.resonance_radius(1, 3) / sphere - 1 == pytest.approx(shift, rel=0.15)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: RotatingBody((1, 2, 1), 1), "longer of the two"),
        (lambda: RotatingBody((1, 1), 1), "axes"),
        (lambda: RotatingBody((1, 1, 0), 1), "axes"),
        (lambda: RotatingBody(AXES, 1, anomaly=1), "anomaly"),
        (lambda: RotatingBody(AXES, "7 h").frequencies(1, 2), "converted"),
        (lambda: HAUMEA.resonance_radius(3, 1), "in the body"),
        (lambda: HAUMEA.resonance_radius(1, 0), "whole numbers"),
    ],
)
def test_bad_parameters_are_named(make, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        make()


def test_what_would_count_twice_is_refused():
    with pytest.raises(ringplug.SetupError, match="count twice"):
        ringplug.attach(about_a_body([[3, 0, 0]]), Oblateness(0.1, radius=1), RotatingBody(AXES, 1))
    sim = about_a_body([[3, 0, 0]])
    sim.particles[0].r, sim.collision = 1, "direct"
    with pytest.raises(ringplug.SetupError, match="Set its r to 0"):
        ringplug.attach(sim, RotatingBody(AXES, 1))

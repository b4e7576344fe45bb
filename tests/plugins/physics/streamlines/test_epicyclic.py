import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import Epicyclic, Oblateness
from tests.support import Drag, state, two_bodies

J2, RADIUS = 0.01, 0.5
PLANET = Oblateness(j2=J2, radius=RADIUS)


def frequencies(a):
    correction = 1.5 * J2 * (RADIUS / a) ** 2
    return np.sqrt((1 + correction) / a**3), np.sqrt((1 - correction) / a**3)


def equation_a9(a, e, mean_anomaly, periapse):
    omega, kappa = frequencies(a)
    r = a / np.sqrt(1 + 2 * e * np.cos(mean_anomaly))
    direction = np.exp(
        1j * (omega / kappa * (mean_anomaly + 2 * e * np.sin(mean_anomaly)) + periapse)
    )
    radial_speed = e * a * kappa * np.sin(mean_anomaly) * (r / a) ** 3
    return r * direction, (radial_speed + 1j * a**2 * omega / r) * direction


def a_and_e(sim):
    x, y, _, vx, vy, _ = state(sim)[1:].T
    r, c = np.hypot(x, y), (x * vy - y * vx) ** 2 / (2 * RADIUS)
    a = RADIUS * (c + np.sqrt(c**2 - 1.5 * J2))
    e_sin = (x * vx + y * vy) / r / (a * frequencies(a)[1]) * (a / r) ** 3
    return a, np.hypot(e_sin, ((a / r) ** 2 - 1) / 2)


def drifting(a, e, mean_anomaly, dt):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.dt = dt
    for position, velocity in zip(*equation_a9(a, e, mean_anomaly, 1.0), strict=True):
        sim.add(x=position.real, y=position.imag, vx=velocity.real, vy=velocity.imag)
    ringplug.attach(sim, PLANET, Epicyclic())
    return sim


@given(st.integers(1, 600), st.floats(-3, 3).filter(bool), st.integers(0, 1000))
def test_the_drift_is_equation_a9_with_j2_counted_once(count, dt, seed):
    a, e, anomaly = np.random.default_rng(seed).uniform([0.8, 0, -3], [3, 0.3, 3], (count, 3)).T
    sim = drifting(a, e, anomaly, dt)
    sim.steps(3)
    position, velocity = equation_a9(a, e, anomaly + frequencies(a)[1] * 3 * dt, 1.0)
    x, y, _, vx, vy, _ = state(sim)[1:].T
    np.testing.assert_allclose(x + 1j * y, position, atol=1e-12)
    np.testing.assert_allclose(vx + 1j * vy, velocity, atol=1e-12)


def test_a_million_drifts_keep_a_and_e():
    a, e = np.linspace(1, 1.3, 16), np.geomspace(1e-3, 0.1, 16)
    sim = drifting(a, e, np.linspace(0, 6, 16), dt=0.5)
    sim.steps(1_000_000)
    errors = [abs(now - then).max() for now, then in zip(a_and_e(sim), (a, e), strict=True)]
    print(f"change of a and e: {errors}")
    assert max(errors) < 1e-9


SATURN_LIKE = Oblateness(0.016, -1e-3, 1e-4, radius=0.8)
EXACT = Epicyclic(drift="exact")


@given(st.integers(1, 300), st.floats(-3, 3).filter(bool), st.integers(0, 1000))
def test_about_a_sphere_the_exact_drift_is_keplers(count, dt, seed):
    sim, random = rebound.Simulation(), np.random.default_rng(seed)
    sim.add(m=1, x=0.3, z=1, vy=0.1, vz=0.2)
    for a, e, f, omega, flip in random.uniform([0.8, 0, -3, -3, 0], [3, 0.9, 3, 3, 1], (count, 5)):
        sim.add(primary=sim.particles[0], a=a, e=e, f=f, omega=omega)
        if flip > 0.8:
            sim.particles[-1].y, sim.particles[-1].vy = (
                -sim.particles[-1].y,
                0.2 - sim.particles[-1].vy,
            )
    sim.integrator, sim.dt, sim.N_active = "whfast", dt / 3, 1
    stock = sim.copy()
    ringplug.attach(sim, EXACT)
    for each in (sim, stock):
        each.steps(3)
    np.testing.assert_allclose(state(sim), state(stock), atol=1e-10)


def eccentric_ring(dt, *plugins, e=0.05, moon=0.0):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=moon, a=2.3, f=1)
    sim.add(x=1 - e, vy=SATURN_LIKE.frequencies(1, 1).omega / (1 - e))
    sim.dt, sim.N_active = dt, 2
    ringplug.attach(sim, SATURN_LIKE, *plugins).run(40, progress=False)
    return state(sim) - state(sim)[0]


def test_the_exact_drift_converges_on_the_true_motion_under_moons_harmonics_and_drag():
    true = eccentric_ring(0.01, Drag(rate=1e-5), moon=1e-4)
    coarse, fine = (
        abs(eccentric_ring(dt, Drag(rate=1e-5), EXACT, moon=1e-4) - true).max()
        for dt in (0.1, 0.025)
    )
    assert coarse / fine == pytest.approx(16, rel=0.1)
    assert fine < 1e-6  # the moon is worth 1e-3, J6 too, and the drag 3e-2


def test_even_a_long_step_of_the_exact_drift_loses_only_j2_e2():
    e = 0.01
    assert abs(eccentric_ring(0.5, EXACT, e=e) - eccentric_ring(0.01, e=e))[2].max() < 0.016 * e**2


def precession(*plugins, planet=None, moon=0.0, dt=0.1):
    """Of an orbit of a = 1 and e = 0.001, from its passages of the mean radius."""
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=moon, a=6)
    sim.add(x=0.999, vy=(planet.frequencies(1, 1).omega if planet else 1) / 0.999)
    sim.dt, sim.N_active = dt, 2
    model = ringplug.attach(sim, *filter(None, [planet]), *plugins)
    data = model.run(20_000 * dt, every=50 * dt, record=("x", "y", "vx", "vy"), progress=False)
    ring = data.isel(particle=2) - data.isel(particle=0)
    place, velocity = (ring.x + 1j * ring.y).values, (ring.vx + 1j * ring.vy).values
    r = abs(place)
    towards_periapse = (r.mean() - r - 1j * (place.conj() * velocity).real / r) * place
    return np.polyfit(data.time, np.unwrap(np.angle(towards_periapse)), 1)[0]


@pytest.mark.parametrize("drift", ["paper", "exact"])
@pytest.mark.parametrize("term", ["j4", "j6"])
def test_both_drifts_precess_as_j4_and_j6_say(drift, term):
    planet = Oblateness(radius=0.8, **{term: 1e-3})
    omega, kappa, _ = planet.frequencies(1, 1)
    assert precession(Epicyclic(drift), planet=planet) == pytest.approx(omega - kappa, rel=3e-3)


@ringplug.force(compiled=True)
def outward_push(particles, t):
    """f = 1e-4 r turns the periapse at f + r f′/2 = 1.5e-4."""
    particles.ax[1:] += 1e-4 * particles.x[1:]
    particles.ay[1:] += 1e-4 * particles.y[1:]


def test_only_the_exact_drift_precesses_rightly_under_a_radial_force():
    assert precession(EXACT, outward_push) == pytest.approx(1.5e-4, rel=5e-3)
    with pytest.warns(UserWarning, match="outward_push will make orbits precess") as caught:
        assert precession(Epicyclic(), outward_push) < 0
    assert len(caught) == 1


def test_and_under_a_distant_moon():
    secular = 0.75 * 3e-4 / 6**3 * (1 + 15 / 8 / 6**2)
    assert precession(EXACT, moon=3e-4, dt=0.5) == pytest.approx(secular, rel=0.03)


def test_the_papers_drift_warns_of_a_moon_or_a_callback_that_comes_later():
    for cause, change in {
        "a moon": lambda sim: sim.add(m=1e-9, a=3),
        "additional_forces": lambda sim: setattr(sim, "additional_forces", lambda _: None),
    }.items():
        sim = two_bodies(e=0)
        ringplug.attach(sim, PLANET, Epicyclic())
        sim.steps(1)
        change(sim)
        with pytest.warns(UserWarning, match=f"{cause} will make orbits precess"):
            sim.steps(1)


@pytest.mark.filterwarnings("ignore:Under the paper's drift")
def test_the_step_is_of_second_order():
    @ringplug.force
    def tide(particles, t):
        particles.ax[1] += 1e-3 * np.cos(t) * particles.x[1]

    def end(dt):
        sim = two_bodies(dt=dt, e=0.01)
        ringplug.attach(sim, tide, Epicyclic()).run(8)
        return state(sim)

    coarse, fine, finest = end(0.2), end(0.1), end(0.05)
    assert np.linalg.norm(coarse - fine) / np.linalg.norm(fine - finest) == pytest.approx(
        4, rel=0.03
    )


def test_what_the_drift_cannot_follow_is_an_error():
    @ringplug.force
    def lift(particles, t):
        particles.az[1] += 1e-6

    with pytest.raises(ringplug.SetupError, match="z = vz = 0"):
        ringplug.attach(two_bodies(inc=0.1), Epicyclic())
    with pytest.raises(ValueError, match="left the planet's equator"):
        ringplug.attach(two_bodies(), lift, EXACT).run(1)
    with pytest.raises(ValueError, match="too eccentric"):
        ringplug.attach(two_bodies(e=0.7), Epicyclic()).run(10)

import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import Encke, Euler, Oblateness, PrescribedMoons, VelocityVerlet, WisdomHolman
from ringplug_planets import SATURN
from tests.support import Drag, accelerations, state, two_bodies

PLANET = Oblateness(j2=0.003, j4=-2e-4, j6=2e-5, radius=0.5)


def end_of(integrator, dt, *others):
    sim = two_bodies("ias15", dt, m=1e-5, a=1.6, e=0.05, inc=0.1)
    sim.add(a=1, e=0.1, inc=0.2, f=2)
    sim.N_active = 2
    sim.particles[0].vx = 0.01
    moon = PrescribedMoons(1e-5, 0.3, e=0.1)
    ringplug.attach(sim, *[integrator] if integrator else [], PLANET, moon, *others).run(6)
    return state(sim)


def error_of(integrator, dt, *others):
    return np.abs(end_of(integrator, dt, *others) - end_of(None, dt, *others)).max()


@pytest.mark.parametrize(
    ("integrator", "dt", "order"),
    [
        (Euler(), 1e-3, 1),
        (VelocityVerlet(), 0.02, 2),
        (Encke(1), 0.002, 2),
        (WisdomHolman(), 0.05, 2),
    ],
    ids=lambda value: getattr(value, "title", ""),
)
def test_the_order_of_convergence(integrator, dt, order):
    assert np.log2(error_of(integrator, dt) / error_of(integrator, dt / 2)) == pytest.approx(
        order, abs=0.1
    )


def test_another_force_joins_the_fast_kick():
    assert (
        error_of(WisdomHolman(), 0.05, Drag(1e-4))
        < 0.01 * np.abs(end_of(None, 1, Drag(1e-4)) - end_of(None, 1)).max()
    )


@pytest.mark.parametrize("rectify_every", [1, 10, 100])
def test_encke_is_far_better_than_verlet(rectify_every):
    ratio = error_of(Encke(rectify_every), 0.05) / error_of(VelocityVerlet(), 0.05)
    print(f"Encke's error over Verlet's: {ratio:.1e}")
    assert ratio < 0.03


@given(st.integers(0, 2**32), st.integers(1, 300))
def test_a_fast_step_is_drift_kick_drift(seed, count):
    """Against REBOUND's own Kepler solver and the force plugins, about a sphere."""
    random, sim = np.random.default_rng(seed), rebound.Simulation()
    sim.add(m=1)
    for a, e, inc, f in random.uniform((1, 0, 0, 0), (2, 0.5, 1, 7), (count, 4)):
        sim.add(a=a, e=e, inc=inc, f=f)
    sim.N_active, sim.dt = 1, 0.3
    stock, moons = sim.copy(), PrescribedMoons((1e-3, 2e-3), (0.1, 0.15), e=0.2, periapse=1)
    stock.integrator = "whfast"
    for model in (ringplug.attach(sim, WisdomHolman(), moons), ringplug.attach(stock, moons)):
        model.sim.steps(3)
    np.testing.assert_allclose(state(sim), state(stock), atol=1e-12)


@given(st.floats(0, 0.9), st.floats(-50, 50))
def test_a_prescribed_moon_pulls_as_one_on_a_kepler_orbit(e, t):
    sim, rate = two_bodies(a=0.05, inc=0.5, f=1), 0.4
    moon = rebound.Particle(
        simulation=sim,
        primary=sim.particles[0],
        m=1e-3,
        P=2 * np.pi / rate,
        e=e,
        pomega=1,
        l=2 + rate * t,
    )
    sim.t = t
    model = ringplug.attach(sim, PrescribedMoons(1e-3, rate, e, longitude=2, periapse=1))
    place = np.array(moon.xyz)
    towards = place - sim.particles[1].xyz
    expected = 1e-3 * (towards / np.linalg.norm(towards) ** 3 - place / np.linalg.norm(place) ** 3)
    np.testing.assert_allclose(
        accelerations(model), [[0, 0, 0], expected], atol=1e-7 * np.abs(expected).max()
    )


def test_a_prescribed_moon_precesses_as_a_real_one():
    """The 5:3 depends on the moon's periapse, which goes round once in this time."""
    moon, ends = SATURN.moon("Mimas").changed(gm=25), []
    for real in (True, False):
        sim = SATURN.simulation()
        if real:
            SATURN.add_moon(sim, moon)
        SATURN.add_ring(sim, 132_298)
        sim.dt = 1000
        moons = [] if real else [SATURN.prescribed(moon)]
        plugins = WisdomHolman(), SATURN.oblateness(), *moons, ringplug.plugins.RingProfile(0, 1)
        ends.append(ringplug.attach(sim, *plugins).run(3e7).max_e[-1])
    assert ends[0] > 2e-4
    assert ends[1] == pytest.approx(float(ends[0]), rel=0.03)


@pytest.mark.parametrize(
    ("given", "cause"),
    [({"e": (0.1, 0.2, 0.3)}, "one value for each"), ({"e": 0.95}, "0.9"), ({"ramp": -1}, "ramp")],
)
def test_bad_moons_are_refused(given, cause):
    with pytest.raises(ringplug.ParameterError, match=cause):
        PrescribedMoons((1e-3, 1e-3), (0.1, 0.2), **given)


def test_a_planet_adds_bodies_only_where_they_make_sense():
    with pytest.raises(ringplug.SetupError, match="km, s and kg"):
        SATURN.add_moon(two_bodies(), "Mimas")
    sim = SATURN.simulation()
    with pytest.raises(ringplug.ParameterError, match="outside Saturn"):
        SATURN.add_ring(sim, [2.0])
    SATURN.add_ring(sim, [1e5])
    with pytest.raises(ringplug.SetupError, match="before the ring"):
        SATURN.add_moon(sim, "Mimas")

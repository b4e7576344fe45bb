import contextlib

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import Hybrid, Merge
from tests.plugins.physics.drag.test_stokes import assert_shrinks_at_twice_the_papers_rate
from tests.support import state, two_bodies


def encounter(dt):
    sim = two_bodies("ias15", dt, m=1e-4, e=0)
    sim.add(m=1e-5, a=1.06, f=0.3, inc=0.003)
    sim.add(a=2, e=0.2)
    sim.N_active = 3
    return sim


def test_it_follows_ias15_through_an_encounter_to_second_order():
    exact = encounter(0.01)
    exact.integrate(8)
    assert exact.particles[2].a != pytest.approx(1.06, abs=0.01)
    errors = []
    for dt in (0.08, 0.04, 0.02):  # below which single precision shows
        sim = encounter(dt)
        ringplug.attach(sim, Hybrid()).run(8)
        errors.append(np.abs(state(sim) - state(exact)).max())
    assert errors[-1] < 1e-6
    assert np.log2(errors[0] / errors[2]) / 2 > 1.9


def swarm(seed):
    random, sim = np.random.default_rng(seed), rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-3, a=0.55, e=0.048)
    for _ in range(40):
        sim.add(
            m=1e-6,
            a=random.uniform(0.9, 1.3),
            e=0.01,
            inc=0.005,
            l=random.uniform(0, 7),
            Omega=random.uniform(0, 7),
        )
    sim.move_to_com()
    sim.dt = 0.085
    return sim


def test_its_energy_error_is_within_twice_that_of_trace():
    errors = []
    for seed in range(3):
        ours = swarm(seed)
        theirs, energy = ours.copy(), ours.energy()
        theirs.integrator = "trace"
        model = ringplug.attach(ours, Hybrid())
        for _ in range(30):
            for sim in (model.sim, theirs):
                sim.steps(50)
            errors.append([abs(sim.energy() / energy - 1) for sim in (ours, theirs)])
    ours, theirs = np.sqrt(np.mean(np.square(errors), axis=0))
    assert ours <= 2 * theirs


def test_a_body_that_dives_through_the_star_is_absorbed():
    sim = two_bodies("ias15", 0.1, m=1e-6, e=0.999, M=-0.13)
    sim.particles[0].r = 0.005
    data = ringplug.attach(sim, Hybrid(), Merge()).run(0.3)
    assert (sim.N, sim.particles[0].m, data.collision_target[0]) == (1, 1 + 1e-6, 0)


def test_settings_that_it_would_ignore_are_refused():
    sim = two_bodies("ias15")
    sim.softening = 0.1
    with pytest.raises(ringplug.SetupError, match="softening"):
        ringplug.attach(sim, Hybrid())
    with pytest.raises(ringplug.SetupError, match="never act"):
        ringplug.attach(two_bodies("ias15"), Hybrid(collisions=False), Merge())


def test_drag_acts_as_under_rebounds_integrators():
    assert_shrinks_at_twice_the_papers_rate(two_bodies("ias15", 0.1, e=0), Hybrid())


def at_the_node(dt, f=-0.52):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-6, r=1e-4, a=1, f=f)
    sim.add(m=1e-6, r=1e-4, a=1, f=f, inc=0.2)
    sim.add(m=1e-3, a=3, e=0.1)
    sim.dt = dt
    return sim


@pytest.mark.parametrize("resolver", [None, "halt", lambda sim, _: sim.contents.stop() or 0])
@pytest.mark.parametrize("dt", [0.013, 0.05, 0.1, -0.07])
def test_a_halt_leaves_every_body_at_the_moment_of_contact(dt, resolver):
    sim, exact = (at_the_node(dt, f=-np.sign(dt) * 0.52) for _ in range(2))
    if resolver:
        sim.collision_resolve = resolver
    ringplug.attach(sim, Hybrid())
    with contextlib.nullcontext() if callable(resolver) else pytest.raises(rebound.Collision):
        sim.integrate(20 * dt + np.sign(dt))
    exact.integrate(sim.t)
    assert 1.99e-4 < sim.particles[1] ** sim.particles[2] <= 2e-4
    assert abs(state(sim) - state(exact))[:, :3].max() < 1e-5
    assert sim.dt == dt
    sim.remove(2)
    sim.integrate(20 * dt + np.sign(dt))


@pytest.mark.parametrize("mass", [0, 1e-9])
def test_a_comet_strikes_the_star_at_its_surface_at_keplers_time_and_speed(mass):
    sim, radius, e = rebound.Simulation(), 0.005, 0.998
    sim.add(m=1, r=radius)
    sim.add(m=mass, a=1, e=e, M=-1)
    sim.dt = 0.3
    data = ringplug.attach(sim, Hybrid(), Merge()).run(2)
    anomaly = np.arccos((1 - radius) / e)
    assert data.collision_time.values == pytest.approx(
        [1 - anomaly + e * np.sin(anomaly)], abs=1e-5
    )
    assert data.collision_speed.values == pytest.approx([np.sqrt(2 / radius - 1)], rel=1e-3)
    assert np.hypot(data.collision_x, data.collision_y).values < 1e-9


def test_a_test_particle_with_mass_that_joins_a_planet_gives_the_star_no_kick():
    sim = at_the_node(0.02)
    sim.remove(3)
    sim.N_active, sim.testparticle_hidewarnings = 2, 1
    stock = sim.copy()
    stock.collision, stock.collision_resolve = "direct", "merge"
    ringplug.attach(sim, Hybrid(), Merge())
    for each in (sim, stock):
        each.integrate(1)
    np.testing.assert_allclose(sim.particles[0].vxyz, stock.particles[0].vxyz, atol=1e-9)

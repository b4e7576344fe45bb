"""What a rule sees under REBOUND's swept searches."""

import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import HardSpheres, Merge
from tests.support import state

SWEPT = st.sampled_from(["line", "linetree"])


def note(particles, sim, contact, seen):
    a, b = particles[contact.i], particles[contact.j]
    apart = np.hypot(a.x + contact.ghost_x - b.x, a.y + contact.ghost_y - b.y)
    seen.append((min(contact.i, contact.j), float(sim.t), apart / (a.r + b.r)))
    return ringplug.KEEP_BOTH


class Note(ringplug.CollisionRule):
    def collide(self, context):
        return ringplug.Call(note, context.kept.setdefault("seen", []))


def pairs(search, seed, count=12):
    """Of any sizes. Each passes wholly within one step, and touches at the time returned."""
    sim, random, times = rebound.Simulation(), np.random.default_rng(seed), []
    sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", 0.1
    sim.root_size, sim.collision, sim.rand_seed = 100, search, seed
    for k, (first, second, miss) in enumerate(
        random.uniform([1e-3, 1e-3, 0], [0.02, 0.02, 0.9], (count, 3))
    ):
        start, miss = 0.1 * random.integers(1, 9) + 0.05, miss * (first + second)
        sim.add(m=1, r=first, x=-start, y=k, vx=1)
        sim.add(m=2, r=second, x=start, y=k + miss, vx=-1)
        times.append(start - np.sqrt((first + second) ** 2 - miss**2) / 2)
    return sim, times


@given(SWEPT, st.integers(0, 999))
def test_each_contact_comes_once_as_it_was_at_the_first_touch(search, seed):
    (sim, times), (plain, _) = pairs(search, seed), pairs("none", seed)
    model = ringplug.attach(sim, Note())
    for each in (sim, plain):
        each.steps(10)
    indices, when, apart = np.transpose(sorted(model.context(Note).kept["seen"]))
    assert indices.tolist() == list(range(0, sim.N, 2))
    np.testing.assert_allclose(when, times, atol=1e-12)
    np.testing.assert_allclose(apart, 1, atol=1e-9)
    assert (state(sim) == state(plain)).all()


@given(SWEPT, st.integers(0, 999))
def test_mergers_are_those_of_rebounds_merge(search, seed):
    (sim, _), (stock, _) = pairs(search, seed), pairs(search, seed)
    stock.collision_resolve = "merge"
    ringplug.attach(sim, Merge())
    for each in (sim, stock):
        each.steps(10)
    np.testing.assert_allclose(state(sim), state(stock), atol=1e-12)


@pytest.mark.parametrize("search", ["line", "linetree"])
def test_a_bounce_through_a_sheared_boundary_does_not_depend_on_the_step(search):
    def end(search, dt):
        sim = rebound.Simulation()
        sim.integrator, sim.gravity, sim.collision, sim.dt = "leapfrog", "none", search, dt
        sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y, sim.OMEGA = (
            10,
            "shear",
            1,
            1,
            0.1,
        )
        sim.add(m=1, r=0.1, x=4.95, y=0.0)
        sim.add(m=1, r=0.1, x=-4.95, y=0.8)  # its image passes at 1.5
        ringplug.attach(sim, HardSpheres(0.5)).run(0.9)
        return state(sim)

    expected = end("direct", 1e-5)
    assert abs(expected[0, 3]) > 0.1
    np.testing.assert_allclose(end(search, 0.3), expected, atol=2e-4)


def in_a_row(search, seed, *bodies):
    """Masses, places and speeds along x, all within one step."""
    sim = rebound.Simulation()
    sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", 1
    sim.root_size, sim.collision, sim.rand_seed = 100, search, seed
    for m, x, vx in bodies:
        sim.add(m=m, r=0.1, x=x, vx=vx)
    return sim


@given(SWEPT, st.integers(0, 2**31))
def test_a_body_merges_with_the_first_in_its_path(search, seed):
    sim = in_a_row(search, seed, (100, 4, 0), (1, -3, 10), (100, 0, 0), (100, 6, 0))
    data = ringplug.attach(sim, Merge()).run(1)
    assert data.collision_time.values == pytest.approx([0.28])
    assert [each.m for each in sim.particles] == [100, 101, 100]


@given(SWEPT, st.integers(0, 2**31))
def test_a_body_that_has_bounced_does_not_hit_what_lay_beyond(search, seed):
    sim = in_a_row(search, seed, (1, -3, 10), (1e12, 0, 0), (1, 2, 0))
    ringplug.attach(sim, HardSpheres(1.0)).run(1)
    assert state(sim)[:, [0, 3]] == pytest.approx(np.array([[-7.4, -10], [0, 0], [2, 0]]), abs=1e-9)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import ringplug
from benchmarks.scenes import simulation_of
from ringplug.bridge.layout import particle_view
from ringplug.kernels.pool import sharing_every_loop
from ringplug.vectors import set_row
from ringplug_neighbours import new_neighbours, pairs_now, pairs_within, separation
from tests.plugins.engines.neighbours.support import CROWDS, brute_force, crowd
from tests.support import accelerations, state


@ringplug.jit
def list_pairs(particles, sim, neighbours, rows, counts):
    pairs = pairs_within(neighbours, particles, sim, particles.r)
    counts[0], counts[1] = len(pairs), neighbours.listed.searches
    for k, (i, j) in enumerate(pairs):
        apart, velocity = separation(neighbours, sim, particles[i], particles[j])
        rows[k, 0], rows[k, 1] = i, j
        set_row(rows[:, 2:5], k, apart)
        set_row(rows[:, 5:], k, velocity)


class Lister(ringplug.Force):
    skin: float = ringplug.parameter(0.0, help="of the list")

    def force(self, context):
        lists = context.state("rows", np.zeros((50_000, 8))), context.state("counts", [0, 0])
        return ringplug.Call(list_pairs, new_neighbours(context, self.skin), *lists)


def listed(model):
    accelerations(model)
    context = model.context(Lister)
    return context.state("rows")[: context.state("counts")[0]]


def assert_as_by_brute_force(model):
    found, expected = listed(model), brute_force(model.sim)
    np.testing.assert_array_equal(found[:, :2], expected[:, :2])
    np.testing.assert_allclose(found, expected, atol=1e-10)


def context_of(sim, **options):
    return ringplug.attach(sim, Lister(), **options).context(Lister)


@settings(max_examples=200)
@given(CROWDS)
def test_it_finds_exactly_the_pairs_of_brute_force(options):
    assert_as_by_brute_force(ringplug.attach(crowd(**options, n=200), Lister()))


@given(CROWDS, st.floats(0.01, 1))
def test_a_skin_changes_nothing_as_particles_move_grow_and_go(options, skin):
    sim = crowd(**options, n=80)
    model, sim.dt = ringplug.attach(sim, Lister(skin)), 0.01
    for turn in range(8):
        sim.steps(2)
        if turn == 3:
            sim.particles[5].r += 0.4
        if turn == 5:
            sim.remove(7)
            sim.add(r=1, x=1)
        assert_as_by_brute_force(model)


def test_a_skin_spares_most_searches_even_in_a_shearing_sheet():
    model = ringplug.attach(crowd(), Lister(0.5))
    model.sim.steps(300)
    assert 2 < model.context(Lister).state("counts")[1] < 30


@given(st.integers(0, 1000), st.integers(-100, 100), st.integers(3, 300))
def test_neither_the_unit_of_length_nor_a_far_particle_matters(seed, unit, far):
    sim = crowd(seed, "ball", "wide", "none", n=100)
    particles = particle_view(sim)
    for name in ("x", "y", "z", "r"):
        particles[name] *= 10.0**unit
    particles.x[:4], particles.y[:4], particles.z[:4] = 10.0**far, -(10.0**far), 0
    particles.z[4] = 1.7e308
    found = listed(ringplug.attach(sim, Lister()))
    assert [2, 3] in found[:, :2].tolist()
    np.testing.assert_array_equal(found[:, :2], brute_force(sim)[:, :2])


def test_a_planet_may_be_among_the_grains():
    sim = crowd(3, "ring", "equal", "none")
    sim.add(r=1e7, x=1e7)
    found = listed(ringplug.attach(sim, Lister()))
    assert 100 < (found[:, 1] == 250).sum() < 150
    np.testing.assert_array_equal(found[:, :2], brute_force(sim)[:, :2])


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shape", ["sheet", "cube", "ring", "ball", "clumps"])
def test_many_blocks_find_the_pairs_of_a_kd_tree(shape, threads):
    sim = crowd(1, shape, boundary="none", n=6000)
    expected = KDTree(state(sim)[:, :3]).query_pairs(0.5)
    with sharing_every_loop():
        found = pairs_now(context_of(sim, threads=threads), 0.5)
    assert len(found) > 100
    assert list(map(tuple, found.tolist())) == sorted(expected)


@pytest.mark.parametrize("n", [0, 1])
def test_too_few_particles_have_no_pairs(n):
    context = context_of(simulation_of(x=np.zeros(n)))
    assert pairs_now(context, 1e9).shape == (0, 2)


@pytest.mark.parametrize(
    ("reach", "message"),
    [
        (-1, "is negative"),
        (np.nan, "not finite"),
        (np.inf, "not finite"),
        ([1.0, 2.0], "one for each particle"),
        (16, "the box is too small"),
    ],
)
def test_a_bad_reach_is_named(reach, message):
    with pytest.raises((ValueError, FloatingPointError), match=message):
        pairs_now(context_of(crowd()), reach)


def test_a_negative_skin_is_refused():
    with pytest.raises(ringplug.ParameterError, match="skin must not be negative"):
        ringplug.attach(crowd(), Lister(-1))


def test_too_many_pairs_are_refused_before_room_is_made_for_them():
    with pytest.raises(MemoryError, match="over 100,000,000 pairs"):
        pairs_now(context_of(crowd(boundary="none", n=20_000)), 1e3)

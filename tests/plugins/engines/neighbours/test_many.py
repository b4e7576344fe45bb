"""Sorting and searching at sizes where the work is dealt into piles."""

import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.spatial import KDTree

import ringplug
from ringplug.kernels import pool
from ringplug_neighbours import new_sorter, pairs_now, sort_words


class Nothing(ringplug.Diagnostic):
    def measure(self, context):
        return {}


@ringplug.jit
def sort(particles, sim, sorter, words, spare, lowest, bits):
    sort_words(sorter, words, spare, lowest, bits)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 40_000), st.integers(0, 32), st.integers(0, 30), st.integers(1, 9))
def test_words_are_sorted_stably_by_any_of_their_bits(count, lowest, bits, threads):
    context = ringplug.attach(rebound.Simulation(), Nothing(), threads=threads).context(Nothing)
    words = np.random.default_rng(count).integers(0, 2**62, count)
    expected = words[np.argsort(words >> lowest & (1 << bits) - 1, kind="stable")]
    with pool.sharing_every_loop():
        context.run(ringplug.Call(sort, new_sorter(context.team), words, 0 * words, lowest, bits))
    assert_array_equal(words, expected)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("height", "largest"), [(0.02, 0.5), (1, 0.5), (0.3, 4)])
def test_many_pairs_are_those_of_scipys_tree(height, largest, threads):
    n, random, sim = 40_000, np.random.default_rng(1), rebound.Simulation()
    sim.root_size, sim.boundary = (3 * n / height) ** (1 / 3), "periodic"
    sim.N_ghost_x = sim.N_ghost_y = sim.N_ghost_z = 1
    places = sim.root_size * random.uniform(-0.5, 0.5, (n, 3)) * (1, 1, height)
    radii = np.where(random.random(n) < 0.002, largest, random.uniform(0.3, 0.5, n))
    ringplug.add_particles(sim, dict(zip("xyzr", (*places.T, radii), strict=True)))
    context = ringplug.attach(sim, Nothing(), threads=threads).context(Nothing)
    with pool.sharing_every_loop():
        found = pairs_now(context, radii)

    tree = KDTree(places % sim.root_size, boxsize=sim.root_size)
    near = tree.query_ball_point(tree.data, 2 * radii)
    pairs = np.c_[np.repeat(np.arange(n), [*map(len, near)]), np.concatenate(near)]
    pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)
    apart = np.diff(places[pairs], axis=1)[:, 0]
    apart -= sim.root_size * np.rint(apart / sim.root_size)
    assert_array_equal(found, pairs[np.linalg.norm(apart, axis=1) <= radii[pairs].sum(axis=1)])
    assert len(found) > n / 10

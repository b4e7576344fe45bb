import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from benchmarks.scenes import ring
from ringplug.bridge.layout import particle_view
from ringplug.kernels.pool import sharing_every_loop
from ringplug.plugins import CellSearch, HardSpheres
from tests.plugins.engines.neighbours.support import CROWDS, crowd, images_of
from tests.support import Stick, state


def contacts_of(sim):
    found = []

    def note(_, c):
        found.append((c.p1, c.p2, *np.round([c.gb.x, c.gb.y, c.gb.z, c.gb.vy], 8)))
        return 0

    sim.collision_resolve = note
    sim.steps(1)
    return found


@settings(max_examples=100)
@given(CROWDS)
def test_it_finds_exactly_the_pairs_of_the_direct_search(options):
    direct, cells = crowd(**options, n=150), crowd(**options, n=150)
    direct.collision = "direct"
    ringplug.attach(cells, CellSearch())
    expected = sorted(each for each in contacts_of(direct) if each[0] < each[1])
    assert sorted(contacts_of(cells)) == expected


def met_on_straight_paths(sim):
    (i, j), now, radii = np.triu_indices(sim.N, 1), state(sim), particle_view(sim).r
    reach, met = radii[i] + radii[j], False
    for image in images_of(sim):
        apart, velocity = np.hsplit(now[j] - now[i] + image, 2)
        back = np.clip((apart * velocity).sum(1) / (velocity**2).sum(1), *sorted([0, sim.dt]))
        met |= (np.linalg.norm(apart - back[:, None] * velocity, axis=1) <= reach) & (reach > 0)
    return list(zip(i[met].tolist(), j[met].tolist(), strict=True))


@settings(max_examples=60)
@given(CROWDS, st.sampled_from([0.01, 0.1, -0.1]))
def test_a_sweep_finds_all_that_met_on_straight_paths(options, dt):
    sim = crowd(**options, n=120)
    sim.dt = dt
    particle_view(sim).r *= 0.6
    ringplug.attach(sim, CellSearch(swept=True))
    assert sorted(each[:2] for each in contacts_of(sim)) == met_on_straight_paths(sim)


def test_a_sweep_of_a_whole_ring_finds_the_pairs_of_the_line_search():
    line, cells = ring(1500), ring(1500)
    line.collision = "line"
    ringplug.attach(cells, CellSearch(swept=True))
    expected = sorted({tuple(sorted(each[:2])) for each in contacts_of(line)})
    assert len(expected) > 50
    assert sorted(each[:2] for each in contacts_of(cells)) == expected


@pytest.mark.parametrize("swept", [False, True])
def test_threads_change_no_bit_of_a_whole_ring(swept):
    sims = ring(10_000), ring(10_000), ring(10_000)
    with sharing_every_loop():
        for sim, threads in zip(sims, (1, 3), strict=False):
            ringplug.attach(sim, CellSearch(swept=swept), HardSpheres(0.5), threads=threads)
        for sim in sims:
            sim.steps(10)
    assert np.array_equal(state(sims[0]), state(sims[1]))
    assert not np.array_equal(state(sims[0]), state(sims[2]))


@pytest.mark.parametrize("boundary", ["shear", "periodic"])
@pytest.mark.parametrize("speed", [1e20, 1e300])
def test_a_state_that_is_huge_but_finite_is_an_error_and_no_hang(boundary, speed):
    model = ringplug.attach(crowd(boundary=boundary), CellSearch(), HardSpheres())
    model.sim.particles[3].vx = speed
    with pytest.raises(FloatingPointError, match="crossed the box over 10,000 times"):
        model.run(model.sim.t + 1)


@pytest.mark.parametrize("plugins", [(), (Stick(),)], ids=["merge", "plugin"])
def test_particles_may_be_removed_as_contacts_are_resolved(plugins):
    sim = crowd(1, "corner")
    if not plugins:
        sim.collision_resolve = "merge"
    fields = ringplug.attach(sim, CellSearch(), *plugins).fields
    fields.add(ringplug.Field("parts", default=1.0, combine="sum"))
    sim.steps(1)
    assert sim.N < 200
    assert fields["parts"].tolist() == [particle.m for particle in sim.particles]
    assert fields["parts"].sum() == 250


def test_what_it_cannot_search_is_named():
    sim = crowd(0)
    sim.collision = "tree"
    with pytest.raises(ringplug.SetupError, match=r"CellSearch and sim\.collision = 'tree' both"):
        ringplug.attach(sim, CellSearch(), HardSpheres())
    sim.collision, sim.particles[0].r = "none", 8
    with pytest.raises(ValueError, match="the box is too small for its particles"):
        ringplug.attach(sim, CellSearch(), HardSpheres()).run(sim.t + 1)
    sim = crowd(boundary="none", n=2500)
    particle_view(sim).r = 1e3
    with pytest.raises(MemoryError, match="over 20 contacts for each sphere"):
        ringplug.attach(sim, CellSearch(), HardSpheres()).run(sim.t + 1)

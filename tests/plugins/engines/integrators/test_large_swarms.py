"""`Hybrid` with the tree, with test particles, in a crowd and near the star."""

import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.kernels import pool
from ringplug.plugins import Hybrid, LeinhardtStewart, Merge, RemoveDistant, StokesDrag, TreeGravity
from ringplug_swarm import add_annulus
from tests.support import state

either = pytest.mark.parametrize("tree", [(), (TreeGravity(),)], ids=["direct", "tree"])


def annulus(n, mass=1e-5, width=0.1, density=1e6, e=None, seed=0, tree=()):
    sim = rebound.Simulation()
    sim.units = ("au", "yr2pi", "msun")
    sim.add(m=1)
    add_annulus(sim, 1 - width / 2, 1 + width / 2, n, mass, density, e=e, seed=seed)
    sim.move_to_com()
    sim.dt, sim.gravity = 0.15, "none" if tree else "basic"
    return sim


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.sampled_from([1e-3, 0.02, 0.2]), st.booleans())
def test_the_search_finds_the_pairs_that_trying_all_does(seed, e, backwards):
    """Any pair that one of them missed would change the bits."""
    ends = []
    for searches in (True, False):
        sim = annulus(150, 3e-4, 0.3, e=e, seed=seed)
        ringplug.add_particles(
            sim, {"a": np.linspace(0.9, 1.1, 200), "e": e, "f": np.arange(200.0) % 6.28}, 0
        )
        sim.dt *= -1 if backwards else 1
        model = ringplug.attach(sim, Hybrid(collisions=False))
        model.context(Hybrid).kept["room for meetings"][1] = searches
        model.fields["hill_distance"] = 1.0  # which has the call built anew
        sim.steps(10)
        ends.append(state(sim))
    assert_array_equal(*ends)


@pytest.mark.parametrize(
    ("tree", "n", "mass", "e"),
    [((), 30, 1e-4, 0.02), ((), 200, 1e-5, 0.002), ((TreeGravity(0),), 200, 1e-5, 0.002)],
)
def test_a_swarm_follows_ias15_through_its_encounters(tree, n, mass, e):
    exact, lonely, sim = (annulus(n, mass, 0.03, e=e, tree=each) for each in ((), (), tree))
    lonely.N_active, lonely.testparticle_hidewarnings, sim.dt = 1, 1, 0.01
    ringplug.attach(sim, Hybrid(collisions=False), *tree)
    for each in (exact, lonely, sim):
        each.integrate(3)
    errors, effects = (np.linalg.norm(state(x) - state(exact), axis=1) for x in (sim, lonely))
    assert np.median(errors / effects) < 3e-5
    assert errors.max() < 1e-3 * effects.max()


def test_a_tight_binary_costs_the_tree_no_precision():
    def orbit_after_an_orbit(tree):
        sim = annulus(500, 1e-7, tree=tree)
        sim.add(m=1e-9, a=1.2)
        sim.add(m=1e-9, a=2e-5, e=0.3, primary=sim.particles[-1])
        ringplug.attach(sim, Hybrid(collisions=False), *tree)
        sim.steps(42)
        return sim.particles[-1].orbit(primary=sim.particles[-2]).a

    assert orbit_after_an_orbit([TreeGravity()]) == pytest.approx(
        orbit_after_an_orbit([]), rel=1e-6
    )


@either
@pytest.mark.parametrize("n", [3, 700])
def test_test_particles_change_no_bit_of_the_bodies_that_pull(n, tree):
    """They are among those in the list, meet them, hit them, and dive past the star."""
    alone, busy = annulus(n, 1e-4, density=10, tree=tree), annulus(n, 1e-4, density=10, tree=tree)
    bodies, random = particle_view(busy).copy(), np.random.default_rng(1)
    busy.remove(n)
    orbits = {"a": random.uniform(0.95, 1.05, 900), "f": random.uniform(0, 7, 900)}
    ringplug.add_particles(busy, orbits | {"e": np.r_[0.98, np.full(899, 0.01)]}, 0)
    ringplug.add_particles(
        busy, {name: bodies[name][-1:] for name in ["x", "y", "z", "vx", "vy", "vz", "m", "r"]}
    )
    for sim in (alone, busy):
        ringplug.attach(sim, Hybrid(), *tree, Merge())
        sim.steps(60)
    massive = particle_view(busy).m > 0
    assert (~massive).sum() < 895
    assert_array_equal(state(busy)[massive], state(alone))


@either
def test_no_bit_depends_on_the_threads_or_a_resume(tree, tmp_path):
    rule = LeinhardtStewart(min_fragment_mass=1e-9, max_particles=10_000)
    plain, shared = (
        ringplug.attach(
            annulus(1500, 1e-4, density=30, e=0.03, tree=tree), Hybrid(), *tree, rule, threads=n
        )
        for n in (1, 3)
    )
    plain.run(3, 1.5, record=(), progress=False)
    with pool.sharing_every_loop():
        data = shared.run(1.5, 1.5, tmp_path, record=(), progress=False)
        shared = ringplug.resume(tmp_path)
        shared.run(3, 1.5, record=(), progress=False)
    assert (data.collision_fragments > 0).any()
    assert_array_equal(state(shared.sim), state(plain.sim))


@either
def test_mergers_and_fragments_keep_mass_and_momentum(tree):
    sim = annulus(1500, 1e-4, density=30, e=0.03, tree=tree)
    rule = LeinhardtStewart(min_fragment_mass=1e-9, max_particles=10_000)
    data = ringplug.attach(sim, Hybrid(), *tree, rule).run(3, record=(), progress=False)
    assert data.sizes["collision"] > 20
    assert particle_view(sim).m[1:].sum() == pytest.approx(1e-4, rel=1e-12, abs=0)
    assert_allclose([*sim.com().xyz, *sim.com().vxyz], 0, atol=1e-9 if tree else 1e-15)


def test_in_a_dense_cold_annulus_the_reach_shortens_and_the_energy_holds():
    sim = annulus(2000, 1e-5, 0.004, e=1e-3)
    sim.dt, energy = 0.05, sim.energy()
    model = ringplug.attach(sim, Hybrid(collisions=False))
    sim.steps(3)
    assert model.context(Hybrid).state("hill radii")[0] < 2.5
    assert sim.energy() == pytest.approx(energy, rel=1e-7)


def test_a_group_too_large_to_try_all_its_pairs_follows_ias15():
    sim = annulus(1, 1e-4, density=1e9)
    planet, random = sim.particles[1], np.random.default_rng(2)
    for a, f in random.uniform((0.004, 0), (0.012, 7), (60, 2)):
        sim.add(m=1e-8, a=a, f=f, inc=0.1, Omega=9 * f, primary=planet)
    sim.add(a=0.008, e=0.1, inc=0.3, primary=sim.particles[1])
    sim.dt, exact = 0.01, sim.copy()
    ringplug.attach(sim, Hybrid(collisions=False)).run(0.5, progress=False)
    exact.integrate(0.5)
    assert abs(state(sim) - state(exact))[:, :3].max() < 2e-6


def comets(mass):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-3, a=5.2)
    for k in range(8):
        sim.add(
            m=mass,
            a=2.2,
            e=1 - (0.02, 0.1)[k % 2] / 2.2,
            M=4 + k / 4,
            omega=k,
            inc=0.3,
            Omega=2 * k,
        )
    sim.move_to_com()
    sim.dt = 0.05
    return sim


@pytest.mark.parametrize("mass", [0, 1e-6, 1e-4])
def test_a_close_pass_of_the_star_is_resolved(mass):
    sim, exact = comets(mass), comets(mass)
    ringplug.attach(sim, Hybrid()).run(12, progress=False)
    exact.integrate(12)
    found, expected = (
        [p.orbit(primary=x.particles[0]).a for p in x.particles[1:]] for x in (sim, exact)
    )
    assert_allclose(found, expected, rtol=1e-4)


@pytest.mark.parametrize("integrator", [(), (Hybrid(),)], ids=["whfast", "Hybrid"])
@pytest.mark.parametrize("e", [0.98, 1, 1.3])
def test_what_dives_within_a_step_is_removed_and_what_passes_outside_stays(e, integrator):
    sim = rebound.Simulation()
    sim.add(m=1)
    for k in range(12):
        q, eccentricity = (0.019, 0.021)[k % 2], e + 1e-9 * (e == 1)
        sim.add(a=q / (1 - eccentricity), e=eccentricity, f=-2.2 - k / 100)
    sim.integrator, sim.dt = "whfast", 0.2
    model = ringplug.attach(sim, *integrator, RemoveDistant(100, nearest=0.02))
    sim.steps(3)
    assert model.fields["id"].tolist() == [0, *range(2, 13, 2)]


def test_a_hill_radius_follows_a_body_that_migrates_and_not_one_that_is_eccentric():
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-9, a=1)
    sim.add(m=1e-9, a=3, e=0.5)
    sim.dt = 0.02
    model = ringplug.attach(sim, Hybrid(), StokesDrag(0.05, 0.9, exempt=(2,)))
    sim.integrate(100)
    assert sim.particles[1].a < 0.5
    assert model.fields["hill_distance"][1] == pytest.approx(sim.particles[1].a, rel=0.12)
    assert model.fields["hill_distance"][2] == pytest.approx(1.5)

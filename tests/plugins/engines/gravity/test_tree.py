import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from benchmarks.scenes import ball, simulation_of
from ringplug.bridge.layout import particle_view
from ringplug.kernels.pool import sharing_every_loop
from ringplug.plugins import Oblateness, SheetGravity, TreeGravity, WisdomHolman
from ringplug.testing import integrator_modes
from tests.plugins.engines.neighbours.support import SHAPES, crowd
from tests.support import accelerations, state


def direct_sum(sim):
    """And the sum of the pulls' sizes, which is the scale of round-off."""
    places, active = state(sim)[:, :3], np.arange(sim.N) < sim.N_active
    apart = places[None] - places[:, None]
    distance = np.sqrt((apart**2).sum(2) + sim.softening**2)
    np.fill_diagonal(distance, np.inf)
    pulling = active[None] | (active[:, None] & bool(sim.testparticle_type))
    pulls = (sim.G * particle_view(sim).m * pulling / distance**3)[..., None] * apart
    return pulls.sum(1), np.linalg.norm(pulls, axis=2).sum(1)


def tree_sum(sim, threads=None, **options):
    sim.gravity = "none"
    return accelerations(ringplug.attach(sim, TreeGravity(**options), threads=threads))


def errors_of(found, expected):
    return np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)


@given(
    seed=st.integers(0, 1000),
    shape=st.sampled_from(sorted(set(SHAPES) - {"lattice"})),
    n=st.integers(2, 400),
    active=st.floats(0, 1.5),
    both_ways=st.booleans(),
    softening=st.sampled_from([0, 0.3]),
    planet=st.sampled_from([1, 1e3, 1e12]),
)
def test_with_no_opening_angle_it_is_the_direct_sum(
    seed, shape, n, active, both_ways, softening, planet
):
    sim = crowd(seed, shape, boundary="none", n=n)
    particle_view(sim).m = np.random.default_rng(seed).uniform(-0.2, 1, n).clip(0)
    sim.particles[n // 2].m = planet
    sim.N_active, sim.testparticle_type = min(int(active * n), n), int(both_ways)
    sim.G, sim.softening, sim.testparticle_hidewarnings = 3.0, softening, 1
    expected, scale = direct_sum(sim)
    misses = np.linalg.norm(tree_sum(sim, opening_angle2=0) - expected, axis=1)
    assert (misses <= 3e-5 * scale).all()


def test_by_default_it_errs_no_more_than_rebounds_tree_at_a_half_radian():
    stock, expected = ball(2000), direct_sum(ball(2000))[0]
    stock.gravity, stock.opening_angle2 = "tree", 0.25
    stock.steps(1)
    theirs = errors_of(state(stock)[:, 3:] / stock.dt, expected)
    ours = [errors_of(tree_sum(ball(2000), opening_angle2=a), expected) for a in (0.3, 0.1)]
    assert np.median(ours[0]) <= np.median(theirs)
    assert ours[0].max() < 0.05
    assert np.median(ours[1]) < np.median(ours[0]) / 3


@pytest.mark.parametrize(
    ("length", "mass", "offset"), [(1e-30, 1e-40, 0), (1e25, 1e45, 0), (1, 1, 1e8)]
)
def test_neither_the_units_nor_the_origin_matter(length, mass, offset):
    sim = ball(500)
    particles, sim.softening = particle_view(sim), 0.01 * length
    for name in "xyz":
        particles[name] = particles[name] * length + offset
    particles.m *= mass
    errors = errors_of(tree_sum(sim), direct_sum(sim)[0])
    assert np.median(errors) < 1e-3
    assert errors.max() < 0.05


@pytest.mark.parametrize("far", [1e4, 1e9, 1e30, 1e150])
def test_a_far_particle_spoils_nothing(far):
    sim = ball(500)
    sim.particles[7].x = far
    near = np.arange(500) != 7
    with np.errstate(over="ignore"):
        found, expected = tree_sum(sim), direct_sum(sim)[0]
    assert np.isfinite(found).all()
    assert np.median(errors := errors_of(found[near], expected[near])) < 1e-3
    assert errors.max() < 0.05


def test_softened_particles_may_all_be_in_one_place():
    sim = simulation_of(x=np.r_[np.zeros(300), 1], m=1.0)
    sim.softening = 0.1
    np.testing.assert_allclose(tree_sum(sim), direct_sum(sim)[0], rtol=1e-5)


def test_threads_change_no_bit_of_a_large_ball():
    with sharing_every_loop():
        assert np.array_equal(tree_sum(ball(20_000), 1), tree_sum(ball(20_000), 3))


def disc(pulling=True):
    """About a moving planet, in SI. Its own gravity moves it by far more than a step's error."""
    random, sim = np.random.default_rng(0), rebound.Simulation()
    sim.G, sim.dt = 6.7e-11, 0.002
    sim.add(m=1 / sim.G, vx=0.01)
    for a in np.linspace(1, 3, 40):
        mass = 1e-5 / sim.G * pulling
        sim.add(m=mass, a=a, inc=0.05, Omega=6 * random.random(), f=6 * random.random())
    return sim


def places_at_the_end(sim, *plugins):
    ringplug.attach(sim, *plugins, Oblateness(j2=0.01, radius=0.5)).run(1, progress=False)
    return state(sim)[:, :3]


@pytest.mark.parametrize("mode", integrator_modes(), ids=str)
def test_under_any_integrator_it_is_right_or_refused(mode):
    exact = places_at_the_end(disc())
    effect = np.linalg.norm(exact - places_at_the_end(disc(pulling=False)))
    sim = disc()
    integrators = mode.apply(sim)
    sim.gravity = "none"
    try:
        found = places_at_the_end(sim, TreeGravity(), *integrators)
    except ringplug.SetupError:
        assert mode.options or mode.integrator not in TreeGravity.integrators
    else:
        assert np.linalg.norm(found - exact) < 0.02 * effect


def test_a_clump_under_sei_goes_as_under_rebounds_direct_sum():
    ends = []
    for gravity, plugins in (("basic", ()), ("none", [TreeGravity(0)]), ("none", ())):
        sim = ball(100)
        sim.integrator, sim.OMEGA, sim.gravity, sim.dt = "sei", 0.3, gravity, 0.01
        ringplug.attach(sim, *plugins).sim.steps(20)
        ends.append(state(sim))
    assert abs(ends[1] - ends[0]).max() < 1e-4 * abs(ends[2] - ends[0]).max()


def test_wisdom_holman_leaves_the_discs_own_pull_to_it():
    sim, exact = disc(), places_at_the_end(disc())
    effect = np.linalg.norm(exact - places_at_the_end(disc(pulling=False)))
    sim.gravity, sim.dt = "none", 0.02
    found = places_at_the_end(sim, WisdomHolman(), TreeGravity())
    assert np.linalg.norm(found - exact) < 0.02 * effect


def test_what_it_cannot_do_is_named():
    with pytest.raises(ringplug.SetupError, match="would count gravity twice"):
        ringplug.attach(ball(10), TreeGravity())
    with pytest.raises(ringplug.SetupError, match="Use SheetGravity in its place"):
        ringplug.attach(crowd(), TreeGravity())
    with pytest.raises(ringplug.SetupError, match="SheetGravity and TreeGravity would count"):
        ringplug.attach(crowd(), SheetGravity(), TreeGravity())
    sim = ball(100)
    sim.particles[3].m, sim.gravity = -1, "none"
    model = ringplug.attach(sim, TreeGravity())
    with pytest.raises(ValueError, match="a mass is negative"):
        model.run(1)

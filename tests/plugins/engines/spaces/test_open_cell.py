import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import CellGravity, HardSpheres, MoonletFrame, OpenCell
from ringplug_spaces.ends import Cut, missing_pull
from tests.plugins.studies.moonlets.support import ORBIT, cell
from tests.support import accelerations, state, two_bodies


def test_without_a_moonlet_the_cell_keeps_its_optical_depth_and_dispersion():
    options = {"size_ratio": 0.25, "thickness": 0.6, "size_range": 3}
    sim, plugins = cell(moonlet="absent", steps_per_orbit=250, **options)
    data = ringplug.attach(sim, *plugins, HardSpheres()).run(50 * ORBIT, ORBIT / 4, record=())
    late, c_z = data.isel(time=slice(100, None)).mean(), 0.6 / np.sqrt(2)
    found = [
        late.cell_tau / 0.01,
        late.cell_c_x / (2 * c_z),
        late.cell_c_y / c_z,
        late.cell_c_z / c_z,
    ]
    print(np.round(found, 3))
    assert found == pytest.approx(np.ones(4), abs=0.05)


def test_fresh_particles_of_a_dense_ring_overlap_no_others():
    sim, plugins = cell(moonlet="absent", tau=0.5, size_ratio=0.2, width=10, density_ratio=0.01)
    model, newcomers = ringplug.attach(sim, *plugins, HardSpheres()), 0
    assert not KDTree(state(sim)[:, :3]).query_pairs(0.4)
    for _ in range(80):
        known = model.fields["id"].max()
        sim.steps(1)
        places, fresh = state(sim)[:, :3], model.fields["id"] > known
        newcomers += fresh.sum()
        assert (KDTree(places).query(places[fresh], 2)[0][:, 1] > 0.399).all()
    assert newcomers > 50


@given(st.floats(-5, 5), st.floats(-10, 10), st.floats(-10, 10))
def test_the_missing_pull_is_minus_that_of_the_cell_and_its_images(x, y, shift):
    across, along = np.meshgrid(np.arange(-14.95, 15, 0.1), np.arange(-9.95, 10, 0.1))
    dx, dy = across - x, along + shift * np.rint(across / 10) - y
    weight = 0.01 * 3 / (dx * dx + dy * dy + 0.3**2 + 0.2) ** 1.5
    box = ringplug.space_of(two_bodies())._replace(width=10.0, length=20.0)
    found = missing_pull(Cut(box, 3.0, 0.2), shift, x, y, 0.3)
    assert found == pytest.approx((-(weight * dx).sum(), -(weight * dy).sum()), abs=0.02)


def direct_sum(sim, cut):
    p, shift = particle_view(sim), (-1.5 * sim.root_size * sim.t / cut.cell.length + 0.5) % 1 - 0.5
    places, pull = state(sim)[:, :3], 0
    for side in (-1, 0, 1):
        apart = (
            places + side * np.array([sim.root_size, shift * cut.cell.length, 0]) - places[:, None]
        )
        distance = np.linalg.norm(apart, axis=2)
        distance[distance == 0] = np.inf
        if side:  # the moonlet has no images, and feels none
            distance[0], distance[:, 0] = np.inf, np.inf
        pull = pull + ((p.m / distance**3)[..., None] * apart).sum(axis=1)
    pull[1:, :2] += [missing_pull(cut, shift * cut.cell.length, *each) for each in places[1:]]
    return pull


@settings(max_examples=8)
@given(seed=st.integers(0, 1000), t=st.floats(0, 9), angle2=st.sampled_from([0, 0.3]))
def test_the_tree_equals_a_direct_sum(seed, t, angle2):
    sim, (frame, ring, *_) = cell(tau=0.1, size_ratio=0.3, size_range=2, width=12, seed=seed)
    sim.t = t
    model = ringplug.attach(sim, frame, ring, CellGravity(1, angle2))
    expected = direct_sum(sim, ring.cut(model.context(OpenCell)))
    errors = np.linalg.norm(accelerations(model) - expected, axis=1)
    own = np.linalg.norm(model.fields["held_pull"], axis=1)
    assert np.median(errors[1:] / own[1:]) < (0.03 if angle2 else 1e-4)
    assert errors.max() < (0.3 if angle2 else 1e-3) * own.mean()


@pytest.mark.parametrize("engine", ["fast", "rebound"])
def test_the_ends_do_not_pull(engine):
    sim, plugins = cell(moonlet="absent", tau=0.3, size_ratio=0.15, thickness=0.4, engine=engine)
    ringplug.attach(sim, *plugins, HardSpheres())
    sim.steps(1)
    p = particle_view(sim)
    near_an_end = abs(p.y) > 0.8 * sim.root_size
    inwards = -(p.ay * np.sign(p.y))[near_an_end].mean()
    # Unmended, it would be over 2 G Σ.
    assert abs(inwards) < 0.3 * plugins[0].ring().surface_density


@pytest.mark.filterwarnings("ignore:.*Attach all that it returns")
def test_a_free_moonlets_drift_is_recorded_and_changes_no_motion():
    ends = []
    for attached in ([MoonletFrame(free=True)], []):
        sim = cell(tau=1e-6)[0]
        sim.gravity, sim.N_ghost_x, sim.boundary = "basic", 0, "none"
        sim.add(x=5, y=9, vy=-7)
        sim.particles[0].vy = 0.25
        data = ringplug.attach(sim, *attached).run(3)
        ends.append(np.diff(state(sim), axis=0))
        if attached:
            assert data.moonlet_drift[-1] == pytest.approx(0.5)
            assert 4 * sim.particles[0].x + 2 * sim.particles[0].vy == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(*ends, atol=1e-9)


def attach_with(change=lambda sim: None, keep=slice(None)):
    sim, plugins = cell(size_ratio=0.3)
    change(sim)
    ringplug.attach(sim, *plugins[keep], HardSpheres())


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: cell(size_ratio=0.001), "the limit is 500,000"),
        (lambda: cell(steps_per_orbit=20), "too long for the speed of impacts"),
        (lambda: cell(hil_ratio=1), "Did you mean 'hill_ratio'"),
        (lambda: attach_with(lambda sim: setattr(sim, "N_ghost_y", 1)), "images in x alone"),
        (lambda: attach_with(lambda sim: setattr(sim, "gravity", "tree")), "gravity twice"),
        (lambda: attach_with(keep=slice(2, None)), "Attach OpenCell too"),
        (lambda: attach_with(lambda sim: setattr(sim.particles[0], "r", 0)), "a mass and a radius"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(ringplug.RingplugError, match=message):
        mistake()

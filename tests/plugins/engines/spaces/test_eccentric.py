import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import CellSearch, EccentricBox, HardSpheres, SoftSpheres, TreeGravity
from tests.plugins.engines.neighbours.support import BOX, crowd
from tests.plugins.engines.neighbours.test_pairs import Lister, listed
from tests.support import state


def image(q, t):
    """The place and the velocity of the next box outwards."""
    c, s = q * np.cos(t), q * np.sin(t)
    return BOX[0] * np.array([1 - c, 2 * s - 1.5 * t, 0, s, 2 * c - 1.5, 0])


def breathing(q, **options):
    sim = crowd(**options)
    sim.boundary, particles = "none", particle_view(sim)
    share, (width, _, _, across, along, _) = particles.x / BOX[0], image(q, sim.t)
    particles.vx += share * across
    particles.vy += share * along + 1.5 * particles.x
    particles.x = share * width
    return sim


def brute_force(sim, q):
    (i, j), now, radii, rows = np.triu_indices(sim.N, 1), state(sim), particle_view(sim).r, []
    for across in -1, 0, 1:
        apart = now[j] - now[i] + across * image(q, sim.t)
        apart[:, 1] -= BOX[1] * np.rint(apart[:, 1] / BOX[1])
        near = np.linalg.norm(apart[:, :3], axis=1) <= radii[i] + radii[j]
        rows += np.c_[i[near], j[near], apart[near]].tolist()
    return np.reshape(sorted(rows), (-1, 8))


@given(st.integers(0, 999), st.floats(0, 0.8), st.sampled_from([0, 0.3, 0.9]))
def test_the_pairs_are_those_of_brute_force_as_the_box_breathes(seed, q, skin):
    sim = breathing(q, seed=seed, n=120)
    model, sim.dt = ringplug.attach(sim, EccentricBox(q), Lister(skin)), 0.01
    for _ in range(6):
        sim.steps(4)
        np.testing.assert_allclose(listed(model), brute_force(sim, q), atol=1e-9)
        assert (abs(state(sim)[:, :2]) <= [image(q, sim.t)[0] / 2, BOX[1] / 2]).all()


def test_at_q_0_it_is_rebounds_shearing_sheet():
    own, stock = breathing(0), crowd()
    ringplug.attach(own, EccentricBox(0), CellSearch(), HardSpheres(0.5, 0.5))
    ringplug.attach(stock, CellSearch(), HardSpheres(0.5, 0.5))
    start = state(own)
    for sim in own, stock:
        sim.steps(400)
    assert (abs(state(own) - start)[:, 0] > 20).any()
    np.testing.assert_allclose(state(own), state(stock), atol=1e-8)


@pytest.mark.parametrize(
    "plugins",
    [
        [CellSearch(), HardSpheres(0.5, 0.3)],
        [CellSearch(swept=True), HardSpheres(0.5, 0.3)],
        [SoftSpheres(contact_time=0.03, friction=0.4)],
    ],
    ids=["hard", "swept", "soft"],
)
def test_an_impact_across_the_moving_edge_is_the_same_as_one_inside(plugins):
    """Any motion of the whole flow solves Hill's equations, so it may be added to both spheres."""
    ends, q = [], 0.7
    for share in 0, 0.5:
        sim = breathing(q, n=2)
        sim.t, particles = 1.2, particle_view(sim)
        pair = np.array([[-1.1, 0, 0, 2, 0, 0], [1.1, 0.4, 0.3, -2, 0, 0]])
        for name, values in zip(
            ["x", "y", "z", "vx", "vy", "vz"], (pair + share * image(q, 1.2)).T, strict=True
        ):
            particles[name] = values
        data = ringplug.attach(sim, EccentricBox(q), *plugins).run(1.5)
        assert data.impacts[-1] == 1
        apart = np.diff(state(sim), axis=0)[0] + 2 * share * image(q, sim.t)
        apart[1] -= BOX[1] * np.rint(apart[1] / BOX[1])
        ends.append(np.r_[apart, data.spin[-1].values.ravel()])
    np.testing.assert_allclose(*ends, atol=1e-8)


def test_a_swept_search_misses_nothing_in_the_converging_flow():
    impacts = []
    for dt, swept in (2e-4, False), (0.05, True):
        sim = breathing(0.8, n=600)
        sim.dt, particle_view(sim).r = dt, 0.15
        plugins = EccentricBox(0.8), CellSearch(swept=swept), HardSpheres(1.0)
        impacts.append(int(ringplug.attach(sim, *plugins).run(sim.t + 6.3, record=()).impacts[-1]))
    assert impacts[1] == pytest.approx(impacts[0], abs=3 * impacts[0] ** 0.5)


@pytest.mark.parametrize(
    ("setting", "others", "message"),
    [
        ({"boundary": "shear"}, [], "sim.boundary to 'none'"),
        ({"collision": "direct"}, [], "attach CellSearch"),
        ({"gravity": "basic"}, [], "sim.gravity to 'none'"),
        ({"N_ghost_y": 0}, [], "images in x and y"),
        ({"integrator": "leapfrog"}, [], "sei"),
        ({}, [TreeGravity()], "Use SheetGravity in its place"),
    ],
)
def test_what_cannot_breathe_is_refused(setting, others, message):
    sim = breathing(0.5)
    for name, value in setting.items():
        setattr(sim, name, value)
    with pytest.raises(ringplug.SetupError, match=message):
        ringplug.attach(sim, EccentricBox(0.5), *others)

import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import CellSearch, HardSpheres
from tests.support import Stick, two_bodies

SIZES = {
    "equal": lambda random, n: np.ones(n),
    "wide": lambda random, n: np.minimum(0.2 / np.sqrt(random.random(n)), 7),
    "two sizes": lambda random, n: np.where(np.arange(n) % 9, 0.3, 3.0),
    "one large": lambda random, n: np.r_[7.0, np.full(n - 1, 0.3)],
    "points": lambda random, n: np.where(np.arange(n) % 4, 0.0, 2.0),
}


def crowd(seed, sizes="equal", ghosts=(1, 1), boundary="shear", clumped=False, n=250):
    random = np.random.default_rng(seed)
    sim = rebound.Simulation()
    sim.integrator, sim.gravity, sim.OMEGA, sim.dt, sim.t = (
        "sei",
        "none",
        1.0,
        1e-3,
        random.uniform(0, 50),
    )
    sim.root_size, sim.N_root_y, sim.boundary = 30.0, 2, boundary
    sim.N_ghost_x, sim.N_ghost_y = ghosts
    places = (
        random.normal([14, 29, 0], 3, (n, 3))
        if clumped
        else random.uniform(-1, 1, (n, 3)) * [15, 30, 1]
    )
    places[:, :2] = (places[:, :2] + np.array([15, 30])) % [30, 60] - [15, 30]
    for (x, y, z), r in zip(places, SIZES[sizes](random, n), strict=True):
        vx, vy, vz = random.normal(size=3)
        sim.add(m=1, r=r, x=x, y=y, z=np.clip(z, -14, 14), vx=vx, vy=vy - 1.5 * x, vz=vz)
    return sim


def contacts_of(sim):
    found = []

    def note(_, c):
        found.append((c.p1, c.p2, *np.round([c.gb.x, c.gb.y, c.gb.vy], 8)))
        return 0

    sim.collision_resolve = note
    sim.steps(1)
    return found


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    sizes=st.sampled_from(list(SIZES)),
    ghosts=st.sampled_from([(1, 1), (1, 1), (1, 0), (0, 1), (0, 0)]),
    boundary=st.sampled_from(["shear", "periodic"]),
    clumped=st.booleans(),
)
def test_it_finds_exactly_the_pairs_of_the_direct_search(**options):
    direct, cells = crowd(**options), crowd(**options)
    direct.collision = "direct"
    ringplug.attach(cells, CellSearch())
    expected = sorted(each for each in contacts_of(direct) if each[0] < each[1])
    assert expected
    assert sorted(contacts_of(cells)) == expected


@pytest.mark.parametrize("plugins", [(), (Stick(),)], ids=["merge", "plugin"])
def test_particles_may_be_removed_as_contacts_are_resolved(plugins):
    sim = crowd(1, clumped=True)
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
    with pytest.raises(ringplug.SetupError, match=r"Set sim\.root_size"):
        ringplug.attach(two_bodies("leapfrog"), CellSearch())

from typing import NamedTuple

import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import HardSpheres
from tests.support import head_on, state

IMPACTS = given(seed=st.integers(0, 10**6), eps_n=st.floats(0, 1), eps_t=st.floats(-1, 1))


class Pair(NamedTuple):
    m: np.ndarray
    r: np.ndarray
    x: np.ndarray
    v: np.ndarray
    spin: np.ndarray

    @property
    def inertia(self):
        return 0.4 * self.m * self.r**2

    def momenta(self):
        orbital = self.m * np.cross(self.x, self.v)
        return np.concatenate([self.m * self.v, orbital + self.inertia * self.spin], axis=1)

    def energy(self):
        return (self.m * self.v**2 + self.inertia * self.spin**2).sum() / 2

    def contact_velocity(self, omega=0.0):
        """The normal and tangential parts of u, where the spheres' surfaces meet."""
        separation = self.x[1] - self.x[0]
        arms = separation * self.r * [[1], [-1]] / self.r.sum()
        surface = self.v + np.cross(self.spin - [0, 0, omega], arms)
        normal, velocity = separation / np.linalg.norm(separation), surface[1] - surface[0]
        return velocity @ normal, velocity - (velocity @ normal) * normal


def random_pair(seed, overlap=None):
    random = np.random.default_rng(seed)
    m, r = 10 ** random.uniform(-2, 2, (2, 1)), 10 ** random.uniform(-1, 0, (2, 1))
    x, v, spin = random.normal(size=(3, 2, 3))
    depth = random.uniform(1e-6, 0.3) if overlap is None else overlap
    x[1] = x[0] + x[1] / np.linalg.norm(x[1]) * r.sum() * (1 - depth)
    return Pair(m, r, x, v * -np.sign((v[1] - v[0]) @ (x[1] - x[0])), spin)


def simulation_of(pair, omega=0.0):
    sim = rebound.Simulation()
    sim.gravity, sim.collision, sim.dt = "none", "direct", 1e-30
    sim.integrator, sim.OMEGA = "sei" if omega else "none", omega
    for (m,), (r,), (x, y, z), (vx, vy, vz) in zip(pair.m, pair.r, pair.x, pair.v, strict=True):
        sim.add(m=m, r=r, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    return sim


def collided(pair, spheres, omega=0.0, last_impact=-np.inf):
    model = ringplug.attach(simulation_of(pair, omega), spheres)
    model.fields["last_impact"] = last_impact
    model.fields["spin"] = pair.spin
    model.sim.steps(1)
    after = state(model.sim)
    return pair._replace(x=after[:, :3], v=after[:, 3:], spin=model.fields["spin"].copy())


@settings(max_examples=200)
@IMPACTS
def test_an_impact_conserves_momenta_gains_no_energy_and_obeys_equation_2_2(seed, eps_n, eps_t):
    before = random_pair(seed)
    after = collided(before, HardSpheres(eps_n, eps_t))
    scale = abs(before.momenta()).max()
    np.testing.assert_allclose(
        after.momenta().sum(0), before.momenta().sum(0), rtol=0, atol=1e-12 * scale
    )
    assert after.energy() <= before.energy() * (1 + 1e-14)
    (normal, tangential), (new_normal, new_tangential) = (
        before.contact_velocity(),
        after.contact_velocity(),
    )
    np.testing.assert_allclose(
        [new_normal, *new_tangential], [-eps_n * normal, *eps_t * tangential], atol=1e-12
    )


@IMPACTS
def test_in_the_sheet_an_impact_is_equations_a2_and_a4(seed, eps_n, eps_t):
    pair, omega = random_pair(seed, overlap=1e-13), 0.7
    after = collided(pair, HardSpheres(eps_n, eps_t), omega)
    unit, v = (pair.x[1] - pair.x[0]) / pair.r.sum(), pair.v[1] - pair.v[0]
    mean_spin = (pair.r * pair.spin).sum(0) / pair.r.sum()
    slip = v - (v @ unit) * unit + pair.r.sum() * np.cross(unit, mean_spin - [0, 0, omega])
    change = -(1 + eps_n) * (v @ unit) * unit - 0.4 / 1.4 * (1 - eps_t) * slip
    spin_up = (
        pair.m.prod() / pair.m.sum() * (1 - eps_t) / (1.4 * pair.m * pair.r) * np.cross(unit, slip)
    )
    np.testing.assert_allclose(after.v[1] - after.v[0], v + change, atol=1e-10)
    np.testing.assert_allclose(after.spin, pair.spin + spin_up, atol=1e-10)


@IMPACTS
def test_spheres_that_have_sunk_part_as_fast_as_they_met_and_keep_their_momenta(seed, eps_n, eps_t):
    before = random_pair(seed, overlap=0.2)
    after = collided(before, HardSpheres(eps_n, eps_t), last_impact=0.0)
    assert np.linalg.norm(after.x[1] - after.x[0]) == pytest.approx(
        before.r.sum() - 0.01 * before.r.min()
    )
    np.testing.assert_allclose(
        after.momenta().sum(0), before.momenta().sum(0), atol=1e-12 * abs(before.momenta()).max()
    )
    assert after.contact_velocity()[0] == pytest.approx(-before.contact_velocity()[0])
    assert after.energy() <= before.energy()


@given(seed=st.integers(0, 10**6), eps_n=st.floats(0, 1))
def test_smooth_spheres_equal_rebounds_own(seed, eps_n):
    pair = random_pair(seed)
    stock = simulation_of(pair)
    stock.collision_resolve, stock.coefficient_of_restitution = "hardsphere", lambda _, v: eps_n
    stock.steps(1)
    after = collided(pair, HardSpheres(eps_n, eps_t=1))
    np.testing.assert_allclose(after.v, state(stock)[:, 3:], atol=1e-12)
    assert (after.spin == pair.spin).all()


def test_an_impact_through_a_sheared_boundary_equals_the_same_one_inside_the_box():
    ends = []
    for centre in (0.0, 10.0):
        sim = rebound.Simulation()
        sim.integrator, sim.OMEGA, sim.dt, sim.gravity, sim.collision = (
            "sei",
            1.0,
            1e-3,
            "none",
            "direct",
        )
        sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = 20.0, "shear", 1, 1
        for offset, y, vx in ((-0.95, 0.0, 1.0), (0.95, 0.4, -1.0)):
            x = (centre + offset + 10) % 20 - 10
            sim.add(m=1, r=1, x=x, y=y, vx=vx, vy=-1.5 * x)
        model = ringplug.attach(sim, HardSpheres(0.5, 0.2))
        sim.steps(1)
        ends.append(
            [
                [p.vx, p.vy + 1.5 * p.x, *spin]
                for p, spin in zip(sim.particles, model.fields["spin"], strict=True)
            ]
        )
    assert ends[0][0][0] < 0
    np.testing.assert_allclose(*ends, atol=1e-12)


def test_a_spin_stays_fixed_in_space_as_the_sheet_turns():
    sim = head_on()
    sim.integrator, sim.OMEGA = "sei", 2.0
    sim.remove(1)
    model = ringplug.attach(sim, HardSpheres())
    model.fields["spin"] = [1, 0, 3]
    sim.integrate(np.pi / 4)
    np.testing.assert_allclose(model.fields["spin"][0], [0, -1, 3], atol=1e-12)


def halving(speed):
    return 1 / (2 * speed)


@pytest.mark.parametrize(
    ("eps_n", "expected"),
    [("bridges", 0.32 * 200**-0.234), (halving, 0.25), (ringplug.jit(halving), 0.25)],
    ids=["bridges", "python", "compiled"],
)
def test_restitution_may_depend_on_speed(eps_n, expected):
    sim = head_on()
    sim.update_units(("m", "s", "kg"))
    model = ringplug.attach(sim, HardSpheres(eps_n))
    sim.integrate(2)
    assert sim.particles[1].vx - sim.particles[0].vx == pytest.approx(2 * expected)
    assert model.describe().rows[1].runs_as == ("Python" if eps_n is halving else "compiled")


def test_a_massless_grain_bounces_off_a_body_and_leaves_it_alone():
    sim = head_on(masses=(1.0, 0.0))
    sim.particles[1].y = 0.1
    model = ringplug.attach(sim, HardSpheres(1.0, 0.0))
    sim.integrate(2)
    assert (sim.particles[0].vx, sim.particles[1].vx > 1) == (1, True)
    assert model.fields["spin"].any(axis=1).tolist() == [False, True]


def falling_cube(side, dt=0.02):
    sim = rebound.Simulation()
    sim.integrator, sim.collision, sim.dt, sim.rand_seed = "leapfrog", "direct", dt, 1
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, (side**3, 3))
    for x, y, z in 2.5 * np.indices((side,) * 3).reshape(3, -1).T + jitter:
        sim.add(m=1, r=1, x=x, y=y, z=z)
    return sim


def settled_pile(spheres, dt=0.02, until=100):
    """The depths of the contacts of a rubble pile. It falls together in about 5."""
    sim = falling_cube(4, dt)
    ringplug.attach(sim, spheres)
    sim.integrate(until)
    positions = state(sim)[:, :3]
    depths = 2 - np.linalg.norm(positions[:, None] - positions, axis=2)[np.triu_indices(64, 1)]
    return depths[depths > 0]


@pytest.mark.parametrize(("side", "eps_t"), [(3, 1), (3, 0.5), (5, 0)])
def test_the_impacts_in_a_pile_never_add_energy_with_that_of_gravity(side, eps_t):
    sim, before, after = falling_cube(side), [], []
    model = ringplug.attach(sim, HardSpheres(0.5, eps_t))

    def energy():
        return sim.energy() + 0.2 * (model.fields["spin"] ** 2).sum()

    sim.post_timestep_modifications = lambda _: before.append(energy())
    for _ in range(2000):
        sim.steps(1)
        after.append(energy())
    assert np.subtract(after, before).max() < 1e-9
    assert model.run(sim.t, record=()).lifted[-1] > 0.3


def test_no_pair_in_a_pile_gives_way_in_thirty_thousand_steps():
    assert settled_pile(HardSpheres(0.3, 0.5), until=600).max() < 0.06


def test_a_pile_at_rest_does_not_sink_into_itself():
    lifted, plain = (
        settled_pile(HardSpheres(0.3, 0.5, tolerated_overlap=each)).mean() for each in (0.01, 2)
    )
    print(f"mean overlap {lifted:.3f}, and without lifting {plain:.3f}")
    assert lifted < 0.02
    assert plain > 0.2


def test_a_pile_that_the_step_cannot_bear_is_reported():
    with pytest.warns(RuntimeWarning, match="weight of a pile"):
        settled_pile(HardSpheres(0.3, 0.5), dt=0.25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"eps_n": 1.5}, "eps_n must be from 0 to 1"),
        ({"eps_n": -1}, "eps_n must be from 0 to 1"),
        ({"eps_n": "brides"}, "eps_n must be a valid number.*'bridges'"),
        ({"eps_t": -2}, "eps_t must be greater than or equal to -1"),
        ({"bridges_speed": 1 * u.cm}, "bridges_speed must be in units of length time-1"),
    ],
)
def test_restitution_out_of_range_is_refused(arguments, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        HardSpheres(**arguments)


def test_other_mistakes_are_named():
    with pytest.raises(ringplug.SetupError, match="Bridges' law is in cm/s"):
        ringplug.attach(head_on(), HardSpheres("bridges"))
    with pytest.raises(ValueError, match="eps_n must return a number from 0 to 1"):
        ringplug.attach(head_on(), HardSpheres(ringplug.jit(lambda speed: speed))).run(2)
    sim = head_on()
    sim.dt = 0.07
    ringplug.attach(sim, HardSpheres())
    with pytest.warns(RuntimeWarning, match="HardSpheres: the step is too long") as caught:
        sim.integrate(2)
    assert len(caught) == 1


def test_spheres_that_were_placed_in_each_other_are_no_reason_to_blame_the_step():
    random, sim = np.random.default_rng(0), rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.dt, sim.gravity = "sei", 1, 2e-3 * np.pi, "none"
    sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = 80, "shear", 1, 1
    sim.collision, sim.rand_seed = "tree", 1
    for x, y, z in random.uniform(-1, 1, (1500, 3)) * [40, 40, 1]:
        sim.add(m=1, r=1, x=x, y=y, z=z, vy=-1.5 * x)
    data = ringplug.attach(sim, HardSpheres()).run(150 * sim.dt, 10 * sim.dt, record=())
    assert (data.lifted * data.impacts)[data.mean_overlap > 0.2].max() > 1000  # deep for long

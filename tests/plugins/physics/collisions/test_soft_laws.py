"""Two soft spheres against closed forms, and many against NumPy."""

import astropy.units as u
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import SoftSpheres
from ringplug_collisions import soft_spheres_for
from tests.plugins.physics.collisions.soft import GRAVEL, crowd, free_space, records, totals
from tests.support import accelerations, state


@pytest.mark.parametrize(
    ("young", "poisson", "density", "expected"),
    [
        (48, 0.2, 2800, (274.11e-6, 10_697, 40.34e-6)),
        (20, 0.25, 2500, (368.30e-6, 7108, 54.20e-6)),
    ],
    ids=["glass", "limestone"],
)
def test_chung_and_oois_impacts(young, poisson, density, expected):
    m, sim = 4 / 3 * np.pi * 1e-6 * density, free_space(1e-7)
    sim.units = "m", "s", "kg"
    for side in (-1, 1):
        sim.add(m=m, r=0.01, x=0.010013 * side, vx=-10 * side)
    ringplug.attach(sim, SoftSpheres("hertz", young=young * u.GPa, poisson=poisson, eps_n=1))
    history = []
    for _ in range(600):
        sim.steps(1)
        history.append(state(sim)[1, [0, 3]])
    x, v = np.transpose(history)
    depth = 0.02 - 2 * x
    found = depth.max(), m * np.diff(v).max() / sim.dt, (depth > 0).sum() * sim.dt
    print(np.divide(found, expected) - 1)
    np.testing.assert_allclose(found, expected, rtol=0.005)


def restitution(eps_n, law="linear", radius=1.0, mass=1.0, gap=0.3, speed=1.0, **others):
    sim = free_space(1, {"m": 1, "r": 1}, {"m": mass, "r": radius, "vx": -speed})
    spheres, sim.dt = soft_spheres_for(sim, speed, law=law, eps_n=eps_n, **others)
    sim.particles[1].x = 1 + radius + gap * speed * sim.dt
    model = ringplug.attach(sim, spheres)
    sim.steps(2)
    while records(model).contacts_per_sphere:
        sim.steps(50)
    return (sim.particles[1].vx - sim.particles[0].vx) / speed


@pytest.mark.parametrize("law", ["linear", "hertz"])
@given(st.floats(0.1, 1), st.floats(0.1, 1), st.floats(0.3, 3), st.floats(0, 1))
def test_the_restitution_is_the_one_that_was_asked_for(law, eps_n, radius, density, gap):
    found = restitution(eps_n, law, radius, density * radius**3, gap)
    assert found == pytest.approx(eps_n, abs=0.005)


@pytest.mark.parametrize("eps_n", [0.1, 0.3, 0.5, 0.9])
def test_the_linear_law_needs_only_fifteen_steps(eps_n):
    assert restitution(eps_n, steps=15) == pytest.approx(eps_n, abs=0.002)


@pytest.mark.parametrize("law", ["linear", "hertz"])
@pytest.mark.parametrize("speed", [1e-3, 0.1, 30])
def test_bridges_law(law, speed):
    found = restitution("bridges", law, speed=speed, bridges_speed=1)
    assert found == pytest.approx(min(0.32 * speed**-0.234, 1), abs=0.005)


@ringplug.jit
def weight(particles, sim):
    particles[1].az -= 1


class Weight(ringplug.Force):
    def force(self, context):
        return ringplug.Call(weight)


def on_a_floor(spin=(0, 0, 0), vx=0.0, **surface):
    """A sphere of radius 1 under a gravity of 1. The linear spring bears it at rest."""
    depth = 0.02**2 / (np.pi**2 + np.log(0.5) ** 2)
    floor = {"m": 1e18, "r": 1e6, "z": -1e6}
    sim = free_space(0.02 / 30, floor, {"m": 1, "r": 1, "z": 1 - depth, "vx": vx})
    model = ringplug.attach(sim, SoftSpheres(contact_time=0.02, **surface), Weight())
    model.fields["spin"][1] = spin
    return model


def test_a_sliding_sphere_ends_rolling_at_five_sevenths_of_its_speed():
    model, rolls_at = on_a_floor(vx=1, friction=0.2), 2 / (7 * 0.2)
    model.sim.integrate(rolls_at / 2)
    assert model.sim.particles[1].vx == pytest.approx(6 / 7, rel=1e-3)
    model.sim.integrate(2 * rolls_at)
    assert model.sim.particles[1].vx == pytest.approx(5 / 7, rel=1e-4)
    assert model.fields["spin"][1] == pytest.approx([0, 5 / 7, 0], rel=1e-4)


def test_rolling_and_twisting_are_braked_by_their_torques():
    rolling = on_a_floor((0, 1, 0), 1, friction=1, rolling=0.2)
    twisting = on_a_floor((0, 0, 1), friction=0.5, twisting=0.4)
    for each in (rolling, twisting):
        each.sim.integrate(2)
    assert 1 - rolling.sim.particles[1].vx == pytest.approx(2 * 0.2 * 0.5 / 1.4, rel=0.01)
    assert 1 - twisting.fields["spin"][1, 2] == pytest.approx(2 * 0.4 * 0.5 * 0.5 / 0.4, rel=0.01)


@pytest.mark.parametrize(("cohesion", "holds"), [(0.8, False), (1.2, True)])
def test_cohesion_bears_a_pull_of_four_times_the_squared_size_of_the_contact(cohesion, holds):
    stiffness = (np.pi**2 + np.log(0.5) ** 2) / 0.02**2
    ceiling = {"m": 1e18, "r": 1e6, "z": 1e6}
    sim = free_space(0.02 / 30, ceiling, {"m": 1, "r": 1, "z": -1 + 0.2 / stiffness})
    ringplug.attach(sim, SoftSpheres(contact_time=0.02, cohesion=cohesion, shape=0.5), Weight())
    sim.integrate(1)
    assert (sim.particles[1].z > -1) == holds


@pytest.mark.parametrize("law", [{"contact_time": 1}, {"law": "hertz", "young": 50}], ids=str)
@given(seed=st.integers(0, 1000))
def test_the_forces_and_the_stress_of_a_packing_at_rest_are_numpys(law, seed):
    sim = crowd(seed=seed, boundary="periodic", speed=0)
    model = ringplug.attach(sim, SoftSpheres(eps_n=1, cohesion=0.1, **law))
    particles = model.context(SoftSpheres).particles
    particles.r *= 1.06
    m, r, places = particles.m.copy(), particles.r.copy(), state(sim)[:, :3]
    apart = places - places[:, None]
    apart -= sim.root_size * np.rint(apart / sim.root_size)
    distance = np.linalg.norm(apart, axis=2) + 9 * np.eye(64)
    depth = np.maximum(r + r[:, None] - distance, 0)
    radius, mass = (1 / (1 / each + 1 / each[:, None]) for each in (r, m))
    push = mass * np.pi**2 * depth
    if "young" in law:
        push = 2 * 50 / (3 * (1 - 0.25**2)) * np.sqrt(radius) * depth**1.5
    forces = ((push - 0.1 * radius**2 * (depth > 0)) / distance)[..., None] * apart

    found = records(model)
    assert found.contacts_per_sphere == (depth > 0).sum() / 64 > 0.3
    assert found.max_overlap == pytest.approx((depth / np.minimum(r, r[:, None])).max())
    np.testing.assert_allclose(
        found.contact_stress, np.einsum("ija,ijb->ab", apart, forces) / 2, atol=1e-11
    )
    np.testing.assert_allclose(accelerations(model), forces.sum(0) / m[:, None], atol=1e-12)


@pytest.mark.parametrize("law", ["linear", "hertz"])
@pytest.mark.parametrize("surface", [{}, {"friction": 0.3}, GRAVEL | {"cohesion": 0.1}], ids=str)
def test_momenta_are_kept_to_rounding_and_the_energy_budget_closes(law, surface):
    sim = crowd()
    spheres, sim.dt = soft_spheres_for(sim, 0.1, 0.05, law=law, **surface)
    model = ringplug.attach(sim, spheres)
    model.fields["spin"] = 0.03 * np.random.default_rng(1).normal(size=(64, 3))
    momentum, turning, energy = totals(model)
    for _ in range(10):
        sim.integrate(sim.t + 4)
        now, found = totals(model), records(model)
        np.testing.assert_allclose(now[:2], (momentum, turning), rtol=0, atol=1e-13)
        assert now[2] + found.elastic_energy + found.dissipated == pytest.approx(energy, rel=0.01)
    assert found.impacts > 100
    assert found.dissipated > 0.3 * energy


@pytest.mark.parametrize("law", ["linear", "hertz"])
def test_the_spheres_that_are_picked_for_a_speed_overlap_by_as_much_as_was_allowed(law):
    sim = free_space(1, {"m": 1e6, "r": 100, "x": -100}, {"m": 1, "r": 1, "x": 1, "vx": -3})
    spheres, sim.dt = soft_spheres_for(sim, 3, 0.02, law=law, eps_n=1)
    data = ringplug.attach(sim, spheres).run(200 * sim.dt, sim.dt, record=())
    assert data.max_overlap.max() == pytest.approx(0.02, rel=0.02)
    assert (data.max_overlap > 0).sum() >= 29


@pytest.mark.parametrize("law", ["linear", "hertz"])
@pytest.mark.parametrize("eps_n", [0.01, 0.1, 1])
def test_the_step_that_is_picked_is_never_refused(law, eps_n):
    assert restitution(eps_n, law, steps=10) == pytest.approx(eps_n, abs=0.03)

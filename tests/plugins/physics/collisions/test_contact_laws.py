"""JKR against its closed forms, laws from a script, and the energy of contacts that stick."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import ringplug
from ringplug import Call, parameter
from ringplug.plugins import HardSpheres, HertzLaw, SoftSpheres
from ringplug_collisions import ContactLaw, soft_spheres_for, spring
from ringplug_collisions.testing import LawConformance
from tests.plugins.physics.collisions.soft import GRAVEL, crowd, free_space, records, totals
from tests.support import accelerations, state

YOUNG, POISSON, GAMMA = 1000.0, 0.25, 0.01
MODULUS, RADIUS, ADHESION = YOUNG / 2 / (1 - POISSON**2), 0.5, 2 * GAMMA
JKR = SoftSpheres("jkr", young=YOUNG, surface_energy=GAMMA, eps_n=1)
STICKING = np.sqrt(4 * 7.092 * (ADHESION**5 * RADIUS**4 / MODULUS**2) ** (1 / 3))


def meeting(spheres, speed, dt, phase=0.3):
    second = {"m": 1, "r": 1, "x": 2 + (1 + phase) * speed * dt, "vx": -speed}
    return ringplug.attach(free_space(dt, {"m": 1, "r": 1}, second), spheres)


def parting(model):
    return model.sim.particles[1].vx - model.sim.particles[0].vx


def jkr_overlap(a):
    return a**2 / RADIUS - np.sqrt(2 * np.pi * ADHESION * a / MODULUS)


def test_jkrs_force_is_the_closed_forms_from_the_first_touch_to_the_break():
    least = (np.pi * ADHESION * RADIUS**2 / (8 * MODULUS)) ** (1 / 3)
    model, pulls = meeting(JKR, 0, 1e-9), []
    for a in [*np.linspace(12, 1.001, 80) * least]:
        model.sim.particles[1].x = 2 - jkr_overlap(a)
        model.sim.particles[0].x = model.sim.particles[0].vx = model.sim.particles[1].vx = 0
        model.sim.steps(1)
        force = 4 * MODULUS * a**3 / (3 * RADIUS) - np.sqrt(8 * np.pi * ADHESION * MODULUS * a**3)
        pulls.append(-model.sim.particles[1].vx / 1e-9)
        assert -pulls[-1] == pytest.approx(force, rel=1e-5)
    assert max(pulls) == pytest.approx(1.5 * np.pi * ADHESION * RADIUS, rel=0.002)
    model.sim.particles[1].x = 2 - 1.001 * jkr_overlap(least)
    model.sim.steps(1)
    model.sim.particles[1].x = 2 - 0.5 * jkr_overlap(least)  # and it does not form again
    assert not accelerations(model).any()


@pytest.mark.parametrize("phase", [0.05, 0.5, 0.95])
def test_spheres_stick_below_jkrs_speed(phase):
    dt = 0.01  # some 35 steps in an impact

    def escapes(speed):
        model = meeting(JKR, speed, dt, phase)
        model.sim.steps(round(3 / dt))
        return 0.5 - float(records(model).contacts_per_sphere)

    found = brentq(escapes, 0.5 * STICKING, 2 * STICKING, rtol=1e-3)
    print(found / STICKING, dt)
    assert found == pytest.approx(STICKING, rel=0.01)


def test_a_faster_impact_loses_jkrs_energy_and_books_it():
    model = meeting(JKR, 2 * STICKING, 0.005)
    data = model.run(3)
    assert parting(model) == pytest.approx(3**0.5 * STICKING, rel=0.005)
    assert data.dissipated[-1] == pytest.approx(STICKING**2 / 4, rel=0.05)
    assert data.impacts[-1] == 1


@pytest.mark.parametrize("law", ["linear", "hertz"])
@pytest.mark.parametrize("speed", [1e-4, 1e-2])
def test_the_spheres_that_are_picked_bear_their_cohesion(law, speed):
    sim = free_space(1, {"m": 3770, "r": 1}, {"m": 3770, "r": 1, "x": 2.0002, "vx": -speed})
    spheres, sim.dt = soft_spheres_for(sim, speed, law=law, cohesion=1000)
    model = ringplug.attach(sim, spheres)
    assert 0.001 < model.run(20).peak_overlap[-1] < 0.01
    assert abs(parting(model)) < 1e-9


@pytest.mark.parametrize(
    ("spheres", "dt", "message"),
    [
        (SoftSpheres(contact_time=300, cohesion=1), 10, "too soft for their cohesion"),
        (SoftSpheres("hertz", young=1e6, cohesion=1), 0.1, "too long for the stiffness"),
        (JKR, 0.5, "too long for the stiffness"),
    ],
)
def test_a_pull_that_the_spring_or_the_step_cannot_bear_is_refused(spheres, dt, message):
    with pytest.raises(ringplug.SetupError, match=message):
        meeting(spheres, 1e-9, dt)


@given(st.floats(0, 1))
def test_a_slow_elastic_impact_gains_nothing_from_the_moment_at_which_cohesion_begins(phase):
    well = 0.025 / 0.5 / np.pi  # the speed that its pull gives
    model = meeting(SoftSpheres(contact_time=1, eps_n=1, cohesion=0.1), well / 3, 1 / 30, phase)
    model.sim.steps(75)
    assert abs(parting(model)) < 1.03 * well / 3


def jkr_energy(overlap, radius, law):
    """Across a gap it is the lesser of a neck's and of none, as places alone do not tell."""
    modulus, w = law.modulus(), 2 * law.surface_energy
    least = np.cbrt(np.pi * w * radius**2 / (8 * modulus))
    low, high = least, radius
    for _ in range(50):
        a = (low + high) / 2
        deep = a * a / radius - np.sqrt(2 * np.pi * w * a / modulus) > overlap
        low, high = np.where(deep, low, a), np.where(deep, a, high)
    elastic = modulus * (
        overlap**2 * a - 2 * overlap * a**3 / (3 * radius) + a**5 / (5 * radius**2)
    )
    energy = elastic - np.pi * w * a * a
    return np.where(overlap > 0, energy, np.minimum(energy, 0) * (a > 1.001 * least))


def stored_in(model, law, cohesion):
    """The energy of the normal springs and of cohesion, summed without the plugin's books."""
    particles, places = model.context(SoftSpheres).particles, state(model.sim)[:, :3]
    i, j = np.triu_indices(len(places), 1)
    r, m = particles.r, particles.m
    depth = r[i] + r[j] - np.linalg.norm(places[i] - places[j], axis=1)
    signed, depth = depth, np.maximum(depth, 0)
    radius, mass = 1 / (1 / r[i] + 1 / r[j]), 1 / (1 / m[i] + 1 / m[j])
    if law == "linear":
        rate = model.plugins[0].contact_law.steady_rate(model.plugins[0].eps_n)
        springs = mass * rate**2 * depth**2 / 2
    elif law == "jkr":
        springs = jkr_energy(signed, radius, model.plugins[0].contact_law)
    else:
        springs = 8 / 15 * model.plugins[0].contact_law.modulus() * radius**0.5 * depth**2.5
    return (springs - cohesion * radius**2 * depth).sum()


@settings(max_examples=45)
@given(
    law=st.sampled_from(["linear", "hertz", "jkr"]),
    eps_n=st.sampled_from([0.2, 0.9, 1.0]),
    surface=st.sampled_from([{}, {"friction": 0.3}, GRAVEL]),
    cohesion=st.sampled_from([0.0, 0.02, 0.5]),
    seed=st.integers(0, 999),
)
def test_no_undriven_crowd_gains_energy_or_changes_its_momenta(law, eps_n, surface, cohesion, seed):
    sim, surface = crowd(27, seed), surface | ({"surface_energy": 0.002} if law == "jkr" else {})
    spheres, sim.dt = soft_spheres_for(
        sim, 0.15, 0.05, law=law, eps_n=eps_n, cohesion=cohesion, **surface
    )
    model = ringplug.attach(sim, spheres)
    model.fields["spin"] = 0.03 * np.random.default_rng(seed).normal(size=(27, 3))
    momentum, turning, first = totals(model)
    start = first + stored_in(model, law, cohesion)
    for _ in range(20):
        sim.steps(150)
        now, stored = totals(model), stored_in(model, law, cohesion)
        np.testing.assert_allclose(now[:2], (momentum, turning), rtol=0, atol=1e-12)
        assert now[2] + stored <= start + 0.01 * first
    assert records(model).impacts > 10


@ringplug.jit
def cubic_force(touch, memory, stiffness, gain):
    memory[0] += touch.elapsed
    force = stiffness * touch.overlap**3 * (1 + gain * (touch.approach < 0))
    return spring(touch, force, stiffness * touch.overlap**4 / 4, 6 * stiffness * touch.overlap**2)


class Cubic(ContactLaw):
    stiffness: float = parameter(
        help="", dimension=ringplug.MASS / (ringplug.LENGTH * ringplug.TIME) ** 2
    )
    gain: float = parameter(0.0, help="of the force, as they part")

    memory_size = 1
    exponent = 3

    def press(self, context):
        return Call(cubic_force, self.stiffness, self.gain)


def test_any_law_gets_the_restitution_that_is_asked_for():
    model = meeting(SoftSpheres(Cubic(1e5), eps_n=0.4), 0.01, 0.01)
    model.run(9)
    assert parting(model) == pytest.approx(0.004, rel=0.005)


def test_a_law_takes_quantities_and_is_resumed_by_name(tmp_path):
    def run(law, name):
        sim = free_space(0.01)
        sim.units = "cm", "s", "g"
        sim.add(m=1, r=1)
        sim.add(m=1, r=1, x=2.001, vx=-0.01)
        ringplug.attach(sim, SoftSpheres(law)).run(0.5, output=tmp_path / name)
        return sim

    unbroken = run(Cubic("1e6 kg/(m2 s2)"), "own")
    unbroken.steps(500)
    with pytest.raises(ringplug.StorageError, match=r"resume\(folder, Cubic\)"):
        ringplug.resume(tmp_path / "own")
    resumed = ringplug.resume(tmp_path / "own", Cubic)
    resumed.sim.steps(500)
    assert resumed.plugins[0].law.stiffness == pytest.approx(1e5)
    np.testing.assert_array_equal(state(resumed.sim), state(unbroken))
    run(HertzLaw(100), "installed")
    assert ringplug.resume(tmp_path / "installed").plugins[0].law == HertzLaw(100)
    with pytest.raises(ringplug.SetupError, match="part of another plugin"):
        ringplug.attach(crowd(), Cubic(1))


def test_a_law_that_makes_energy_fails_the_kit_and_is_warned_of():
    suite = type(
        "Suite", (LawConformance,), {"law": lambda _: Cubic(1e5, gain=0.5), "steps": 600}
    )()
    for check, message in (
        (suite.test_no_path_gets_more_work_out_than_it_has_put_in, "Cubic makes energy"),
        (suite.test_an_impact_makes_no_energy_and_its_books_add_up, "has raised the energy"),
    ):
        with (
            pytest.warns(UserWarning, match="have made an energy"),
            pytest.raises(AssertionError, match=message),
        ):
            check()


def test_overlaps_between_records_are_recorded():
    data = meeting(SoftSpheres(contact_time=1, eps_n=1), 0.1, 0.01).run(4, 2)
    np.testing.assert_allclose(data.peak_overlap, [0, 0.1 / np.pi, 0], rtol=0.01)
    np.testing.assert_allclose(data.recent_overlap, [0, 0.2 / np.pi**2, 0], rtol=0.02)
    sim = free_space(1, {"m": 1, "r": 1}, {"m": 1, "r": 1, "x": 2.07, "vx": -0.1})
    sim.collision = "direct"
    data = ringplug.attach(sim, HardSpheres()).run(4, 2)
    for name in ("peak_overlap", "recent_overlap"):
        np.testing.assert_allclose(data[name], [0, 0.03, 0])


def test_a_step_is_chosen_for_a_real_material():
    sim = free_space(1, {"m": 1, "r": 1}, {"m": 1, "r": 1, "x": 2.00001, "vx": -1.1 * STICKING})
    given = {"young": YOUNG, "surface_energy": GAMMA, "eps_n": 1}
    spheres, sim.dt = soft_spheres_for(sim, STICKING, law="jkr", **given)
    model = ringplug.attach(sim, spheres)
    model.run(3)
    assert spheres == JKR
    assert (1.21 - (parting(model) / STICKING) ** 2) ** 0.5 == pytest.approx(1, rel=0.02)


@ringplug.jit
def viscous_force(touch, memory, viscosity, declared):
    force = touch.overlap + viscosity * touch.approach
    return spring(touch, force, touch.overlap**2 / 2, 1.0, viscosity * declared)


class Viscous(ContactLaw):
    declared: float = parameter(help="the share of its viscosity that it owns up to")

    def press(self, context):
        return Call(viscous_force, 150.0, self.declared)


def test_a_viscosity_that_the_step_cannot_bear_is_refused_or_noticed():
    with pytest.raises(ringplug.SetupError, match="too long for the stiffness"):
        meeting(SoftSpheres(Viscous(1), eps_n=1), 0.01, 0.01).run(1)
    with pytest.warns(UserWarning, match="have made an energy"):
        meeting(SoftSpheres(Viscous(0), eps_n=1), 0.01, 0.01).run(1)

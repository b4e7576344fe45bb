"""The rules by themselves, with no integration."""

import itertools
from collections import Counter

import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import BeaugeAarseth, LeinhardtStewart, Merge, StokesDrag
from ringplug_fragmentation import Result
from tests.plugins.physics.fragmentation.support import DENSITY, escape_speed, radius_of
from tests.support import state

LIGHTEST = 1e13
RULES = {
    "merge": Merge(),
    "beauge": BeaugeAarseth(LIGHTEST, star_absorbs=False),
    "leinhardt": LeinhardtStewart(LIGHTEST, star_absorbs=False),
}


def touching(target, projectile, speed, b, turn=(0.0, 0.0, 0.0)):
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    touch = (radius_of(target) + radius_of(projectile)) * (1 - 1e-9)
    sim.add(m=target, r=radius_of(target), x=touch, vy=0.3 * speed)
    sim.add(
        m=projectile, r=radius_of(projectile), x=touch * (1 + np.sqrt(1 - b * b)), y=touch * b,
        vx=-speed, vy=0.3 * speed,
    )  # fmt: skip
    sim.rotate(rebound.Rotation.orbit(*turn))
    sim.integrator, sim.collision, sim.dt = "none", "direct", 1.0
    return sim


def collided(sim, *plugins):
    model = ringplug.attach(sim, *plugins)
    return model, model.run(1)


def totals(sim):
    """Energy counts the binding of each body, as a uniform sphere."""
    m, r, (x, v) = particle_view(sim).m, particle_view(sim).r, np.hsplit(state(sim), 2)
    kinetic = m @ ((v - m @ v / m.sum()) ** 2).sum(axis=1) / 2
    pairs = itertools.combinations(range(sim.N), 2)
    binding = (
        sum(m[i] * m[j] / np.linalg.norm(x[i] - x[j]) for i, j in pairs) + 0.6 * (m * m / r).sum()
    )
    return m.sum(), m @ x / m.sum(), m @ v / m.sum(), kinetic, sim.G * binding


def assert_lawful(rule, target, projectile, speed, b, turn):
    sim = touching(target, projectile, speed, b, turn)
    mass, centre, drift, kinetic, binding = totals(sim)
    _, data = collided(sim, rule)
    after, particles = totals(sim), particle_view(sim)
    assert after[0] == pytest.approx(mass, rel=1e-12)
    assert np.linalg.norm(after[1] - centre) <= 1e-12 * np.linalg.norm(centre)
    assert np.linalg.norm(after[2] - drift) <= 1e-12 * speed
    assert after[3] <= kinetic * (1 + 1e-12)
    assert after[3] - after[4] <= kinetic - binding + 1e-12 * (kinetic + binding)
    assert particles.m.min() >= LIGHTEST * (1 - 1e-12)
    for i, j in itertools.combinations(range(sim.N), 2):
        assert (
            np.linalg.norm(state(sim)[i, :3] - state(sim)[j, :3]) >= particles.r[i] + particles.r[j]
        )
    return str(data.collision_outcome.values[0])


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=100)
@given(
    powers_of_ten(13, 24), powers_of_ten(13, 24), powers_of_ten(-0.5, 2.5), st.floats(0, 0.999),
    st.tuples(*3 * [st.floats(0, 6)]),
)  # fmt: skip
def test_every_outcome_is_lawful(rule, target, projectile, escapes, b, turn):
    speed = escapes * escape_speed(target, projectile)
    assert_lawful(RULES[rule], target, projectile, speed, b, turn)


def test_so_is_a_sample_that_has_every_kind():
    random, kinds = np.random.default_rng(0), Counter()
    for rule in 100 * [RULES["beauge"], RULES["leinhardt"]]:
        target = 10 ** random.uniform(15, 18.5)
        projectile = target * 10 ** random.uniform(-2, 0)
        speed = escape_speed(target, projectile) * 10 ** random.uniform(-0.2, 1.7)
        kinds[
            assert_lawful(
                rule, target, projectile, speed, random.uniform(), random.uniform(0, 6, 3)
            )
        ] += 1
    kinds[assert_lawful(RULES["beauge"], 1e16, 8e15, 65, 0.1, (1, 2, 3))] += 1  # a narrow regime
    grazing = 1.2 * escape_speed(1e16, 1e16)
    kinds[assert_lawful(RULES["leinhardt"], 1e16, 1e16, grazing, 0.6, (1, 2, 3))] += 1
    assert set(kinds) == {each.name.lower() for each in Result}


def disrupted(severity, ratio=1.0, lightest=LIGHTEST, **options):
    """After a head-on impact: the shares of the mass from the heaviest, and the unresolved one."""
    target, G = 1e21, touching(1, 1, 1, 0).G
    total = target * (1 + ratio)
    threshold = 1.9 * 0.8 * np.pi * 1000 * G * (3 * total / (4000 * np.pi)) ** (2 / 3)
    threshold *= ((1 + ratio) ** 2 / (4 * ratio)) ** (2 / (3 * 0.37) - 1)
    speed = np.sqrt(2 * severity * threshold * (1 + ratio) ** 2 / ratio)
    sim = touching(target, ratio * target, speed, 0)
    _, data = collided(sim, LeinhardtStewart(lightest, star_absorbs=False, **options))
    shares = np.sort(particle_view(sim).m)[::-1] / total
    assert shares.sum() == pytest.approx(1, rel=1e-12)
    assert float(data.collision_target_after[0]) / total == shares[0]
    return shares, float(data.collision_unresolved_mass[0]) / total


@pytest.mark.parametrize("severity", [0.5, 1.0, 1.7, 4.0, 10.0, 35.0])
@pytest.mark.parametrize("ratio", [1.0, 0.1])
def test_the_heaviest_body_follows_the_universal_law(severity, ratio):
    shares, _ = disrupted(severity, ratio, max_fragments=40 if severity < 5 else 1000)
    share = 1 - severity / 2 if severity < 1.8 else 0.1 * (severity / 1.8) ** -1.5
    assert shares[0] == pytest.approx(share, rel=1e-6)


def test_the_fragments_follow_the_size_distribution_down_to_the_lightest():
    shares, unresolved = disrupted(1.0, lightest=2e18, max_fragments=1000)
    assert shares[1] == pytest.approx(0.5 * (3 - 2.85) / (2 * 2.85), rel=1e-6)
    resolved = shares[1:][shares[1:] > shares[-1]]
    slope = np.polyfit(np.log(resolved) / 3, np.log(np.arange(len(resolved)) + 2), 1)[0]
    assert slope == pytest.approx(-2.85)
    assert 1e-3 <= shares[-1] < resolved[-1] < 1.06e-3
    assert unresolved == pytest.approx(0.5 - resolved.sum())


def test_what_is_too_fine_for_the_fragments_allowed_is_logged():
    shares, unresolved = disrupted(1.0)
    assert (len(shares), unresolved) == (41, pytest.approx(shares[2:].sum()))
    shares, unresolved = disrupted(70)  # even the largest remnant is
    assert (list(shares), unresolved) == (pytest.approx([1 / 41] * 41), pytest.approx(1))
    shares, unresolved = disrupted(0.5, lightest=6e20)
    assert (list(shares), unresolved) == ([1], pytest.approx(0.25))


@given(powers_of_ten(-0.5, 2.5), powers_of_ten(15, 21), st.integers(1, 150))
def test_no_fragment_outweighs_the_remnant_or_breaks_a_limit(severity, lightest, most):
    shares, unresolved = disrupted(severity, lightest=lightest, max_fragments=most)
    assert len(shares) <= most + 1
    assert shares[-1] * 2e21 >= lightest * (1 - 1e-12)
    assert 0 <= unresolved <= 1 + 1e-12


def test_hundreds_of_fragments_are_lawful_too():
    rule = LeinhardtStewart(LIGHTEST, max_fragments=200, star_absorbs=False)
    assert assert_lawful(rule, 1e20, 8e19, 3000, 0.2, (1, 2, 3)) == "supercatastrophic"


def test_two_that_graze_merge_up_to_the_speed_of_kokubo_and_genda():
    critical = (1.86 * 0.4**2.5 + 1.08) * escape_speed(1e21, 1e21)  # for equal masses at b = 0.6
    kinds = [
        assert_lawful(RULES["leinhardt"], 1e21, 1e21, each * critical, 0.6, (0, 0, 0))
        for each in (0.7, 0.99, 1.01)
    ]
    assert kinds == ["merge", "graze_and_merge", "hit_and_run"]


def test_the_papers_rule_shatters_where_the_energy_passes_the_strength():
    mass = 1e16
    critical = np.sqrt(4 * 3e6 / DENSITY)  # m v² / 4 = S m / ρ
    kinds = [
        collided(touching(mass, mass, speed, 0), RULES["beauge"])[1].collision_outcome[0]
        for speed in (escape_speed(mass, mass) / 0.71, 54.0, 0.99 * critical, 1.01 * critical)
    ]
    assert kinds == ["merge", "rebound", "crater", "shatter"]


def test_the_papers_fragments_have_the_stated_shares():
    target, projectile, speed = 1e22, 1e18, 1500.0
    strength = (
        0.8 * (projectile * target / (target + projectile) * speed**2 / 2) / (target / DENSITY)
    )
    sim = touching(target, projectile, speed * 2, 0)
    collided(sim, BeaugeAarseth(LIGHTEST, strength=4 * strength, star_absorbs=False))
    beta = 2 * 0.8**1.24
    escaping = (
        0.3 * projectile * (200 * speed) ** 2 * (100 * escape_speed(target, projectile)) ** -2.25
    )
    expected = escaping * np.array([beta / 4, 1 / 4, (3 - beta) / 8, (3 - beta) / 8])
    np.testing.assert_allclose(particle_view(sim).m[1:5], expected, rtol=1e-3)


@pytest.mark.parametrize("rule", RULES)
def test_products_have_new_ids_and_drag_radii_in_proportion(rule):
    sim = touching(8e20, 1e20, 3000, 0.1)
    model = ringplug.attach(sim, RULES[rule], StokesDrag(radius=1.0, gas_constant=1e-30))
    model.fields["drag_radius"][:] = 2.0, 1.0
    data = model.run(1)
    np.testing.assert_allclose(model.fields["drag_radius"], np.cbrt(particle_view(sim).m / 1e20))
    assert sorted(model.fields["id"]) == [0, *range(2, 2 + int(data.collision_fragments[0]))]
    assert data.collision_first_fragment[0] == (-1 if rule == "merge" else 2)


@pytest.mark.parametrize(("ratio", "escapes", "b"), [(1, 2, 0.7), (1, 3, 0.7), (0.1, 2, 0.8)])
def test_the_fragments_of_a_hit_and_run_do_not_fly_into_the_target(ratio, escapes, b):
    sim = touching(1e21, ratio * 1e21, escapes * escape_speed(1e21, ratio * 1e21), b)
    model, data = collided(sim, RULES["leinhardt"])
    assert (data.collision_outcome[0], sim.N > 10) == ("hit_and_run", True)
    crossing = radius_of(1e21) / escape_speed(1e21, 1e21)
    sim.integrator, sim.collision, sim.dt = "leapfrog", "line", crossing / 50
    later = model.run(sim.t + 3 * crossing)
    assert later.sizes["collision"] == 0

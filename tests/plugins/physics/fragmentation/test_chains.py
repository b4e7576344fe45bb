"""Rules in a chain, the angular momentum of their outcomes, and the log of events."""

import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import (
    BeaugeAarseth,
    CellSearch,
    CustomOutcome,
    EventLog,
    HardSpheres,
    Hybrid,
    LeinhardtStewart,
    Merge,
    RemoveDistant,
    RotatingBody,
    SheetStatistics,
)
from ringplug_collisions.spheres import SPIN
from ringplug_fragmentation import PASS, Result
from ringplug_sheet import add_sheet
from tests.plugins.physics.collisions.soft import crowd, free_space
from tests.plugins.physics.fragmentation.support import escape_speed
from tests.plugins.physics.fragmentation.test_outcomes import LIGHTEST, powers_of_ten, touching
from tests.support import state

SEARCHES = ["direct", "tree", "line", "linetree", "cells", "swept"]


def searched(sim, search, *rules):
    if search in ("cells", "swept"):
        return ringplug.attach(sim, CellSearch(swept=search == "swept"), *rules)
    sim.root_size, sim.collision = sim.root_size if sim.root_size > 0 else 100, search
    return ringplug.attach(sim, *rules)


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("across_a_wall", [False, True])
@pytest.mark.parametrize(("speed", "left"), [(0.009, 1), (0.011, 2)])
def test_slow_spheres_stick_and_fast_ones_bounce(search, across_a_wall, speed, left):
    x = (4.0, -3.99) if across_a_wall else (-1.0, 1.01)
    sim = free_space(0.1, {"m": 1, "r": 1, "x": x[0], "vx": speed}, {"m": 1, "r": 1, "x": x[1]})
    sim.root_size, sim.boundary, sim.N_ghost_x = 10, "periodic", 1
    data = searched(sim, search, Merge(slower_than=0.01), HardSpheres(0.5)).run(3)
    assert (sim.N, data.sizes["collision"], data.impacts[-1]) == (left, 2 - left, left - 1)
    np.testing.assert_allclose(state(sim)[:, 3] / speed, [0.5] if left == 1 else [0.25, 0.75])
    lost = speed**2 / 4 * (1 if left == 1 else 0.75)
    assert data.dissipated[-1] == pytest.approx(lost)


def in_a_tide(space, apart, velocity):
    """Two spheres that touch, with a mutual Hill radius and an Ω of 1."""
    sim, centre, distance = rebound.Simulation(), np.zeros(3), np.linalg.norm(apart)
    sim.integrator, sim.dt, drift, frame = "leapfrog", 1e-9, np.zeros(3), np.zeros(3)
    if space == "frame":
        sim.integrator, sim.OMEGA = "sei", 1.0
    elif space == "body":
        sim.add(m=1e18)
        centre, drift, frame = np.array([1e6, 0, 0]), np.array([0, 1e6, 0]), np.array([0, 0, 1])
    for side in (-0.5, 0.5):
        x, y, z = centre + side * apart
        vx, vy, vz = drift + side * (velocity + np.cross(frame, apart))
        sim.add(m=1.5, r=0.5001 * distance, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    return sim


@pytest.mark.parametrize("space", ["frame", "body", "open"])
@settings(max_examples=60)
@given(st.floats(0.3, 1.3), st.floats(0, 6), st.integers(0, 999))
def test_only_those_merge_that_jacobis_criterion_binds_after_their_bounce(space, r, speed, seed):
    normal, along = np.random.default_rng(seed).normal(size=(2, 3))
    normal /= np.linalg.norm(normal)
    sliding = 0.3 * np.cross(normal, along)
    sim = in_a_tide(space, r * normal, sliding - (speed + 0.01) * normal)
    count, (x, _, z) = sim.N, r * normal
    ringplug.attach(sim, CellSearch(), HardSpheres(0.1), Merge(if_bound=True))
    sim.steps(1)
    energy = ((0.1 * (speed + 0.01)) ** 2 + sliding @ sliding) / 2 - 3 / r
    bound = energy < 0 if space == "open" else energy - 1.5 * x * x + z * z / 2 + 4.5 < 0 and r < 1
    assert count - sim.N == bound


@pytest.mark.parametrize(
    "rules",
    [
        (Merge(), HardSpheres()),
        (HardSpheres(), HardSpheres(0.1)),
        (HardSpheres(), BeaugeAarseth(1, faster_than=1)),
        (LeinhardtStewart(1), HardSpheres()),
    ],
)
def test_a_rule_that_would_never_act_is_refused(rules):
    with pytest.raises(ringplug.SetupError, match="would never get a contact"):
        ringplug.attach(touching(1, 1, 1, 0), *rules)


def test_binding_needs_gravity():
    with pytest.raises(ringplug.SetupError, match="do not pull on each other"):
        ringplug.attach(crowd(), CellSearch(), Merge(if_bound=True))


@pytest.mark.parametrize(
    ("speed", "outcomes", "bounces"), [(5, ["merge"], 0), (50, [], 1), (500, ["shatter"], 0)]
)
def test_three_rules_share_the_speeds_and_one_log(speed, outcomes, bounces):
    breaking = BeaugeAarseth(LIGHTEST, star_absorbs=False, faster_than="100 m/s")
    rules = Merge(slower_than="10 m/s"), breaking, HardSpheres()
    data = ringplug.attach(touching(1e16, 1e16, speed, 0.2), *rules).run(1)
    assert (data.collision_outcome.values.tolist(), data.impacts[-1]) == (outcomes, bounces)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_rule_of_ones_own_is_told_where_and_how_and_may_pass(compiled):
    def only_when_oblique(impact, masses):
        if impact.angle < 0.5 or impact.place[0] < 0:
            return PASS
        masses[0] = impact.target_mass + impact.projectile_mass
        return Result.MERGE, 0.0

    rule = CustomOutcome(ringplug.jit(only_when_oblique) if compiled else only_when_oblique)
    for b, left in ((0.4, 2), (0.6, 1)):
        sim = touching(1e16, 8e15, 50, b)
        radii = particle_view(sim).r.copy()
        data = ringplug.attach(sim, rule, HardSpheres()).run(1)
        assert left == sim.N
    found = [data[f"collision_{x}"].item() for x in ("angle", "normal_speed", "projectile_radius")]
    assert found == pytest.approx([np.arcsin(0.6), 40, radii[1]])
    assert (data.collision_x[0], data.collision_vx[0]) == pytest.approx(state(sim)[0, [0, 3]])


def momenta_and_energy(model):
    particles, motion = particle_view(model.sim), state(model.sim)
    m, inertia = particles.m, 0.4 * particles.m * particles.r**2
    spin = model.fields.get("spin", np.zeros((len(m), 3)))
    turning = m @ np.cross(motion[:, :3], motion[:, 3:]) + inertia @ spin
    return m @ motion[:, 3:], turning, (m @ motion[:, 3:] ** 2 + inertia @ spin**2).sum() / 2


@pytest.mark.parametrize("has_spin", [True, False])
@pytest.mark.parametrize("kind", [BeaugeAarseth, LeinhardtStewart])
@given(powers_of_ten(15, 19), powers_of_ten(-2, 0), powers_of_ten(-0.3, 1.7), st.floats(0, 0.99))
def test_every_outcome_keeps_angular_momentum(has_spin, kind, target, ratio, escapes, b):
    speed = escapes * escape_speed(target, ratio * target)
    sim = touching(target, ratio * target, speed, b, (1, 2, 3))
    model, radius = ringplug.attach(sim, kind(LIGHTEST, star_absorbs=False)), sim.particles[0].r
    if has_spin:
        model.fields.add(SPIN)[:] = np.array([[0.1, 0, 0.2], [0, -0.3, 0]]) * speed / radius
    _, before, energy = momenta_and_energy(model)
    data = model.run(1)
    booked = np.array([data[f"collision_l{axis}"].item() for axis in "xyz"])
    _, after, energy_after = momenta_and_energy(model)
    np.testing.assert_allclose(after + booked, before, rtol=0, atol=1e-11 * target * speed * radius)
    assert not (has_spin and booked.any())
    assert sim.N == 1 or energy_after <= energy * (1 + 1e-12)


@settings(max_examples=20)
@given(
    st.integers(0, 999), st.sampled_from([0.02, 0.05]), st.sampled_from([1.0, 0.3]), st.booleans()
)
def test_a_crowd_that_sticks_keeps_its_momenta_and_gains_no_energy(seed, slow, eps_t, swept):
    sim = crowd(seed=seed, dt=0.1)
    rules = Merge(slower_than=slow), HardSpheres(0.5, eps_t)
    model = ringplug.attach(sim, CellSearch(swept=swept), *rules)
    *momenta, energy = momenta_and_energy(model)
    for _ in range(10):
        sim.steps(60)
        *later, energy_later = momenta_and_energy(model)
        np.testing.assert_allclose(later, momenta, rtol=0, atol=1e-12)
        assert energy_later < energy * (1 + 1e-12)
    assert sim.N < 64


@pytest.mark.parametrize(
    "rules",
    [(Merge(slower_than=2.0), HardSpheres(tolerated_overlap=2)), (Merge(),)],
    ids=["2", "1"],
)
def test_the_sheets_books_balance_under_any_rules(rules):
    """With no tide, the energy of the random motion changes by the stresses' work less the loss."""
    sim = rebound.Simulation()
    add_sheet(sim, 0.3, 0, 400, engine="fast")
    model = ringplug.attach(sim, CellSearch(), *rules, SheetStatistics())
    sim.integrator, particles, speed = "none", particle_view(sim), np.random.default_rng(0).normal
    particles.r[:] *= 1.3
    particles.vx, particles.vz = speed(size=(2, sim.N))

    def random_energy():
        now = particle_view(sim)
        return now.m @ (now.vx**2 + (now.vy + 1.5 * now.x) ** 2 + now.vz**2) / 2

    before = random_energy()
    sim.steps(1)
    totals = model.context(SheetStatistics).contacts.totals
    assert sim.N < 395
    change = 1.5 * totals.transport - totals.dissipated
    assert random_energy() - before == pytest.approx(change, rel=1e-9)


@pytest.mark.parametrize("engine", ["ias15", "mercurius", "Hybrid"])
def test_one_log_has_every_end_and_birth_with_its_cause(engine, tmp_path):
    sim = rebound.Simulation()
    sim.add(m=1, x=7)
    sim.add(m=1e-9, r=1e-3, x=8, vy=1)
    sim.add(m=2e-9, r=1e-3, x=8, y=0.0025, vy=0.99)
    sim.add(x=7, y=2.95, vy=0.3)
    sim.dt, plugins = 0.01, [Merge(), RemoveDistant(3)]
    if engine == "Hybrid":
        plugins.append(Hybrid())
    else:
        sim.integrator, sim.collision = engine, "direct"
    ringplug.attach(sim, *plugins).run(0.3, 0.01, tmp_path)
    model = ringplug.resume(tmp_path)
    model.sim.add(x=9, vy=0.7)
    data = model.run(0.4)
    assert list(
        zip(
            *(data[f"event_{x}"].values.tolist() for x in ("kind", "cause", "id", "partner")),
            strict=True,
        )
    ) == [
        ("end", "impact", 1, 2),
        ("end", "distance", 3, -1),
        ("birth", "script", 4, -1),
    ]
    np.testing.assert_allclose(np.hypot(data.event_x, data.event_y), [1, 3, 2], atol=0.005)
    np.testing.assert_allclose(data.event_time, [0.055, 0.175, 0.3], atol=0.011)
    np.testing.assert_allclose(data.event_vy, [1, 0.28, 0.7], atol=0.01)


def test_it_has_fragments_hits_on_a_surface_and_rebounds_own_removals():
    data = ringplug.attach(touching(1e16, 1e16, 500, 0.2), BeaugeAarseth(LIGHTEST)).run(1)
    born = data.event_id[data.event_kind == "birth"]
    assert born.values.tolist() == list(range(2, 2 + data.collision_fragments.item()))
    assert set(data.event_cause.values) == {"impact"}
    sim = free_space(0.01, {"m": 1}, {"x": 1.2}, {"y": 4.9, "vy": 1})
    sim.gravity, sim.root_size, sim.boundary = "basic", 10, "open"
    data = ringplug.attach(sim, RotatingBody((1, 1, 1), 9), EventLog()).run(1)
    assert data.event_cause.values.tolist() == ["boundary", "surface"]
    assert data.particle_count.values.tolist() == [3, 1]


@pytest.mark.parametrize("boundary", ["none", "periodic"])
def test_the_particles_that_were_there_at_attach_are_not_births(boundary):
    sim = free_space(0.01, {"m": 1}, {"m": 1, "x": 2})
    sim.root_size, sim.boundary = 10, boundary
    model = ringplug.attach(sim, EventLog())
    sim.add(x=-2)
    assert model.run(0.1).event_id.values.tolist() == [2]

import numpy as np
import pytest

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import BeaugeAarseth, CustomOutcome, LeinhardtStewart, Merge
from ringplug_fragmentation import Result
from tests.plugins.physics.fragmentation.support import AU, ENGINES, aim, under, with_a_target

BEAUGE, LEINHARDT = BeaugeAarseth(1e13), LeinhardtStewart(1e14, max_fragments=6)
# Outcome, rule, the projectile's mass, speed and impact parameter. The escape speed is 11 m/s.
REGIMES = [
    ("merge", Merge(), 1e16, 100, 0.3),
    ("merge", BEAUGE, 1e16, 13, 0),
    ("rebound", BEAUGE, 1e16, 40, 0.2),
    ("crater", BEAUGE, 8e15, 65, 0),
    ("shatter", BEAUGE, 1e16, 200, 0.3),
    ("merge", LEINHARDT, 1e16, 9, 0),
    ("accrete", LEINHARDT, 3e15, 14, 0),
    ("graze_and_merge", LEINHARDT, 1e16, 13, 0.6),
    ("hit_and_run", LEINHARDT, 1e16, 25, 0.7),
    ("erode", LEINHARDT, 3e15, 30, 0),
    ("supercatastrophic", LEINHARDT, 1e16, 200, 0),
]


def mass_and_momentum(sim):
    particles = particle_view(sim)
    return particles.m[1:].sum(), particles.m @ particles.vy


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("outcome", "rule", "mass", "speed", "b"), REGIMES, ids=lambda x: str(x)[:16]
)
def test_each_regime_is_reached(engine, outcome, rule, mass, speed, b):
    sim = with_a_target(1e16)
    aim(sim, mass, speed, b)
    before, step = mass_and_momentum(sim), sim.dt
    # REBOUND looks for overlaps after each substep only, so those must be short.
    sim.dt = step if engine == "Hybrid" else step / 10
    model = under(engine, sim, rule)
    data = model.run(3 * step, every=None if engine == "Hybrid" else step / 10, record=())
    first = data.isel(collision=0)
    assert first.collision_outcome == outcome
    assert {int(first.collision_target), int(first.collision_projectile)} == {1, 2}
    assert first.collision_speed == pytest.approx(speed, rel=0.15)
    assert first.collision_x == pytest.approx(AU, rel=1e-4)
    assert 0 < first.collision_time < step
    # IAS15 loses 3e-9 in the step after a merger, under REBOUND's own "merge" too.
    assert mass_and_momentum(sim) == pytest.approx(before, rel=1e-8 if engine == "ias15" else 1e-9)
    assert len(set(model.fields["id"])) == sim.N


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rule", [Merge(), BEAUGE, LEINHARDT], ids=lambda rule: rule.title)
def test_three_bodies_meet_in_one_step(engine, rule):
    sim = with_a_target(1e16)
    for side in (1, -1):
        aim(sim, 4e15, 9, side=side, gap=0.1)
    before, step = mass_and_momentum(sim), sim.dt / 3
    sim.dt = step
    data = under(engine, sim, rule).run(step)
    assert list(data.collision_outcome) == ["merge", "merge"]
    assert sim.N == 2
    assert mass_and_momentum(sim) == pytest.approx(before, rel=1e-9)


def test_the_hybrid_steps_over_no_collision():
    """The pair passes in a ten-thousandth of a step."""
    sim = with_a_target(1e16)
    aim(sim, 1e16, 2e4, b=0.9, gap=20)
    sim.dt *= 1e4
    assert under("Hybrid", sim, Merge()).run(sim.dt).sizes["collision"] == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cascade_ends_cleanly_with_the_run_saved(engine, tmp_path):
    sim = with_a_target(1e16)
    aim(sim, 1e16, 200, gap=0.1)
    step = sim.dt = sim.dt / 5
    under(engine, sim, LeinhardtStewart(1e13, max_particles=10)).run(
        100 * step, output=tmp_path / "run"
    )
    stored = ringplug.load(tmp_path / "run")
    assert stored.attrs["stopped"] == "too many particles"
    assert stored.time[-1] < 10 * step
    assert (
        ringplug.resume(tmp_path / "run").sim.N == sim.N == 2 + stored.collision_fragments[0] > 10
    )


def halve(impact, masses):
    masses[0], masses[2:4] = impact.target_mass, impact.projectile_mass / 2
    return Result.SHATTER, 0.5


@pytest.mark.parametrize("engine", ["trace", "Hybrid"])
@pytest.mark.parametrize("function", [halve, ringplug.jit(halve)], ids=["python", "compiled"])
def test_a_rule_of_ones_own(engine, function):
    sim = with_a_target(1e16)
    aim(sim, 4e15, 100, gap=0.1)
    sim.dt /= 5
    under(engine, sim, CustomOutcome(function)).run(sim.dt)
    assert list(particle_view(sim).m[1:]) == [1e16, 2e15, 2e15]


def test_a_rule_that_loses_mass_is_refused_before_it_acts():
    sim = with_a_target(1e16)
    aim(sim, 4e15, 100, gap=0.1)
    sim.dt /= 5
    with pytest.raises(ValueError, match="must add up"):
        under("trace", sim, CustomOutcome(lambda impact, masses: (Result.MERGE, 0.0))).run(sim.dt)
    assert list(particle_view(sim).m[1:]) == [1e16, 4e15]


def test_a_long_log_loses_nothing():
    sim = with_a_target(1e20)
    for k in range(150):
        aim(sim, 1e10, 500, b=np.sin(k), side=(-1) ** k, gap=0.1 + 0.01 * k)
    data = under("Hybrid", sim, Merge()).run(10 * sim.dt)
    assert sorted(data.collision_projectile) == list(range(2, 152))

import sys

import numpy as np
import pytest

import ringplug
from ringplug.bridge import extras
from ringplug.plugins import CustomOutcome, Hybrid, Merge, ReboundxEffect
from ringplug_fragmentation import Result
from tests.support import state, two_bodies


def test_an_operator_acts_at_its_rate():
    sim = two_bodies()
    ringplug.attach(sim, ReboundxEffect("modify_mass", particles={0: {"tau_mass": -1e3}}))
    sim.integrate(100)
    assert sim.particles[0].m == pytest.approx(np.exp(-0.1), rel=1e-5)


def test_parameters_that_change_or_are_set_later_are_checkpointed(tmp_path):
    def start():
        sim = two_bodies()
        sim.rand_seed = 1
        model = ringplug.attach(
            sim, ReboundxEffect("stochastic_forces", particles={1: {"kappa": 1e-3}})
        )
        sim.add(a=2)
        sim.particles[2].params["kappa"] = 2e-3
        return model

    start().run(5, every=5, output=tmp_path)
    assert ringplug.resume(tmp_path).run(10).identical(start().run(10, every=5))


@pytest.mark.filterwarnings("ignore:tides_spin was updated")
def test_spins_evolve_and_are_checkpointed(tmp_path):
    def start():
        sim = two_bodies(m=1e-3, r=0.05, dt=0.05)
        spin = {"k2": 0.5, "tau": 0.01, "I": 1e-6, "Omega": (0.0, 1.0, 5.0)}
        return ringplug.attach(sim, ReboundxEffect("tides_spin", particles={1: spin}))

    unbroken = start()
    unbroken.run(10, every=5)
    start().run(5, every=5, output=tmp_path)
    resumed = ringplug.resume(tmp_path)
    resumed.run(10)
    spins = [list(each.sim.particles[1].params["Omega"]) for each in (resumed, unbroken)]
    assert spins[0] == spins[1] != [0.0, 1.0, 5.0]
    assert (state(resumed.sim) == state(unbroken.sim)).all()


@pytest.mark.parametrize(
    ("effect", "message"),
    [
        (ReboundxEffect("relativity", {"c": 1.0}), "no force or operator 'relativity'"),
        (ReboundxEffect("gr", {"speed": 1.0}), "'speed' cannot be set"),
        (ReboundxEffect("gr", {"c": "fast"}), "wrong type for 'c'"),
        (ReboundxEffect("gr"), "has no parameters"),
        (ReboundxEffect("gr", particles={5: {"beta": 0.1}}), "no particle 5"),
    ],
)
def test_a_mistake_is_named(effect, message):
    with pytest.raises(ringplug.RingplugError, match=message):
        ringplug.attach(two_bodies(), effect)


def test_a_broken_reboundx_is_reported_with_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "reboundx", None)
    extras._usable_reboundx.cache_clear()
    with pytest.raises(ringplug.SetupError, match="--no-build-isolation reboundx"):
        ringplug.attach(two_bodies(), ReboundxEffect("gr", {"c": 100.0}))


def spinning(integrator, search):
    sim = two_bodies(integrator, dt=0.002, m=2e-3, r=5e-3, e=0)
    sim.add(m=1e-3, r=5e-3, a=1.005, f=0.05)
    sim.add(m=1e-3, r=5e-3, a=3)
    sim.collision = search
    return sim


def spin(rate):
    return {"k2": 0.01, "tau": 1e-6, "I": 1e-8, "Omega": (0.0, 0.0, rate)}


@pytest.mark.filterwarnings("ignore:tides_spin was updated")
@pytest.mark.parametrize("integrator", ["ias15", "bs", "whfast", "mercurius", "trace", "Hybrid"])
def test_spins_stay_with_their_bodies_through_a_merger_and_a_removal(integrator):
    hybrid = [Hybrid()] * (integrator == "Hybrid")
    sim = spinning(*("ias15", "none") if hybrid else (integrator, "direct"))
    effect = ReboundxEffect("tides_spin", particles={1: spin(5.0), 2: spin(6.0), 3: spin(7.0)})
    model = ringplug.attach(sim, effect, Merge(), *hybrid)
    model.run(1)
    assert [round(p.params["Omega"][2], 1) for p in sim.particles[1:]] == [5, 7]
    sim.remove(1)
    model.run(1.1)
    assert sim.particles[1].params["Omega"][2] == pytest.approx(7)


@pytest.mark.filterwarnings("ignore:tides_spin was updated")
def test_one_spin_too_many_is_an_error_and_not_the_end_of_the_process():
    sim = spinning("ias15", "none")
    model = ringplug.attach(sim, ReboundxEffect("tides_spin", particles={1: spin(5.0)}))
    for name, value in spin(6.0).items():
        sim.particles[3].params[name] = value
    with pytest.raises(ringplug.SetupError, match="initialize_spin_ode"):
        model.run(1)


def test_fragments_have_the_parameters_of_the_body_that_broke():
    def chip(impact, masses):
        masses[:4] = impact.target_mass, 0, impact.projectile_mass / 2, impact.projectile_mass / 2
        return Result.SHATTER, 0.5

    sim = two_bodies("ias15", m=2e-9, r=1e-3, e=0)
    sim.add(m=1e-9, r=1e-3, x=1.01, vx=-0.5, vy=1)
    sim.collision = "line"
    grains = {1: {"beta": 0.001}, 2: {"beta": 0.002}}
    effect = ReboundxEffect("radiation_forces", {"c": 1e4}, grains)
    ringplug.attach(sim, effect, CustomOutcome(chip)).run(0.03, every=0.005)
    assert [p.params["beta"] for p in sim.particles[1:]] == [0.001, 0.002, 0.002]

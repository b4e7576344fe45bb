import sys

import astropy.units as u
import numpy as np
import pytest
import rebound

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


def named_planets():
    sim = rebound.Simulation()
    sim.units = "au", "yr", "msun"
    sim.add(m=1)
    sim.add(a=1, name="inner")
    sim.add(a=2, name="outer")
    return sim


def test_it_takes_quantities_and_names_and_resumes(tmp_path):
    rates = {"inner": {"tau_a": "-36525 d"}, 2: {"tau_a": -0.2 * u.kyr}}
    model = ringplug.attach(
        named_planets(), ReboundxEffect("modify_orbits_forces", particles=rates)
    )
    model.run(5, every=5, output=tmp_path)
    resumed = ringplug.resume(tmp_path)
    resumed.run(10)
    assert [p.a for p in resumed.sim.particles[1:]] == pytest.approx(
        np.exp([-0.1, -0.05]) * [1, 2], rel=1e-4
    )


def test_units_with_a_temperature_are_converted():
    sim = named_planets()
    inertia = {"inner": {"ye_thermal_inertia": "200 J/(m2 K s(1/2))"}}
    ringplug.attach(sim, ReboundxEffect("yarkovsky_effect", {"ye_lstar": 1 * u.solLum}, inertia))
    wanted = 200 * rebound.units.times_SI["yr"] ** 2.5 / rebound.units.masses_SI["msun"]
    assert sim.particles[1].params["ye_thermal_inertia"] == pytest.approx(wanted, rel=1e-12, abs=0)


def test_a_quantity_of_the_wrong_kind_is_refused():
    with pytest.raises(ringplug.ParameterError, match="c must be in units of length time-1"):
        ringplug.attach(named_planets(), ReboundxEffect("gr", {"c": "3e8 m"}))


def test_a_field_gives_a_parameter_as_particles_come_and_go_and_it_changes(tmp_path):
    model = ringplug.attach(sim := named_planets(), ReboundxEffect("modify_orbits_forces"))
    ringplug.add_particles(sim, {"a": [3.0, 4.0], "tau_a": [-100, 100] * u.yr}, primary=0)
    model.run(5, every=5, output=tmp_path)
    model = ringplug.resume(tmp_path)
    model.sim.remove(1)
    model.run(10)
    model.fields["tau_a"][1] = 50
    model.run(20)
    assert [p.a for p in model.sim.particles[1:]] == pytest.approx(
        np.exp([0.2, -0.2, 0.2]) * [2, 3, 4], rel=5e-3
    )


@pytest.mark.parametrize(
    "effect",
    [
        ReboundxEffect("modify_orbits_forces", {"tau_a": -1e3}),
        ReboundxEffect("modify_orbits_direct"),
        ReboundxEffect("radiation_forces", {"c": 1e4, "beta": 0.1}),
        ReboundxEffect("yarkovsky_effect", {"ye_c": 1e4, "ye_lstar": 1}, {1: {"ye_albedo": 0.1}}),
    ],
    ids=lambda each: each.effect,
)
def test_an_effect_that_no_particle_feels_warns(effect):
    with pytest.warns(RuntimeWarning, match="changed no particle"):
        ringplug.attach(named_planets(), effect).run(1)

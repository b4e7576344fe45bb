"""Beside the user's callbacks, REBOUNDx, and each of REBOUND's integrators."""

import gc
import itertools
import warnings
from collections import Counter

import numpy as np
import pytest
import rebound
import reboundx

import ringplug
from ringplug.plugins import Epicyclic, Oblateness, ReboundxEffect
from tests.support import Drag, Stir, state, two_bodies

CALLBACKS = ("heartbeat", "additional_forces", "post_timestep_modifications")
LIGHT_SPEED, J2, RADIUS = 300.0, 2e-3, 0.1


def add_gr(sim):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "REBOUNDx")
        extras = reboundx.Extras(sim)
        gr = extras.load_force("gr")
        extras.add_force(gr)
    gr.params["c"] = LIGHT_SPEED


def set_counters(sim, names, counts):
    for name in names:
        setattr(sim, name, lambda _, name=name: counts.update([name]))


@pytest.mark.parametrize(
    "order", list(itertools.permutations([*CALLBACKS, "attach", "integrator"]))
)
def test_callbacks_and_plugins_all_act_in_whichever_order_they_are_set(order):
    reference = ringplug.attach(two_bodies("leapfrog"), Drag(), Stir()).sim
    reference.steps(5)
    sim, counts = two_bodies(), Counter()
    for action in order:
        if action == "attach":
            ringplug.attach(sim, Drag(), Stir())
        elif action == "integrator":
            sim.integrator = "leapfrog"
        else:
            set_counters(sim, [action], counts)
    sim.steps(5)
    assert counts == dict(zip(CALLBACKS, (6, 5, 5), strict=True))
    assert (state(sim) == state(reference)).all()


def test_a_later_callback_replaces_the_users_earlier_one_and_survives_detach():
    sim, first, second = two_bodies(), Counter(), Counter()
    set_counters(sim, CALLBACKS, first)
    model = ringplug.attach(sim, Drag(), Stir())
    set_counters(sim, CALLBACKS, second)
    sim.steps(1)
    model.detach()
    sim.steps(1)
    assert not first
    assert second == dict(zip(CALLBACKS, (4, 2, 2), strict=True))


@pytest.mark.parametrize("when", ["before", "after", "as a plugin"])
def test_precession_is_the_sum_of_gr_and_j2(when):
    e, orbits = 0.2, 100
    sim = two_bodies("ias15", e=e)
    if when == "before":
        add_gr(sim)
    gr = [ReboundxEffect("gr", {"c": LIGHT_SPEED})] if when == "as a plugin" else []
    ringplug.attach(sim, Oblateness(j2=J2, radius=RADIUS), *gr)
    if when == "after":
        add_gr(sim)
    sim.integrate(2 * np.pi * orbits)
    rate = 3 / (LIGHT_SPEED**2 * (1 - e**2)) + 1.5 * J2 * RADIUS**2 / (1 - e**2) ** 2
    assert sim.particles[1].pomega == pytest.approx(rate * sim.t, rel=5e-3)


def test_a_simulation_with_reboundx_and_a_model_is_freed_safely():
    for before in (True, False):
        sim = two_bodies("ias15")
        if before:
            add_gr(sim)
        model = ringplug.attach(sim, Drag())
        if not before:
            add_gr(sim)
        sim.add(a=2)
        sim.add(a=3)
        sim.particles[2].params["beta"] = sim.particles[3].params["beta"] = 0.1
        assert model.fields["id"].tolist() == [0, 1, 2, 3]
        sim.remove(2)
        assert model.fields["id"].tolist() == [0, 1, 3]
        del sim, model
        gc.collect()


def planets(integrator):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-2, a=1, e=0.1, inc=0.2)
    sim.add(m=1e-3, a=2.5, e=0.05, inc=0.1, f=2)
    sim.move_to_com()
    sim.integrator, sim.dt = integrator, 1e-3
    return sim


@ringplug.force(compiled=True)
def headwind(particles, t):
    particles.ax[1:] -= 1e-3 * (particles.vx[1:] - particles.vx[0])
    particles.ay[1:] -= 1e-3 * (particles.vy[1:] - particles.vy[0])


def effect_under(integrator, plugin):
    bare, forced = planets(integrator), planets(integrator)
    ringplug.attach(forced, plugin)
    for sim in (bare, forced):
        sim.integrate(20)
    change = state(forced) - state(bare)
    return change[1:] - change[0]


@pytest.mark.parametrize("integrator", ["whfast", "mercurius", "trace", "bs", "leapfrog"])
@pytest.mark.parametrize(
    "plugin", [Oblateness(0.01, -1e-3, 1e-4, 0.3), headwind], ids=["J", "drag"]
)
def test_forces_agree_with_ias15(integrator, plugin):
    reference = effect_under("ias15", plugin)
    error = np.linalg.norm(effect_under(integrator, plugin) - reference) / np.linalg.norm(reference)
    print(f"{integrator} {plugin.title} {error:.0e}")
    assert error < 1e-3


@pytest.mark.parametrize("integrator", ["whfast", "mercurius"])
def test_an_operator_is_not_undone_outside_safe_mode(integrator):
    ends = []
    for safe_mode in (1, 0):
        sim = two_bodies(integrator)
        sim.integrator.safe_mode = safe_mode
        ringplug.attach(sim, Stir())
        sim.steps(200)
        ends.append(state(sim))
    np.testing.assert_allclose(*ends, atol=1e-12)


def test_custom_gravity_would_drop_a_force_and_is_refused_even_after_attach():
    sim = two_bodies("trace")
    ringplug.attach(sim, Drag())
    sim.integrator, sim.gravity = "leapfrog", "custom"
    with pytest.raises(RuntimeError, match="would ignore the force Drag"):
        sim.integrate(1)


def test_setting_an_integrator_over_the_plugins_is_an_error():
    sim = two_bodies()
    ringplug.attach(sim, Oblateness(j2=0.01, radius=0.5), Epicyclic())
    sim.integrator = "whfast"
    with pytest.raises(RuntimeError, match="set to whfast while Epicyclic is the integrator"):
        sim.integrate(1)


def test_a_heartbeat_sees_synchronised_particles_under_an_integrator_plugin():
    sim, longitudes = two_bodies(e=0), []
    sim.heartbeat = lambda pointer: longitudes.append(pointer.contents.particles[1].theta)
    ringplug.attach(sim, Epicyclic())
    sim.steps(3)
    assert longitudes == pytest.approx([0, 0.01, 0.02, 0.03], abs=1e-7)

import gc
import re
import time
import weakref

import numpy as np
import pytest
import rebound

import ringplug
from ringplug import Call, SetupError
from ringplug.plugins import Epicyclic, Oblateness, StreamlineGravity
from tests.support import Drag, Stick, Stir, head_on, state, two_bodies


class Standstill(ringplug.Integrator):
    def step(self, context):
        return Call(lambda particles, sim: setattr(sim, "t", sim.t + sim.dt))


class NeedsSei(Drag):
    integrators = ("sei",)


class Logger(ringplug.Preparation, ringplug.Force, ringplug.Operator, ringplug.Monitor):
    tag: str
    log: object

    def _call(self, role):
        return Call(lambda particles, sim: self.log.append(f"{role} {self.tag}"))

    def prepare(self, context):
        return self._call("prepare")

    def force(self, context):
        return self._call("force")

    def operate(self, context):
        return self._call("operate")

    def monitor(self, context):
        return self._call("monitor")


def callbacks(sim):
    start = rebound.Simulation._additional_forces.offset
    return bytes(sim)[start:], bytes(sim.integrator.callbacks), sim.force_is_velocity_dependent


def test_roles_run_in_their_order_and_then_in_that_of_the_attach_call():
    sim, log = two_bodies(), []
    ringplug.attach(sim, Logger("b", log), Logger("a", log))
    sim.steps(1)
    roles = ("prepare", "force", "operate", "monitor")
    assert log == [f"{role} {tag}" for role in roles for tag in "ba"]


@pytest.mark.parametrize(
    ("plugins", "message"),
    [
        ((Epicyclic(), Standstill()), "Epicyclic and Standstill both want to be the integrator"),
        ((Oblateness(radius=1), Oblateness(radius=2)), "Oblateness is attached twice"),
        ((Drag,), r"Attach an instance, Drag\(...\)"),
        ((print,), "Decorate it with @ringplug.force"),
        ((NeedsSei(),), "NeedsSei cannot work under whfast. Use one of: sei"),
        ((Stick(),), "Stick would never act.*sim.collision"),
        ((Epicyclic(), StreamlineGravity()), "StreamlineGravity needs Streamlines"),
    ],
)
def test_a_refusal_names_the_cause_and_leaves_the_simulation_alone(plugins, message):
    sim = two_bodies()
    before = callbacks(sim)
    with pytest.raises(SetupError, match=message):
        ringplug.attach(sim, *plugins)
    assert callbacks(sim) == before
    ringplug.attach(sim, Drag())


def test_a_central_body_is_required_where_it_is_needed():
    with pytest.raises(SetupError, match="Oblateness needs a central body"):
        ringplug.attach(rebound.Simulation(), Oblateness(radius=1))


def test_a_simulation_has_one_model_at_a_time():
    sim = two_bodies()
    model = ringplug.attach(sim, Drag())
    with pytest.raises(SetupError, match="already has a model"):
        ringplug.attach(sim, Drag())
    model.detach()
    with pytest.raises(SetupError, match="was detached"):
        model.run(1)
    assert ringplug.attach(sim, Drag()).run(1).time[-1] == 1


@pytest.mark.parametrize("plugins", [(Drag(), Stir()), (Drag(), Epicyclic("exact"))])
def test_detach_leaves_the_callbacks_as_they_were(plugins):
    sim = two_bodies()
    sim.heartbeat = sim.additional_forces = lambda _: None
    before = callbacks(sim)
    model = ringplug.attach(sim, *plugins)
    sim.steps(3)
    model.detach()
    assert callbacks(sim)[:2] == before[:2]
    a = sim.particles[1].a
    sim.integrate(10)
    assert sim.particles[1].a == pytest.approx(a, rel=1e-12)


def test_plugins_act_even_if_nobody_keeps_the_model():
    sim = two_bodies(e=0)
    ringplug.attach(sim, Drag(rate=1e-4))
    gc.collect()
    sim.integrate(100)
    assert np.log(sim.particles[1].a) == pytest.approx(-2e-2, rel=1e-3)


def test_a_model_and_its_simulation_are_freed_together():
    sim = two_bodies()
    assembly = weakref.ref(ringplug.attach(sim, Drag(), Stir())._assembly)
    sim.heartbeat = lambda _: None
    gc.collect()
    assert assembly() is not None
    del sim
    gc.collect()
    assert assembly() is None


def test_models_in_one_process_do_not_mix():
    rates = (1e-4, 3e-4, 0.0)
    sims = [two_bodies(e=0) for _ in rates]
    for sim, rate in zip(sims, rates, strict=True):
        ringplug.attach(sim, Drag(rate=rate))
    for t in (50, 100):
        for sim in sims:
            sim.integrate(t)
    shrinkage = [np.log(sim.particles[1].a) for sim in sims]
    assert shrinkage == pytest.approx([-200 * rate for rate in rates], rel=2e-3)


def test_a_copy_is_independent_and_keeps_python_callbacks():
    sim, beats = two_bodies(), []
    sim.heartbeat = lambda pointer: beats.append(pointer.contents.t)
    model = ringplug.attach(sim, Stir())
    sim.steps(5)
    twin, before = model.copy(), state(sim)
    twin.sim.steps(5)
    assert beats[-1] == twin.sim.t > sim.t
    assert (state(sim) == before).all()
    assert twin.fields["heat"][1] > model.fields["heat"][1] > 0


def test_describe_lists_plugins_in_step_order_with_their_times():
    @ringplug.force
    def idle(particles, t):
        pass

    model = ringplug.attach(two_bodies(), Stir(), idle, Drag(rate=0.5), Oblateness(radius=1))
    model.sim.steps(100)
    rows = model.describe().rows
    assert [row[:3] for row in rows] == [
        ("force", "idle", "Python"),
        ("force", "Drag", "compiled"),
        ("force", "Oblateness", "idle"),
        ("operator", "Stir", "compiled"),
        ("diagnostic", "Stir", "Python"),
    ]
    assert rows[1].seconds > 0
    assert "rate=0.5" in str(model.describe())


class Dawdling(ringplug.Monitor, ringplug.CollisionSearch):
    def monitor(self, context):
        return Call(lambda particles, sim: time.sleep(0.01))

    search = monitor


def test_the_total_time_holds_that_of_the_roles_which_follow_rebounds_step():
    model = ringplug.attach(two_bodies(), Dawdling(), Stick())
    model.sim.steps(5)
    total = float(re.search(r"took (\S+) s", model.describe().heading)[1])
    assert total >= 2 * 5 * 0.01


def test_the_notebook_display_keeps_text_as_text():
    page = ringplug.attach(two_bodies(), Logger("<b>", []))._repr_html_()
    assert "tag=&lt;b&gt;" in page


def test_cite_gives_each_reference_once():
    lines = ringplug.scenarios.Ringlet().build().cite().splitlines()
    assert [line.split(",")[0] for line in lines] == ["Rein", "Murray", "Hahn"]


def test_a_collision_rule_and_a_resolver_exclude_each_other():
    sim = head_on()
    ringplug.attach(sim, Stick())
    sim.collision_resolve = "merge"
    with pytest.raises(RuntimeError, match=r"Stick and sim\.collision_resolve both"):
        sim.integrate(2)

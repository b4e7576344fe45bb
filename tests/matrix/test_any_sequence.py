"""Drawn settings, plugins and actions. The process must outlive them all."""

import tempfile
import warnings

import numpy as np
import pytest
import rebound
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import HardSpheres, Merge, Oblateness, RemoveDistant, StokesDrag
from ringplug.testing import integrator_modes
from tests.support import Stir, state

pytestmark = pytest.mark.slow

STEP = 1 / 16


def nothing(particles, sim, *contact):
    return ringplug.KEEP_BOTH if contact else None


class IdleForce(ringplug.Preparation, ringplug.Force):
    def prepare(self, context):
        return ringplug.Call(nothing)

    force = prepare


class IdleOperator(ringplug.Operator):
    def declare_fields(self):
        return [ringplug.Field("idle", combine="sum")]

    def operate(self, context):
        return ringplug.Call(nothing)


class IdleMonitor(ringplug.Monitor, ringplug.Diagnostic):
    def monitor(self, context):
        return ringplug.Call(nothing)

    def measure(self, context):
        return {"nothing": ringplug.Measurement(0, "nothing")}


class IdleRule(ringplug.CollisionRule):
    def collide(self, context):
        return ringplug.Call(nothing)


IDLE = [IdleForce(), IdleOperator(), IdleMonitor(), IdleRule()]
BUSY = [Oblateness(0.01, radius=0.3), StokesDrag(1e-3), Stir(), RemoveDistant(3.2)]

# First the integrator and then its mode, so that SABA's many types do not crowd out the rest.
BY_INTEGRATOR = {}
for each in integrator_modes(crossed=True):
    BY_INTEGRATOR.setdefault(each.integrator, []).append(each)
MODES = st.sampled_from(list(BY_INTEGRATOR.values())).flatmap(st.sampled_from)
SETTINGS = st.fixed_dictionaries(
    {},
    optional={
        "N_active": st.integers(1, 4),
        "testparticle_type": st.just(1),
        "softening": st.just(0.01),
        "track_energy_offset": st.just(1),
        "gravity": st.just("compensated"),
        "collision": st.sampled_from(["direct", "line", "tree", "linetree"]),
        "dt": st.just(-STEP),
    },
)
ACTIONS = st.lists(
    st.tuples(
        st.sampled_from(["integrate", "add", "remove", "record", "copy", "resume"]),
        st.integers(1, 9),
    ),
    min_size=1,
    max_size=7,
)


def simulation(mode, chosen, radius):
    sim = rebound.Simulation()
    sim.root_size, sim.dt, sim.rand_seed, sim.testparticle_hidewarnings = 100, STEP, 1, 1
    sim.add(m=1)
    for k in range(4):
        sim.add(m=1e-5, r=radius, a=1 + 0.3 * k, e=0.02, f=0.3 * k)
    integrators = mode.apply(sim)
    for name, value in chosen.items():
        setattr(sim, name, value)
    if mode.integrator == "Hybrid":
        sim.collision = "none"
    return sim, integrators


def play(sim, plugins, actions, *, detours=True):
    """Without ``detours``, it leaves out the copies and goes on from where it stored."""
    model, sign, added = ringplug.attach(sim, *plugins), np.sign(sim.dt), 0
    for action, number in [*actions, ("integrate", 3)]:
        sim = model.sim
        if action == "integrate":
            sim.steps(number)
        elif action == "add":
            added += 1
            sim.add(m=1e-6, a=2.1 + 0.2 * added, f=number, primary=sim.particles[0])
        elif action == "remove" and sim.N > 2:
            sim.remove(1 + number % (sim.N - 1))
        elif action == "copy" and detours:
            model = model.copy()
        elif action in ("record", "resume"):
            with tempfile.TemporaryDirectory() as folder:
                stored = folder if action == "resume" and detours else None
                until = sim.t + sign * number * 0.7 * STEP
                model.run(until, 2.3 * STEP, stored, progress=False)
                if stored:
                    model = ringplug.resume(folder, *plugins).copy()
    return model


def outcome(mode, chosen, radius, plugins, actions, **options):
    sim, integrators = simulation(mode, chosen, radius)
    if sim.collision == "none" and mode.integrator != "Hybrid":
        plugins = [each for each in plugins if not isinstance(each, ringplug.CollisionRule)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            model = play(sim, [*integrators, *plugins], actions, **options)
        except (ringplug.SetupError, rebound.Collision):
            return None
        except RuntimeError as error:
            if "SetupError" not in str(error):
                raise
            return None
    return model.sim.t, model.fields["id"].tolist(), state(model.sim).tolist()


@settings(max_examples=150)
@given(MODES, SETTINGS, st.lists(st.sampled_from(IDLE), min_size=1, unique_by=id), ACTIONS)
def test_a_plugin_that_does_nothing_changes_no_bit(mode, chosen, plugins, actions):
    found = outcome(mode, chosen, 0.0, plugins, actions)
    assume(found)  # it may be refused, but hypothesis objects if most are
    assert found == outcome(mode, chosen, 0.0, [], actions, detours=False)


@settings(max_examples=100)
@given(
    MODES,
    SETTINGS,
    st.lists(st.sampled_from(BUSY), unique_by=id),
    st.sampled_from([Merge(), HardSpheres()]),
    ACTIONS,
)
def test_copies_and_resumes_change_no_bit(mode, chosen, plugins, rule, actions):
    arguments = mode, chosen, 0.2, [*plugins, rule], actions
    found = outcome(*arguments)
    assert found == outcome(*arguments, detours=False)
    assume(found)


STOCK_MODES = [each for each in integrator_modes(crossed=True) if each.integrator.islower()]


@pytest.mark.parametrize("mode", STOCK_MODES, ids=str)
def test_with_idle_plugins_a_run_is_that_of_plain_rebound(mode):
    plain, ours = (simulation(mode, {"collision": "direct"}, 0.0)[0] for _ in range(2))
    ringplug.attach(ours, *IDLE)
    for sim in (plain, ours):
        sim.steps(12)
    assert state(ours).tolist() == state(plain).tolist()

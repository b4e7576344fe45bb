"""The suite passes a sound plugin, fails each kind of unsound one, and holds every built-in."""

import importlib
from pathlib import Path

import pytest

import ringplug
from ringplug.catalogue.registry import installed
from ringplug.testing import Conformance
from tests.support import Drag, Stir


class TestAPluginWithFieldsStateAndRandomNumbers(Conformance):
    # Adaptive integrators take other steps, and so draw other numbers.
    integrator_tolerance = 0.5

    def plugins(self, sim):
        return [Stir(seed=3)]


class Boastful(Drag):
    conserves = ("momentum",)


class Forgetful(ringplug.Operator):
    def operate(self, context):
        def kick(particles, sim, uncheckpointed):
            uncheckpointed["kicks"] = uncheckpointed.get("kicks", 0) + 1
            particles.vx[1] += 1e-9 * uncheckpointed["kicks"]

        return ringplug.Call(kick, context.kept)


class StepBound(ringplug.Operator):
    def operate(self, context):
        def kick(particles, sim):
            particles.vx[1] += 1e-6

        return ringplug.Call(kick)


@ringplug.jit
def overflow(particles, sim, big):
    particles[1].ax += 1e-3 * (big << 40 > 0)


class Overflowing(ringplug.Force):
    def force(self, context):
        return ringplug.Call(overflow, 2**32)


def suite_for(plugin):
    return type("Suite", (Conformance,), {"plugins": lambda self, sim: [plugin]})()


def test_the_suite_catches_faults(tmp_path):
    with pytest.raises(AssertionError, match="momentum"):
        suite_for(Boastful()).test_declared_conservation_laws_hold()
    with pytest.raises(AssertionError):
        suite_for(Forgetful()).test_resume_equals_an_unbroken_run(tmp_path)
    with pytest.raises(AssertionError):
        suite_for(StepBound()).test_it_works_under_each_integrator_that_it_claims("whfast")
    with pytest.raises(AssertionError, match=r"do not fall with the step.*saba type=10_4"):
        suite_for(StepBound()).test_it_agrees_or_is_refused_under_every_mode()
    with pytest.raises(AssertionError, match="particles"):
        suite_for(Overflowing()).test_compiled_equals_plain_python()


def test_every_built_in_plugin_is_enrolled():
    enrolled = set()
    for path in Path(__file__).parents[1].glob("plugins/*/test_conformance.py"):
        module = importlib.import_module(f"tests.plugins.{path.parent.name}.test_conformance")
        for name, kind in vars(module).items():
            if name.startswith("Test"):
                suite = kind()
                enrolled.add(type(suite.plugins(suite.simulation())[0]))
    assert enrolled == {
        each.kind for each in installed().plugins.values() if each.distribution == "ringplug"
    }

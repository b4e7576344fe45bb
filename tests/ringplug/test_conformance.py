"""The suite passes a sound plugin, fails each kind of unsound one, and holds every built-in."""

import importlib
import warnings
from pathlib import Path

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.catalogue.registry import installed
from ringplug.declare.parameters import parts_of
from ringplug.plugins import HardSpheres, Merge
from ringplug.testing import Conformance
from tests.support import Drag, Stir

_ALONG = np.array([0.6, 0.0, 0.8])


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


@ringplug.jit
def destroy(particles, sim, contact):
    return ringplug.REMOVE_J


class Destructive(ringplug.CollisionRule):
    conserves = ("mass",)

    def collide(self, context):
        return ringplug.Call(destroy)


class Grumbling(Drag):
    def check(self, context):
        warnings.warn("This is not to my taste.", stacklevel=1)


@ringplug.jit
def jostle(particles, sim, random):
    for p in particles:
        p.y += 0.01 * random.normal() * sim.dt_last_done**0.5


class Diffusion(ringplug.Operator):
    def operate(self, context):
        return ringplug.Call(jostle, context.random(0))


@ringplug.force
def towards_the_first(particles, t):
    particles.ax[:] -= 0.01 * (particles.x - particles.x[0])


def springs(particles, sim):
    particles.ax[:] -= 0.01 * (particles.x - np.average(particles.x, weights=particles.m))


class BlindToImages(ringplug.Force):
    conserves = ("momentum",)

    def force(self, context):
        return ringplug.Call(springs)


class OnlyInOpenSpace(BlindToImages):
    spaces = ("open",)


class TestARuleWithTheContactThatTheKitStages(Conformance):
    def plugins(self, sim):
        return [Merge()]


class TestARuleWithAContactMadeByHand(Conformance):
    def plugins(self, sim):
        planet = sim.particles[1]
        planet.r, sim.collision = 0.02, "direct"
        place, velocity = np.array(planet.xyz), np.array(planet.vxyz)
        sim.add(m=1e-5, r=0.02)
        sim.particles[-1].xyz, sim.particles[-1].vxyz = (
            place + 0.05 * _ALONG,
            velocity - 0.1 * _ALONG,
        )
        return [Merge()]


class TestABouncingRule(Conformance):
    def plugins(self, sim):
        return [HardSpheres()]


class TestARuleAmongFreeSpheres(TestABouncingRule):
    def simulation(self):
        sim = rebound.Simulation()
        sim.integrator, sim.gravity, sim.collision, sim.dt = "leapfrog", "none", "direct", 0.02
        for x, y, vx in ((0, 0, 0), (2.2, 0.5, -0.2), (9, 9, 0)):
            sim.add(m=1, r=1, x=x, y=y, vx=vx)
        return sim

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=1, z=9)


def by_old_masses(particles, sim, masses):
    particles.ax[:] += 1e2 * masses[: len(particles)]


class Stale(ringplug.Force):
    def force(self, context):
        return ringplug.Call(by_old_masses, context.particles.m * (context.particles.m < 1))


def test_the_suite_fails_a_force_that_is_stale_or_never_felt():
    with pytest.raises(AssertionError, match="follow_particles"):
        suite_for(Stale()).test_particles_may_come_and_go()
    with pytest.raises(AssertionError, match="has moved nothing"):
        suite_for(ringplug.force(lambda particles, t: None)).test_it_acts()


def suite_for(plugin, **members):
    return type("Suite", (Conformance,), {"plugins": lambda self, sim: [plugin], **members})()


def test_the_suite_tries_a_rule_on_a_contact_or_says_that_it_has_not():
    with pytest.raises(AssertionError, match="Destructive declares that it conserves mass"):
        suite_for(Destructive()).test_declared_conservation_laws_hold()

    def without_radii(self):
        sim = Conformance.simulation(self)
        sim.collision = "direct"
        return sim

    with pytest.raises(AssertionError, match="No contact happened"):
        suite_for(Destructive(), simulation=without_radii).test_it_acts()


@pytest.mark.filterwarnings("ignore:This is not to my taste")
def test_the_suite_fails_a_plugin_that_every_mode_refuses():
    with pytest.raises(AssertionError, match=r"Every mode refuses it.*taste"):
        suite_for(Grumbling()).test_it_agrees_or_is_refused_under_every_mode()


def test_the_suite_does_not_compare_random_walks():
    with pytest.raises(pytest.skip.Exception, match="random"):
        suite_for(Diffusion()).test_it_works_under_each_integrator_that_it_claims("whfast")


def test_the_suite_catches_faults_in_spaces():
    with pytest.raises(AssertionError, match="depends on which sphere comes first"):
        suite_for(towards_the_first).test_it_is_right_or_refused_in_every_space()
    with pytest.raises(AssertionError, match="when a wall runs between"):
        suite_for(BlindToImages()).test_it_is_right_or_refused_in_every_space()
    with pytest.raises(pytest.skip.Exception, match="OnlyInOpenSpace cannot work in"):
        suite_for(OnlyInOpenSpace()).test_it_is_right_or_refused_in_every_space()


def test_the_suite_catches_faults(tmp_path):
    with pytest.raises(AssertionError, match="momentum"):
        suite_for(Boastful()).test_declared_conservation_laws_hold()
    with pytest.raises(AssertionError, match=r"context\.state"):
        suite_for(Forgetful()).test_resume_equals_an_unbroken_run(tmp_path)
    with pytest.raises(AssertionError, match=r"Under whfast.*dt_last_done"):
        suite_for(StepBound()).test_it_works_under_each_integrator_that_it_claims("whfast")
    with pytest.raises(AssertionError, match=r"do not fall with the step.*saba type=10_4"):
        suite_for(StepBound()).test_it_agrees_or_is_refused_under_every_mode()
    with pytest.raises(AssertionError, match="particles"):
        suite_for(Overflowing()).test_compiled_equals_plain_python()


def test_every_built_in_plugin_is_enrolled():
    enrolled = set()
    for path in Path(__file__).parents[1].glob("plugins/*/*/test_conformance.py"):
        module = importlib.import_module(".".join(["tests", *path.with_suffix("").parts[-4:]]))
        for name, kind in vars(module).items():
            if name.startswith("Test"):
                suite = kind()
                first = suite.plugins(suite.simulation())[0]
                enrolled |= {type(each) for each in (first, *parts_of(first).values())}
    assert enrolled == {
        each.kind for each in installed().plugins.values() if each.distribution == "ringplug"
    }

"""An error in a step stops the integration, says who and when, and keeps what was recorded."""

import numpy as np
import pytest

import ringplug
from tests.support import Drag, state, two_bodies

BOTH_WAYS = pytest.mark.parametrize("compiled", [False, True])


def explode(particles, t):
    if t > 2.5:
        raise ZeroDivisionError("it went wrong")


def poison(particles, t):
    if t > 2.5:
        particles.ay[1] = np.nan


@ringplug.jit
def stop_kernel(particles, sim):
    if sim.t > 2.5:
        raise ringplug.Stop("far enough")


class Stopper(ringplug.Monitor):
    def monitor(self, context):
        return ringplug.Call(stop_kernel)


class Teleport(ringplug.Operator):
    def operate(self, context):
        return ringplug.Call(lambda particles, sim: particles.x.fill(np.inf))


@BOTH_WAYS
def test_an_exception_reaches_the_caller_of_run(compiled, tmp_path):
    model = ringplug.attach(two_bodies(), Drag(), ringplug.force(explode, compiled=compiled))
    with pytest.raises(ZeroDivisionError, match=r"it went wrong\nexplode stopped .* t = 2\.505"):
        model.run(10, every=1, output=tmp_path / "run")
    assert model.results.time.values.tolist() == [0, 1, 2]
    assert ringplug.load(tmp_path / "run").equals(model.results)


@BOTH_WAYS
@pytest.mark.parametrize("integrator", ["whfast", "ias15", "bs", "trace", "mercurius"])
@pytest.mark.parametrize("advance", [lambda sim: sim.integrate(10), lambda sim: sim.steps(1000)])
def test_an_exception_stops_plain_rebound(compiled, integrator, advance):
    sim = two_bodies(integrator)
    ringplug.attach(sim, ringplug.force(explode, compiled=compiled))
    with pytest.raises(RuntimeError, match=r"explode stopped .*ZeroDivisionError: it went wrong"):
        advance(sim)
    assert 2.4 < sim.t < 5


@BOTH_WAYS
@pytest.mark.parametrize("integrator", ["whfast", "ias15"])
def test_a_non_finite_force_is_traced_to_its_plugin(compiled, integrator):
    sim = two_bodies(integrator)
    model = ringplug.attach(sim, Drag(), ringplug.force(poison, compiled=compiled), Drag(rate=0))
    with pytest.raises(FloatingPointError, match=r"not finite\npoison stopped"):
        model.run(10)
    assert np.isfinite(state(sim)).all()


def test_a_non_finite_state_is_traced_to_its_operator():
    with pytest.raises(FloatingPointError, match=r"not finite\nTeleport stopped .* t = 0\.01"):
        ringplug.attach(two_bodies(), Teleport()).run(10)


def test_a_non_finite_state_of_nobodys_making_stops_the_run():
    sim = two_bodies("leapfrog")
    sim.particles[1].vx = np.nan
    with pytest.raises(FloatingPointError, match="not finite"):
        ringplug.attach(sim).run(10)


def test_a_model_works_again_after_a_failure():
    failures = [KeyError("once"), KeyError("twice")]

    @ringplug.force
    def flaky(particles, t):
        if failures:
            raise failures.pop(0)

    model = ringplug.attach(two_bodies(), flaky)
    with pytest.raises(RuntimeError, match="once"):
        model.sim.integrate(1)
    with pytest.raises(KeyError, match="twice"):
        model.run(1)
    assert model.run(1).time[-1] == 1


def test_stop_ends_a_run_cleanly_with_a_last_record():
    data = ringplug.attach(two_bodies(), Stopper()).run(10, every=1)
    assert data.attrs["stopped"] == "far enough"
    assert data.time.values == pytest.approx([0, 1, 2, 2.51])


def test_stop_in_plain_rebound_is_not_silent():
    sim = two_bodies()
    ringplug.attach(sim, Stopper())
    with pytest.warns(RuntimeWarning, match=r"Stopper stopped .* far enough"):
        sim.integrate(10)
    assert sim.t == pytest.approx(2.51)


def test_an_index_out_of_bounds_in_a_compiled_function_is_an_error():
    @ringplug.force(compiled=True)
    def overreach(particles, t):
        particles.ax[5] = 1.0

    with pytest.raises(IndexError, match="overreach stopped"):
        ringplug.attach(two_bodies(), overreach).run(1)


def test_a_function_that_cannot_be_compiled_is_refused_at_attach():
    @ringplug.force(compiled=True)
    def misspelt(particles, t):
        particles.axx[1] = 1.0

    with pytest.raises(ringplug.SetupError, match=r"(?s)misspelt cannot be compiled.*axx"):
        ringplug.attach(two_bodies(), misspelt)


def test_an_error_of_rebound_itself_ends_a_run():
    sim = two_bodies()
    sim.integrator.corrector = 4
    with pytest.raises(RuntimeError, match="correctors"):
        ringplug.attach(sim).run(1)


@BOTH_WAYS
def test_a_force_that_returns_its_acceleration_is_not_ignored(compiled):
    force = ringplug.force(lambda particles, t: -particles.vx, compiled=compiled)
    with pytest.raises(TypeError, match="returns nothing"):
        ringplug.attach(two_bodies(), force).run(1)


def test_a_misspelt_column_is_not_ignored():
    force = ringplug.force(lambda particles, t: setattr(particles, "Ax", 1.0))
    with pytest.raises(AttributeError, match="no column 'Ax'"):
        ringplug.attach(two_bodies(), force).run(1)


def test_assigning_to_a_whole_column_when_compiled_gets_the_remedy():
    @ringplug.force(compiled=True)
    def whole(particles, t):
        particles.ax -= particles.vx

    with pytest.raises(ringplug.SetupError, match=r"particles\.ax\[:\]"):
        ringplug.attach(two_bodies(), whole)


def test_a_stored_run_that_a_plugin_ended_stays_ended(tmp_path):
    data = ringplug.attach(two_bodies(), Stopper()).run(10, every=1, output=tmp_path)
    assert ringplug.resume(tmp_path, Stopper).run().identical(data)
    with pytest.raises(ringplug.ParameterError, match=r"ended at t = 2\.51: far enough"):
        ringplug.resume(tmp_path, Stopper).run(20)


class Hungry(ringplug.Force):
    appetite: int

    def force(self, context):
        def kernel(particles, sim, room):
            if room < self.appetite:
                raise ringplug.Rebuild
            particles.ax[0] += 1.0

        context.kept["room"] = context.kept.get("room", 0) + 1
        return ringplug.Call(kernel, context.kept["room"])


def test_a_kernel_that_asks_for_room_runs_once_with_it():
    sim = two_bodies("leapfrog")
    ringplug.attach(sim, Hungry(4))
    sim.steps(1)
    assert sim.particles[0].vx == pytest.approx(0.01)
    with pytest.raises(RuntimeError, match="keeps raising Rebuild"):
        ringplug.attach(two_bodies(), Hungry(1000)).run(1)

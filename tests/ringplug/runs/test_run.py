import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge import stepping
from tests.support import Drag, Stir, state, two_bodies


@pytest.mark.parametrize("integrator", ["whfast", "ias15", "bs", "trace", "leapfrog"])
@pytest.mark.parametrize("until", [3.0, -3.0])
def test_records_fall_on_their_times_and_on_the_orbit(integrator, until):
    sim = two_bodies(integrator, dt=0.003, e=0)
    data = ringplug.attach(sim).run(until, every=0.7)
    times = np.sign(until) * np.array([0, 0.7, 1.4, 2.1, 2.8, 3.0])
    np.testing.assert_allclose(data.time, times, rtol=1e-15)
    np.testing.assert_allclose(data.y.sel(particle=1), np.sin(times), atol=1e-4)


def test_run_agrees_with_integrate_and_takes_no_step_for_round_off():
    model, plain = ringplug.attach(two_bodies(), Drag()), ringplug.attach(two_bodies(), Drag())
    assert model.run(100, every=0.1).steps == 10_000
    plain.sim.integrate(100)
    np.testing.assert_allclose(state(model.sim), state(plain.sim), atol=1e-9)
    assert model.sim.dt == 0.01


def test_polling_does_not_change_a_bit(monkeypatch):
    ends = []
    for seconds in (0.0, 1e9):
        monkeypatch.setattr(stepping, "_POLL_SECONDS", seconds)
        sim = two_bodies()
        sim.integrator.safe_mode = 0
        ringplug.attach(sim, Drag()).run(5)
        ends.append(state(sim))
    assert (ends[0] == ends[1]).all()


def test_particles_are_labelled_by_id_and_are_nan_while_absent(tmp_path):
    sim = two_bodies(e=0)
    model = ringplug.attach(sim)
    model.run(1, every=1, output=tmp_path / "run")
    sim.add(a=2)
    sim.remove(1)
    data = model.run(2)
    radius = np.hypot(data.x, data.y).sel(particle=[1, 2])
    np.testing.assert_allclose(radius, [[1, np.nan], [1, np.nan], [np.nan, 2]])


def test_only_the_named_columns_are_recorded():
    model = ringplug.attach(two_bodies(), Stir())
    assert set(model.run(1, record=["x", "heat"])) == {"x", "heat", "work"}
    assert set(model.run(2, record=()).variables) == {"time", "work"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "how far to run"),
        ({"until": np.nan}, "until must be finite"),
        ({"until": "soon"}, "until must be a number"),
        ({"until": 1, "every": 0}, "every must be positive"),
        ({"until": 1, "checkpoint_seconds": -1}, "checkpoint_seconds must be positive"),
        ({"until": 1, "record": ["vxx"]}, "Did you mean 'vx'"),
        ({"until": 1e15, "every": 1}, "1e\\+15 records"),
        ({"until": 1, "records_per_snapshot": 0.5}, "must be a whole number"),
    ],
)
def test_a_bad_request_is_refused_before_anything_happens(arguments, message, tmp_path):
    model = ringplug.attach(two_bodies())
    with pytest.raises(ringplug.ParameterError, match=message):
        model.run(output=tmp_path / "run", **arguments)
    assert model.sim.steps_done == 0
    assert not (tmp_path / "run").exists()


def test_rebounds_own_exits_pass_through_and_keep_the_records():
    sim = two_bodies(e=0.5)
    sim.exit_max_distance = 1.4
    model = ringplug.attach(sim)
    with pytest.raises(rebound.Escape):
        model.run(10, every=1)
    assert model.results.time.values.tolist() == [0, 1, 2]


def test_a_heartbeat_may_stop_a_run():
    sim = two_bodies()
    sim.heartbeat = lambda pointer: pointer.contents.stop() if pointer.contents.t > 1.5 else None
    assert ringplug.attach(sim).run(10, every=1).stopped == "sim.stop()"
    assert sim.t < 1.6


def test_long_work_shows_progress_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr("ringplug.runs.progress._QUIET_SECONDS", 0)
    ringplug.attach(two_bodies()).run(1, every=0.5, progress=False)
    assert "%" not in capsys.readouterr().err
    ringplug.attach(two_bodies()).run(1, every=0.5)
    printed = capsys.readouterr()
    assert "%  t = " in printed.err
    assert not printed.out

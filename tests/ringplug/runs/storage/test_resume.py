import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rebound
import xarray

import ringplug
from ringplug.bridge import stepping
from ringplug.plugins import Epicyclic
from tests.support import Drag, Stir, head_on, state, two_bodies

FIXTURES = Path(__file__).parents[3] / "fixtures"


def unsynchronised(integrator):
    sim = two_bodies("whfast" if integrator == "epicyclic" else integrator)
    sim.add(m=1e-4, a=1.8)
    if integrator in ("whfast", "mercurius"):
        sim.integrator.safe_mode = 0
    return ringplug.attach(sim, Drag(), *[Epicyclic("exact")] * (integrator == "epicyclic"))


def signal_at(model, time, number):
    """By a force, since a heartbeat would make an integrator plugin synchronise."""
    pending = [number]

    def send(pointer):
        if pointer.contents.t > time and pending:
            os.kill(os.getpid(), pending.pop())

    model.sim.additional_forces = send


@pytest.mark.parametrize(
    "integrator", ["whfast", "mercurius", "trace", "ias15", "bs", "leapfrog", "epicyclic"]
)
@pytest.mark.parametrize(
    ("number", "exception"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_run_interrupted_between_records_resumes_bit_for_bit(
    integrator, number, exception, tmp_path, monkeypatch
):
    monkeypatch.setattr(stepping, "_POLL_SECONDS", 0.0)
    expected = unsynchronised(integrator).run(30, every=10)
    model, handler = unsynchronised(integrator), signal.getsignal(number)
    signal_at(model, 13, number)
    with pytest.raises(exception):
        model.run(30, every=10, output=tmp_path / "run")
    assert signal.getsignal(number) is handler
    with pytest.warns(UserWarning, match=r"model\.sim\.additional_forces"):
        resumed = ringplug.resume(tmp_path / "run", Drag)
    assert 12 < resumed.sim.t < 20
    resumed.sim.additional_forces = lambda _: None
    assert resumed.run().identical(expected)


@pytest.mark.parametrize("when", [{"checkpoint_every": 2}, {"checkpoint_seconds": 1e-9}])
def test_checkpoints_come_by_simulated_time_and_by_wall_time(when, tmp_path):
    limits = [4.5]

    @ringplug.force
    def fail_once(particles, t):
        if limits and t > limits[0]:
            raise MemoryError(limits.pop())

    with pytest.raises(MemoryError):
        ringplug.attach(two_bodies(), Stir(), fail_once).run(6, 1, tmp_path / "run", **when)
    resumed = ringplug.resume(tmp_path / "run", Stir, fail_once)
    assert 4 <= resumed.sim.t <= 4.5
    assert resumed.run().identical(ringplug.attach(two_bodies(), Stir()).run(6, 1))


def test_a_finished_run_can_be_extended_but_not_shortened(tmp_path):
    model = ringplug.attach(two_bodies(), Stir())
    model.metadata["note"] = "{not a format} $(nor a command)"
    model.run(2, every=1, output=tmp_path / "dépôt")
    resumed = ringplug.resume(tmp_path / "dépôt", Stir)
    assert resumed.metadata == model.metadata
    with pytest.raises(ringplug.ParameterError, match="already past"):
        resumed.run(1)
    expected = ringplug.attach(two_bodies(), Stir()).run(4, every=1)
    assert resumed.run(4).identical(expected)
    assert ringplug.load(tmp_path / "dépôt").identical(expected)


def test_a_stock_resolver_comes_back_and_a_function_is_asked_for(tmp_path):
    sim = head_on()
    sim.collision_resolve = "merge"
    sim.post_timestep_modifications = lambda _: None
    ringplug.attach(sim).run(0.5, output=tmp_path / "run")
    with pytest.warns(UserWarning, match="post_timestep_modifications"):
        model = ringplug.resume(tmp_path / "run")
    with pytest.raises(ringplug.SetupError, match="post_timestep_modifications"):
        model.run(2)
    model.sim.post_timestep_modifications = lambda _: None
    model.run(2)
    assert model.sim.N == 1


def test_plain_rebound_and_xarray_open_a_run_without_ringplug(tmp_path):
    sim = rebound.Simulation()
    sim.units = ("AU", "yr", "Msun")
    sim.add(m=1)
    sim.add(a=1)
    ringplug.attach(sim, Stir()).run(2, every=0.5, output=tmp_path)
    script = """
import sys; sys.modules["ringplug"] = None
import rebound, xarray
data, archive = xarray.open_dataset("results.nc"), rebound.Simulationarchive("particles.bin")
assert [sim.particles[1].x for sim in archive] == data.x.sel(particle=1).values.tolist()
print(len(archive), data.vx.units, data.time.units, sep=",")
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "5,au yr-1,yr\n", done.stderr


@pytest.mark.filterwarnings("ignore:The run was stored with")
def test_a_run_stored_in_format_1_opens_whole_and_goes_on(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1", tmp_path / "run")
    with xarray.open_dataset(folder / "results.nc") as stored:
        assert ringplug.load(folder).equals(stored)
    model = ringplug.resume(folder, Stir)
    assert [plugin.title for plugin in model.plugins] == [
        "Oblateness", "Streamlines", "StreamlineGravity", "StreamlineViscosity",
        "StreamlineElements", "Epicyclic", "Stir",
    ]  # fmt: skip
    unbroken = ringplug.attach(
        ringplug.open_archive(FIXTURES / "format-1-start.bin")[0], *model.plugins
    )
    xarray.testing.assert_allclose(model.run(4), unbroken.run(4, every=1), rtol=1e-7, atol=1e-12)
    np.testing.assert_allclose(state(model.sim), state(unbroken.sim), atol=1e-12)


def test_without_locks_a_run_goes_on_with_a_warning(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(UserWarning, match="has no locks"):
        ringplug.attach(two_bodies(), Stir()).run(1, output=tmp_path)
    assert ringplug.resume(tmp_path, Stir).sim.t == 1

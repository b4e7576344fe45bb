import signal
import subprocess
import sys
import time

import pytest

import ringplug
from ringplug.runs import interrupts
from tests.support import Drag, two_bodies

STUCK = """
import pathlib, sys, ringplug
from ringplug.runs import interrupts
from tests.support import two_bodies

@ringplug.force(compiled=True)
def endless(particles, t):
    while t > 2.5 and particles.m[0]:
        particles.ax[1] += 1

interrupts.GRACE_SECONDS = 0.3
model = ringplug.attach(two_bodies(), endless)
model.run(1, 1, sys.argv[1], checkpoint_every=1)
model.run(2)
pathlib.Path(sys.argv[1], "stuck").touch()
model.run(9)
"""


@pytest.fixture
def alarm():
    def out_of_time(*_):
        raise TimeoutError

    before = signal.signal(signal.SIGALRM, out_of_time)
    yield lambda: signal.setitimer(signal.ITIMER_REAL, 0.05)
    signal.setitimer(signal.ITIMER_REAL, 0)
    assert signal.signal(signal.SIGALRM, before) is out_of_time


def test_a_handlers_exception_comes_out_after_a_checkpoint(alarm, tmp_path):
    model = ringplug.attach(two_bodies(), Drag(0))
    model.run(1, output=tmp_path)
    alarm()
    with pytest.raises(TimeoutError):
        model.run(3e5, progress=False)
    assert 1 < ringplug.resume(tmp_path, Drag).sim.t == model.sim.t


def test_it_ends_a_python_step_that_never_returns(alarm, monkeypatch):
    monkeypatch.setattr(interrupts, "GRACE_SECONDS", 0.1)
    model = ringplug.attach(two_bodies(), ringplug.force(lambda particles, t: time.sleep(30)))
    alarm()
    with pytest.raises(TimeoutError):
        model.run(1)
    assert model.seconds < 20


def test_a_handler_that_returns_is_called_and_the_run_goes_on():
    heard, sim = [], two_bodies()
    sim.heartbeat = lambda _: signal.raise_signal(signal.SIGUSR1) if not heard else None
    before = signal.signal(signal.SIGUSR1, lambda number, _: heard.append(number))
    ringplug.attach(sim).run(1)
    signal.signal(signal.SIGUSR1, before)
    assert (heard, sim.t) == ([signal.SIGUSR1], 1)


@pytest.mark.slow
def test_sigterm_ends_a_compiled_step_that_never_returns(tmp_path):
    with subprocess.Popen([sys.executable, "-c", STUCK, tmp_path]) as process:
        try:
            while not (tmp_path / "stuck").exists():
                assert process.poll() is None
                time.sleep(0.05)
            time.sleep(1)
            process.terminate()
            assert process.wait(30) == 128 + signal.SIGTERM
        finally:
            process.kill()
    assert ringplug.load(tmp_path).time.values.tolist() == [0, 1, 2]

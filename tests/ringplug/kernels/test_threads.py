import os
import signal
import subprocess
import sys
import threading
import time
from multiprocessing import get_context

import numpy as np
import pytest

import ringplug
from ringplug.kernels import cores, limits, pool
from tests.support import command, two_bodies

BLOCKS = 64


@ringplug.jit
def add_up(block, thread, terms, failing, sums, users):
    if block >= failing:
        raise ValueError("block", block)
    sums[block], users[block] = 0.0, thread
    for k in range(terms):
        sums[block] += np.sin(block + k)


@ringplug.jit
def add_up_twice(block, thread, team, terms, sums, users):
    half = BLOCKS // 2
    own = slice(block * half, (block + 1) * half)
    ringplug.in_parallel(team, add_up, half, terms, BLOCKS, sums[own], users[own])


@ringplug.jit
def push(particles, sim, team, terms, failing, nested, sums, users):
    if nested:
        ringplug.in_parallel(team, add_up_twice, 2, team, terms, sums, users)
    else:
        ringplug.in_parallel(team, add_up, BLOCKS, terms, failing, sums, users)
    particles[1].ax += 1e-6 * sums.sum()


class Push(ringplug.Force):
    terms: int = ringplug.parameter(2000, help="in each block")
    failing: int = ringplug.parameter(BLOCKS, help="the first block that fails")
    nested: bool = ringplug.parameter(False, help="whether a loop holds another")

    def force(self, context):
        state = context.state("sums", np.zeros(BLOCKS)), context.state("users", [0] * BLOCKS)
        return ringplug.Call(push, context.team, self.terms, self.failing, self.nested, *state)


def pushed(threads, steps=20, compiled=True, **options):
    model = ringplug.attach(two_bodies(), Push(**options), threads=threads, compiled=compiled)
    model.sim.steps(steps)
    return model


def place_after(threads, **options):
    return pushed(threads, **options).sim.particles[1].xyz


def helpers_join(model):
    """A busy machine may keep them waiting for some steps."""
    for _ in range(5000):
        model.sim.steps(1)
        if (users := model.context(Push).state("users")).any():
            return users.max() < model.threads
    return False


def test_every_block_runs_and_the_bits_do_not_depend_on_the_threads():
    sums = pushed(3).context(Push).state("sums")
    assert sums == pytest.approx(np.sin(np.arange(BLOCKS)[:, None] + np.arange(2000)).sum(1))
    assert place_after(1) == place_after(2) == place_after(7)
    assert place_after(2, compiled=False) == pytest.approx(place_after(1), rel=1e-12)
    assert place_after(1, nested=True) == place_after(4, nested=True)


def test_a_long_loop_is_shared_but_not_with_one_thread():
    assert helpers_join(pushed(2))
    before = pool.shared_loops()
    pushed(1)
    assert pool.shared_loops() == before


def test_a_short_loop_is_not_shared():
    model = pushed(2, terms=1)
    before = pool.shared_loops()
    model.sim.steps(1000)
    assert pool.shared_loops() - before < 100  # one that the system has interrupted looks long


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_first_block_to_fail_is_the_one_reported(threads):
    model = ringplug.attach(two_bodies(), Push(failing=9), threads=threads)
    with pool.sharing_every_loop(), pytest.raises(ValueError, match="Push stopped") as caught:
        model.run(1, progress=False)
    assert caught.value.args == ("block", 9)
    assert helpers_join(pushed(2))


def test_a_forked_process_has_threads_of_its_own():
    model = pushed(2)
    child = get_context("fork").Process(target=lambda: os._exit(not helpers_join(model)))
    child.start()
    child.join(60)
    assert child.exitcode == 0
    assert helpers_join(model)


def test_models_may_run_in_several_python_threads_at_once():
    models = [pushed(2, steps=0) for _ in range(3)]
    runners = [threading.Thread(target=each.sim.steps, args=(20,)) for each in models]
    for action in (threading.Thread.start, threading.Thread.join):
        for each in runners:
            action(each)
    assert [each.sim.particles[1].xyz for each in models] == [place_after(1)] * 3


def test_ctrl_c_ends_a_run_that_has_helpers():
    script = (
        "from tests.ringplug.kernels.test_threads import *; model = pushed(2); "
        "print(helpers_join(model), flush=True); model.run(1e9, progress=False)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        assert process.stdout.readline() == "True\n"
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
    assert process.returncode == -signal.SIGINT


@pytest.mark.parametrize(
    ("omp", "numba", "quota", "expected"),
    [
        ("", "", "max 100000", 8),
        ("3,1", "", "", 3),
        ("4", "2", "", 2),
        ("64", "many", "", 8),
        ("0", "", "250000 100000", 3),
    ],
)
def test_the_default_heeds_the_environment(monkeypatch, tmp_path, omp, numba, quota, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(limits, "_control_groups", lambda _: [tmp_path])
    (tmp_path / "cpu.max").write_text(quota)
    monkeypatch.setenv("OMP_NUM_THREADS", omp)
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba)
    assert (cores.thread_count(None), cores.thread_count(5)) == (expected, 5)


@pytest.mark.parametrize(
    "files",
    [
        {"own": "3:cpu,cpuacct:/", "cpu/cpu.cfs_quota_us": "200", "cpu/cpu.cfs_period_us": "100"},
        {"own": "0::/jobs/a", "jobs/a/cpu.max": "150 100", "cpu.max": "max 100"},
        {"own": "0::/jobs/a", "jobs/a/cpu.max": "max 100", "jobs/cpu.max": "200 100"},
        {"own": "1:cpu:/a\n0::/", "cpu/a/cpu.cfs_quota_us": "-1", "cpu.max": "200 100"},
    ],
)
def test_a_quota_of_any_group_above_the_process_counts(files, monkeypatch, tmp_path):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "own")
    assert limits.usable_cores() == 2


def test_copies_keep_the_count_and_resumed_runs_and_scenarios_take_one(tmp_path):
    model = pushed(3)
    model.run(0.5, output=tmp_path / "run", progress=False)
    assert model.copy().threads == 3
    assert ringplug.resume(tmp_path / "run", Push, threads=5).threads == 5
    assert ringplug.scenarios.Ringlet(duration=5).run(threads=7, progress=False).model.threads == 7


def test_a_worker_of_a_sweep_has_one_thread(monkeypatch, tmp_path):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")

    def job(x):
        import rebound

        return {"threads": ringplug.attach(rebound.Simulation()).threads}

    table = ringplug.sweep(job, {"x": [1]}, output=tmp_path / "sweep", workers=1, progress=False)
    assert table.threads.values.tolist() == [1]


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "2", 10**6])
def test_a_bad_count_is_refused(threads):
    with pytest.raises(ringplug.ParameterError, match="threads must be a whole number from 1"):
        ringplug.attach(two_bodies(), threads=threads)


def test_the_command_line_has_the_flag():
    refused = command("run", "ringlet", "--threads", "0", "--json")
    assert (refused.returncode, "threads must be" in refused.stderr) == (2, True)


@ringplug.jit
def push_partly(particles, sim, team, serial, sums, users):
    for block in range(serial):
        add_up(block, 0, 2000, BLOCKS, sums, users)
    ringplug.in_parallel(team, add_up, BLOCKS - serial, 2000, BLOCKS, sums, users)


class PartlySerial(ringplug.Force):
    serial: int = ringplug.parameter(help="of the blocks")

    def force(self, context):
        scratch = np.zeros(BLOCKS), np.zeros(BLOCKS, dtype=int)
        return ringplug.Call(push_partly, context.team, self.serial, *scratch)


def test_the_description_tells_serial_work_from_shared():
    shares = []
    for serial in (0, BLOCKS // 2, BLOCKS):
        model = ringplug.attach(two_bodies(), PartlySerial(serial), threads=1)
        model.sim.steps(100)
        shares.append(model.describe().serial_share)
    assert 0 < shares[0] < shares[1] < shares[2] == 1
    assert "100% of their work is serial" in model.describe().heading
    assert "of their work is serial, so cores beyond" in pushed(1, nested=True).describe().heading

"""What numba can do, it can do in a kernel, though its back end is put off."""

import os
import pickle
import re
import subprocess
import sys
from typing import NamedTuple

import cloudpickle
import numba
import numpy as np
import pytest

import ringplug
from ringplug.bridge import entries
from ringplug.kernels import linking
from ringplug_orbits import kepler_drift, new_drift, new_state
from tests.support import command, two_bodies


class Work(NamedTuple):
    out: np.ndarray
    scale: float
    unused: None
    random: np.random.Generator
    tables: tuple
    last: int


def run(kernel):
    work = Work(np.zeros(3), 2.5, None, np.random.default_rng(1), (np.eye(2), np.eye(3)), 7)
    model = ringplug.attach(two_bodies(), ringplug.force(lambda particles, t: None))
    model.context(ringplug.Force).run(ringplug.Call(kernel, work))
    return work.out.tolist()


@ringplug.jit
def is_even(n):
    return True if n == 0 else is_odd(n - 1)


@ringplug.jit
def is_odd(n):
    return False if n == 0 else is_even(n - 1)


@numba.njit
def ordinary(n):
    return np.arange(n).sum()


@ringplug.jit
def item(mixed, index):
    return mixed[index]


@ringplug.jit
def checked(n):
    if n > 5:
        raise ValueError("too large", n)
    return n


@ringplug.simd
def trace_of(work):
    return work.tables[1][2, 2] * work.scale


def test_a_large_tuple_has_its_values_by_reference():
    @ringplug.jit
    def kernel(particles, sim, work):
        work.out[0], work.out[1], work.out[2] = work.last, work.random.random(), trace_of(work)

    assert run(kernel) == [7, np.random.default_rng(1).random(), 2.5]


def test_it_may_still_be_taken_apart_beside_recursion_and_ordinary_numba(capfd):
    @ringplug.jit
    def kernel(particles, sim, work):
        out, scale = work[:2]
        out[0], out[1], out[2] = is_odd(work.last), ordinary(work.last), item((scale, "a"), 0)
        print("scale", scale)

    assert run(kernel) == [1, 21, 2.5]
    assert "scale 2.5" in capfd.readouterr().out
    assert ordinary(4) == 6


def test_a_helper_of_a_kernel_can_be_called_from_python_and_from_numba():
    @ringplug.jit
    def kernel(particles, sim, work):
        checked(work.last)

    for call in (lambda: run(kernel), lambda: checked(7), numba.njit(lambda: checked(7))):
        with pytest.raises(ValueError, match="too large") as caught:
            call()
        assert caught.value.args[1] == 7
    assert checked(n=3) == 3
    assert pickle.loads(cloudpickle.dumps(checked))(2) == 2


def test_the_catalogue_compiles_nothing_and_imports_no_heavy_library():
    script = (
        "import sys; from ringplug.cli import main; main(['list']); main(['show', 'sheet']); "
        "main(['show', 'Hybrid']); from ringplug.kernels import deferred; "
        "heavy = {'matplotlib', 'xarray', 'astropy', 'pandas', 'scipy.linalg', 'scipy.special'}; "
        "print(heavy & sys.modules.keys(), deferred.defined_in)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.endswith("set() {}\n"), done.stderr


def test_after_warm_a_run_compiles_nothing():
    assert "The kernels are in" in command("warm", "ringlet", "particles=31").stdout
    done = command("run", "ringlet", "duration=5", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert "depend on the model" in command("warm", "Hybrid").stderr


def test_every_simd_loop_of_the_kepler_drift_vectorises(monkeypatch):
    """Called twice it is not inlined, so nothing is known of its arrays."""

    @ringplug.jit
    def kernel(particles, sim, start, end, work):
        kepler_drift(sim.N, sim.G, sim.dt, start, end, work)
        kepler_drift(sim.N, sim.G, sim.t, end, start, work)

    modules = []
    monkeypatch.setattr(linking, "_emitted", lambda module, *_: modules.append(str(module)))
    kinds = tuple(map(numba.typeof, (new_state(8), new_state(8), new_drift(8))))
    recipe = entries._recipe(kernel, entries.Extra.NOTHING, kinds)
    linking.build(recipe.name, recipe.kind, recipe.define)
    assert len(re.findall(r"^vector\.body\d*:", modules[0], re.MULTILINE)) == 2
    assert "call fastcc void @NRT_" not in modules[0]


@pytest.mark.slow
def test_numbas_switch_for_debugging_is_refused_with_ours_as_the_remedy():
    done = command("run", "ringlet", "--json", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 2
    assert "NUMBA_DISABLE_JIT" in done.stderr
    assert "compiled=False" in done.stderr

"""Whatever happens to the cache, the result is right."""

import ctypes
import logging
import os
import resource
from functools import partial
from multiprocessing import get_context

import pytest
from llvmlite import ir

from ringplug.kernels import cache, native
from ringplug.kernels.fingerprint import Sources
from ringplug.kernels.forks import in_forks
from tests.support import command

WORD = ir.IntType(64)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "ringplug"


def times(factor):
    def define(context, builder, arguments):
        return builder.mul(arguments[0], WORD(factor))

    kind = ir.FunctionType(WORD, [WORD])
    return native.Recipe(f"times_{factor}", f"times {factor}", kind, define, Sources())


def _report(factors, prepare):
    logging.getLogger("ringplug").addHandler(logging.StreamHandler())
    logging.getLogger("ringplug").setLevel("DEBUG")
    prepare()
    for factor in factors:
        native.soon(times(factor))
    addresses = [native.address_of_code(times(factor)) for factor in factors]
    found = [ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(each)(7) for each in addresses]
    os._exit(found != [7 * factor for factor in factors])


def started(factors=(3,), prepare=lambda: None):
    """In a process that has not loaded them."""
    process = get_context("fork").Process(target=_report, args=(factors, prepare))
    process.start()
    return process


@pytest.fixture
def compiles(capfd):
    def check(*arguments, **options):
        process = started(*arguments, **options)
        process.join(120)
        assert process.exitcode == 0
        return capfd.readouterr().err.count("compiling times")

    return check


pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")


def test_code_is_compiled_once_and_a_new_function_leaves_its_neighbours(compiles):
    assert [compiles((3, 4)), compiles((3, 4)), compiles((3, 4, 5))] == [2, 0, 1]


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data[:200] + b"?" + data[201:]],
    ids=["empty", "cut", "one byte"],
)
def test_a_damaged_entry_is_replaced(compiles, folder, damage):
    compiles()
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [1, 0]


def test_an_entry_under_another_name_is_not_run(compiles, folder):
    compiles((3, 4))
    three, four = sorted(folder.iterdir())
    three.write_bytes(four.read_bytes())
    assert compiles() == 1


def test_each_processor_has_entries_of_its_own(compiles, folder):
    def elsewhere():
        cache._toolchain.cache_clear()
        cache.cpu_target.target_context.codegen()._tm_features += ",+another"

    assert [compiles(), compiles(prepare=elsewhere), compiles()] == [1, 1, 0]
    assert len(list(folder.iterdir())) == 2


def test_a_full_disk_leaves_nothing_behind(compiles, folder):
    compiles(prepare=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300)))
    assert list(folder.iterdir()) == []


def test_with_nowhere_to_write_it_compiles_each_time_and_warm_says_so(compiles, folder):
    folder.touch()
    assert [compiles(), compiles()] == [1, 1]
    refused = command("warm", "ringlet")
    assert (refused.returncode, "Set NUMBA_CACHE_DIR" in refused.stderr) == (2, True)


def test_many_processes_may_start_at_once(compiles, capfd):
    processes = [started(range(3, 9)) for _ in range(6)]
    for each in processes:
        each.join(120)
    assert [each.exitcode for each in processes] == [0] * 6
    capfd.readouterr()
    assert compiles(range(3, 9)) == 0


def test_forks_share_the_tasks_and_one_that_dies_costs_nothing(tmp_path):
    parent = os.getpid()

    def task(index):
        if os.getpid() != parent:
            (tmp_path / "helped").touch()
            if index == dying:
                os._exit(1)
        while not (tmp_path / "helped").exists():
            pass
        return f"{index} {os.getpid() == parent}".encode() * 50_000

    for dying in (None, 1):
        results = in_forks(task, 2, processes=3)
        assert results == [b"0 True" * 50_000, f"1 {dying == 1}".encode() * 50_000]
        (tmp_path / "helped").unlink()


def test_a_first_run_says_one_line_of_its_compiling(capfd):
    quiet = partial(logging.disable, logging.DEBUG)
    started((3, 4, 5), lambda: (quiet(), native._announce.cache_clear())).join(120)
    (line,) = capfd.readouterr().err.splitlines()
    assert line.startswith("ringplug: compiling for this and later runs")

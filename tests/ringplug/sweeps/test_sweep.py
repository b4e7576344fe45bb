import csv
import json
import os
import signal
import subprocess
import sys
import time
import warnings

import astropy.units as u
import numpy as np
import pytest
import xarray

import ringplug
from ringplug.cli import main
from ringplug.scenarios import Ringlet


def rows_in(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_failures_and_crashes_are_recorded_and_a_second_call_does_the_rest(tmp_path):
    log, mended, output = tmp_path / "log", tmp_path / "mended", tmp_path / "sweep"

    def job(a, b):
        with log.open("a") as file:
            print(a, b, file=file)
        if not mended.exists() and (a, b) == (1, 20):
            raise ValueError("not this one")
        if not mended.exists() and (a, b) == (2, 10):
            os.kill(os.getpid(), signal.SIGKILL)
        warnings.warn("so so", stacklevel=1)
        return {"total": np.float32(a + b), "pair": np.array([a, b]), "more": {"b": b}, "a": -a}

    grid = {"a": [1, 2, 3], "b": (10, 20)}
    with pytest.warns(UserWarning, match="2 of the cases failed"):
        first = ringplug.sweep(job, grid, output=output, workers=2)
    assert first.status.values.tolist() == ["done", "failed", "crashed", "done", "done", "done"]
    assert first.error.values[1].startswith("ValueError: not this one (in job, line ")
    assert "Killed" in first.error.values[2]

    mended.touch()
    log.unlink()
    with (output / "cases.jsonl").open("a") as ledger:
        ledger.write('\n{"key": "cut sho')
    second = ringplug.sweep(job, grid, output=output, workers=1)
    assert log.read_text() == "1 20\n2 10\n"
    assert second.total.values.tolist() == [11, 21, 12, 22, 13, 23]
    assert xarray.load_dataset(output / "results.nc").equals(second)
    assert rows_in(output)[1] == {
        **{"case": "1", "given_a": "1", "b": "20", "status": "done", "total": "21.0"},
        **{
            "pair_0": "1",
            "pair_1": "20",
            "more_b": "20",
            "a": "-1",
            "error": "",
            "warnings": "so so",
        },
    }
    assert ringplug.sweep(job, grid, output=output).attrs["ran"] == 0


def test_an_edited_function_costs_a_warning_and_quantities_become_numbers(tmp_path):
    grid = {"x": [1, 2] * u.km}
    ringplug.sweep(lambda x: 2 * x.value, grid, output=tmp_path, workers=1)
    with pytest.warns(UserWarning, match="has been edited since 2 of these cases ran"):
        results = ringplug.sweep(lambda x: 3 * x.value, grid, output=tmp_path)
    assert [results[name].values.tolist() for name in ("x", "x_unit", "result")] == [
        [1, 2],
        ["km"] * 2,
        [2, 4],
    ]


def test_random_numbers_depend_on_the_case_alone():
    def draw(k, seed):
        return {"own": np.random.default_rng(seed).random(), "global": np.random.random()}  # noqa: NPY002

    forwards = ringplug.sweep(draw, {"k": range(6)}, workers=1)
    backwards = ringplug.sweep(draw, {"k": range(5, -1, -1)}, workers=2)
    for name in ("seed", "own", "global"):
        assert forwards[name].values.tolist() == backwards[name].values.tolist()[::-1]
        assert len(set(forwards[name].values)) == 6


@pytest.mark.filterwarnings("ignore:.*carried through")
def test_text_stays_text_in_a_spreadsheet(tmp_path):
    texts = ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", 'τ, "so"\nit is']
    table = [{"k": -k, "=note/s": text} for k, text in enumerate(texts)]
    results = ringplug.sweep(lambda k: {"said": texts[-k]}, table=table, output=tmp_path, workers=1)
    assert results.said.values.tolist() == texts
    rows = rows_in(tmp_path)
    for column in ("'=note/s", "said"):
        assert [each[column] for each in rows] == [*(f"'{each}" for each in texts[:-1]), texts[-1]]
    assert rows[2]["k"] == "-2"


def test_the_command_gives_the_rows_of_single_runs_in_order(tmp_path, capfd):
    (tmp_path / "cases.csv").write_text("width\n2e-4\n1e-4\n")
    settings = "mass=log:1e-12:1e-10:3", "particles=31,1", "duration=50"
    where = "--table", str(tmp_path / "cases.csv"), "--output", str(tmp_path / "out")
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        assert main(["sweep", "ringlet", *settings, *where, "--workers", "1", "--json"]) == 0
    out, err = capfd.readouterr()
    assert [json.loads(out)[name] for name in ("cases", "done", "failed")] == [12, 6, 6]
    assert "6 of 12 cases cannot run" in err
    row = rows_in(tmp_path / "out")[8]
    assert [row[name] for name in ("width", "mass", "particles")] == ["0.0001", "1e-11", "31"]
    assert float(row["q"]) == Ringlet(1e-11, particles=31, duration=50).run().summary["q"]


def test_killing_a_sweep_ends_its_workers_and_loses_no_finished_case(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import fcntl, pathlib, time, ringplug\n"
        "def job(k):\n"
        "    if k == 2 and not pathlib.Path('stuck').exists():\n"
        "        held = open('held', 'w'); fcntl.flock(held, fcntl.LOCK_EX)\n"
        "        time.sleep(0.3); pathlib.Path('stuck').touch(); time.sleep(600)\n"
        "    return k\n"
        "print(ringplug.sweep(job, {'k': range(4)}, output='out', workers=1).attrs['ran'])\n"
    )
    with subprocess.Popen([sys.executable, script], cwd=tmp_path) as sweep:
        while not (tmp_path / "stuck").exists() and sweep.poll() is None:
            time.sleep(0.05)
        sweep.kill()
    # The lock is free again only once the worker has gone.
    wait = "import fcntl; fcntl.flock(open('held'), fcntl.LOCK_EX)"
    subprocess.run([sys.executable, "-c", wait], cwd=tmp_path, timeout=20, check=True)
    assert subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True) == "2\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("mas=1e-10,2e-10", "Did you mean 'mass'"),
        ("mass=heavy,1e-10", "mass must be a valid number"),
        ("mass=-1,-2", "mass must be greater than 0"),
        ("mass=1e-12:1e-10:3", "log:FIRST:LAST:COUNT"),
        ("width=10km,20km", "a valid number, with no unit"),
        ("mass=log:0:1:5", "with positive ends"),
        ("mass=log:1e-12:1e-10:1000 width=lin:1e-5:1e-4:1000", "1,000,000 cases"),
        ("--workers 0", "workers must be from 1"),
        ("--workers 1 --scheduler tcp://127.0.0.1:1", "not allowed with"),
        ("--table nowhere.csv", "Cannot read nowhere.csv"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(arguments, message, tmp_path, capsys):
    assert main(["sweep", "ringlet", *arguments.split(), "--output", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("thesis.tex", "", "other files than a sweep's"),
        ("cases.jsonl", '{"format": 1, "job": "sheet"}', "a sweep of sheet, not of ringlet"),
        ("cases.jsonl", '{"format": 2, "job": "ringlet"}', "from a later ringplug"),
    ],
)
def test_a_folder_with_something_else_in_it_is_left_alone(name, content, message, tmp_path):
    (tmp_path / name).write_text(content)
    with pytest.raises(ringplug.StorageError, match=message):
        ringplug.sweep("ringlet", output=tmp_path)
    assert (tmp_path / name).read_text() == content
    assert not (tmp_path / "results.csv").exists()


def test_a_heading_that_is_too_long_for_netcdf_gets_a_stand_in():
    headings = ["é" * 200 + each for each in "ab"]
    with pytest.warns(UserWarning, match="carried"):
        results = ringplug.sweep(lambda k: k, table=[{"k": 1} | dict.fromkeys(headings, 2)])
    assert sum(name.startswith("é") and len(name.encode()) < 256 for name in results) == 2

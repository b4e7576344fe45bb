import json
import signal
import subprocess
import sys
import time

import pytest

from ringplug.catalogue.registry import installed
from ringplug.cli import main
from tests.support import command


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_list_and_show_cover_all_that_is_installed(capsys):
    assert main(["list"]) == 0
    listed = capsys.readouterr().out
    for name, listing in (installed().plugins | installed().scenarios).items():
        assert f"\n{name} " in listed
        assert main(["show", name]) == 0
        shown = capsys.readouterr().out
        for parameter, field in listing.kind.model_fields.items():
            assert f"\n{parameter} " in shown
            assert field.description in shown


def test_json_is_one_object_and_writes_no_file(capsys, tmp_path):
    result = summary(capsys, "run", "ringlet", "duration=5", "particles=1e1")
    assert (result["steps"], result["time"], result["outcome"]) == (10, 5, "spreading")
    assert 0 < result["seconds"] < 1
    assert not list(tmp_path.iterdir())


def test_each_run_gets_a_new_folder_with_its_figure(capsys, tmp_path):
    for number in (1, 2):
        assert main(["run", "ringlet", "duration=5"]) == 0
        assert (tmp_path / f"runs/ringlet-{number}/ringlet.png").stat().st_size > 10_000
    assert "0.866025" in capsys.readouterr().out


def test_resume_extends_a_scenario_and_summarises_it_all(capsys):
    summary(capsys, "run", "ringlet", "--output", "short", "duration=50")
    extended = summary(capsys, "resume", "short", "--until", "100")
    unbroken = summary(capsys, "run", "ringlet", "duration=100")
    assert extended | {"seconds": 0} == unbroken | {"seconds": 0}


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
@pytest.mark.slow
def test_an_interrupted_command_says_how_to_go_on(number, code, tmp_path, capsys):
    run = ["run", "ringlet", "duration=2e5", "particles=41"]
    expected = summary(capsys, *run)
    with subprocess.Popen(
        [sys.executable, "-m", "ringplug", *run, "--output", "my run"],
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        while process.poll() is None and not (tmp_path / "my run/records.bin").exists():
            time.sleep(0.01)
        process.send_signal(number)
        assert "ringplug resume 'my run'" in process.stderr.read()
    assert process.returncode == code
    assert summary(capsys, "resume", "my run") | {"seconds": 0} == expected | {"seconds": 0}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run ringlet mass=-1", "mass must be greater than 0"),
        ("run ringlet masss=1e-10", "Did you mean 'mass'?"),
        ("run ringlet width=nan", "width must be a finite number"),
        ("run ringlet streamlines=1", "streamlines must be greater than or equal to 2"),
        ("run ringlet particles=2", "particles must be greater than or equal to 3"),
        ("run ringlet width=10km", "width must be a valid number"),
        ("run ringlet integrator=[bold]rk4", "(got [bold]rk4)"),
        ("run ringlet mass=__import__('os')", "mass must be a valid number"),
        ("run ringlet duration=1e30", "over the limit"),
        ("run ringlet streamlines=1000 particles=100000", "viscosity"),
        ("run ringlet streamlines=100 particles=100000 shear_viscosity=0", "over the limit"),
        ("run ringlet mass=1e-4 width=1e-6", "too massive"),
        ("run ringlet mass", "key=value"),
        ("run ringlet dt=1 dt=2", "dt is given twice"),
        ("run ringlet --fast", "unknown argument --fast"),
        ("run ringlets", "Did you mean 'ringlet'?"),
        ("show Oblatness", "Did you mean 'Oblateness'?"),
        ("resume nowhere", "not a ringplug run"),
        ("new-plugin ../up", "will not do as a name"),
        ("new-plugin oblateness", "is taken"),
        ("", "required"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(arguments, message, capsys, tmp_path):
    assert main(arguments.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert not list(tmp_path.iterdir())


def test_importing_compiles_nothing_and_loads_no_heavy_library():
    done = command("list", env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "ringplug.catalogue.registry" in imported
    assert not imported & {"astropy", "matplotlib", "xarray", "reboundx"}
    assert "compiling" not in done.stderr

"""Other releases of REBOUND, their archives, and a REBOUNDx that was built for one."""

import shutil
import struct
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
import rebound

import ringplug
from ringplug.bridge import archives, extras, layout, releases, snapshots, trial
from tests.support import Stir, state, two_bodies

FIXTURES = Path(__file__).parents[2] / "fixtures"
after_522 = pytest.mark.skipif(releases.INSTALLED == (5, 2, 2), reason="it needs a later REBOUND")
pytestmark = pytest.mark.filterwarnings(
    "ignore:The run was stored with", "ignore:You have to reset"
)


def importing(release, change="pass"):
    script = f"import rebound; rebound.__version__ = '{release}'; {change}; import ringplug"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr


def test_an_older_release_is_refused_and_a_later_one_only_if_it_behaves_otherwise():
    assert "cannot work with REBOUND 5.2.1. Run: pip install" in importing("5.2.1")
    assert importing("5.10.0") == ""
    unsorted = "rebound.Simulation.remove = lambda sim, index: None"
    assert "no longer holds that a removal is announced" in importing("6.0.0", unsorted)


def test_the_trial_notices_another_status_code(monkeypatch):
    assert trial.broken_promises() == []
    monkeypatch.setattr(layout, "STATUS_COLLISION", 8)
    assert trial.broken_promises() == ["its status codes are those of 5.2"]


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("rebound-5.2.2/*.bin")), ids=lambda p: p.stem)
def test_every_integrator_goes_on_from_a_snapshot_of_522_as_522_did(path):
    """Each archive has a snapshot after 10 steps, and one after 20."""
    before = path.read_bytes()
    middle, end = ringplug.open_archive(path)
    middle.steps(10)
    assert state(middle) == pytest.approx(
        state(end), rel=1e-12, abs=1e-14
    )  # FMA differs by machine
    assert path.read_bytes() == before


@after_522
def test_what_was_unset_stays_so_and_an_opening_angle_of_zero_stays_exact():
    sim = ringplug.open_archive(FIXTURES / "rebound-5.2.2" / "leapfrog.bin")[0]
    assert (sim.OMEGAZ, sim.root_size) == (0, 0)
    assert 0 < sim.opening_angle2 < 1e-100


def test_an_old_run_extends_its_archive_and_plain_rebound_then_opens_all_of_it(tmp_path):
    folder = shutil.copytree(FIXTURES / "format-1", tmp_path / "run")
    stored = [state(sim) for sim in ringplug.open_archive(folder)]
    data = ringplug.resume(folder, Stir).run(4)
    archive = rebound.Simulationarchive(str(folder / "particles.bin"))
    assert [sim.t for sim in archive] == data.time.values.tolist()
    assert all((state(sim) == old).all() for sim, old in zip(archive, stored, strict=False))
    assert archive[-1].particles[5].x == data.x[-1, 5]


@after_522
@pytest.mark.parametrize("step", ["bridge.archives._is_known", "runs.run.Runner._checkpoint"])
def test_a_crash_in_or_after_the_conversion_loses_nothing(tmp_path, step):
    folder = shutil.copytree(FIXTURES / "format-1", tmp_path / "run")
    model = ringplug.resume(folder, Stir)
    with patch(f"ringplug.{step}", lambda *_: 1 / 0), pytest.raises(ZeroDivisionError):
        model.run(4)
    unchanged = (folder / "particles.bin").read_bytes() == (
        FIXTURES / "format-1" / "particles.bin"
    ).read_bytes()
    assert unchanged == ("archives" in step)
    assert ringplug.resume(folder, Stir).run(4).sizes["time"] == len(ringplug.open_archive(folder))


def test_a_snapshot_that_this_rebound_would_crash_on_is_refused(tmp_path, monkeypatch):
    ringplug.attach(two_bodies()).run(1, output=tmp_path)
    data = snapshots.to_bytes(two_bodies())
    strange = data[:64] + struct.pack("QQ", 4, 0) + b"new\0" + data[64:]
    monkeypatch.setattr(archives, "INSTALLED", (5, 2, 0))
    for read in (ringplug.resume, ringplug.open_archive):
        with pytest.raises(ringplug.StorageError, match=r"the installed 5\.2\.0 cannot read"):
            read(tmp_path)
    monkeypatch.setattr(archives, "INSTALLED", (9, 0, 0))
    with pytest.raises(ringplug.StorageError, match="has the field 'new'"):
        snapshots.from_bytes(strange)


def test_under_sei_a_kernel_reads_the_vertical_frequency_that_is_in_use():
    sim = two_bodies("sei")
    sim.OMEGA = 3.0
    ringplug.attach(sim).run(0.1)
    assert sim.OMEGAZ == 3


@after_522
def test_wide_binary_coordinates_are_refused():
    sim = two_bodies("trace")
    sim.integrator.coordinates = "widebinary"
    with pytest.raises(ringplug.SetupError, match="wide-binary"):
        ringplug.attach(sim, Stir())


def test_reboundx_uses_the_librebound_that_is_loaded_wherever_that_is(tmp_path):
    library = Path(rebound.clibrebound._name)
    shutil.copytree(Path(rebound.__file__).parent, tmp_path / "rebound")
    shutil.copy(library, tmp_path)
    script = (
        "import rebound, ringplug; ringplug.reboundx_extras(rebound.Simulation()); "
        "print(*{line.split()[-1] for line in open('/proc/self/maps') if 'librebound.' in line})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == str(tmp_path / library.name), done.stderr


def test_a_reboundx_for_another_layout_is_refused(monkeypatch):
    monkeypatch.setattr(extras, "_WRITTEN", ("extras", "_heartbeat", "_free_particle_ap"))
    with pytest.raises(ringplug.SetupError, match=r"another layout.*--no-build-isolation"):
        extras._usable_reboundx.__wrapped__()

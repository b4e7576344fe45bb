"""Each gives a clear error, and changes nothing that was stored."""

import json
import resource
import signal
import zipfile
from contextlib import contextmanager

import pytest
import xarray

import ringplug
from ringplug import StorageError
from ringplug.plugins import Oblateness
from ringplug.runs.storage.files import locked
from ringplug.runs.storage.folder import Folder
from tests.support import Drag, command, two_bodies


def new_model():
    return ringplug.attach(two_bodies(), Oblateness(j2=0.01, radius=0.5))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    new_model().run(2, every=1, output=tmp_path / "run")
    return tmp_path / "run"


@contextmanager
def refused(folder, message):
    before = contents(folder)
    with pytest.raises(StorageError, match=message):
        yield
    assert contents(folder) == before


def edit_manifest(folder, change):
    with zipfile.ZipFile(folder / "checkpoint.zip") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(manifest)
    with zipfile.ZipFile(folder / "checkpoint.zip", "w") as archive:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)


@contextmanager
def files_limited_to(size):
    """Writes beyond it fail as they do on a full disk, in REBOUND's C code too."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_an_existing_folder_or_file(folder):
    with refused(folder, "exists and is not empty"):
        new_model().run(1, output=folder)
    with refused(folder, "is a file"):
        new_model().run(1, output=folder / "results.nc")


@pytest.mark.parametrize("name", ["checkpoint.zip", "records.bin", "particles.bin"])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_truncated_file(folder, name, share):
    data = (folder / name).read_bytes()
    (folder / name).write_bytes(data[: int(share * len(data))])
    with refused(folder, f"{name} is truncated or damaged"):
        ringplug.resume(folder)


def test_a_flipped_bit_in_the_checkpoint_spares_the_results(folder):
    data = bytearray((folder / "checkpoint.zip").read_bytes())
    data[len(data) // 2] ^= 1
    (folder / "checkpoint.zip").write_bytes(data)
    with refused(folder, "damaged"):
        ringplug.resume(folder)
    with pytest.warns(UserWarning, match="damaged"):
        assert ringplug.load(folder).sizes["time"] == 3


def test_a_newer_format(folder):
    edit_manifest(folder, lambda manifest: manifest.update(format=2, model=None))
    with refused(folder, "is in format 2.*Upgrade ringplug"):
        ringplug.resume(folder)


def test_a_plugin_that_is_not_installed(folder):
    stranger = {"title": "Wind", "distribution": "ringplug-wind", "version": "3.1"}
    edit_manifest(folder, lambda manifest: manifest["model"]["plugins"][0].update(stranger))
    with refused(folder, r"Wind of ringplug-wind 3\.1, which is not installed"):
        ringplug.resume(folder)
    assert ringplug.load(folder).sizes["time"] == 3


def test_a_plugin_from_the_script_must_be_passed_as_it_was(tmp_path):
    ringplug.attach(two_bodies(), Drag(rate=0.1)).run(1, output=tmp_path)
    with refused(tmp_path, r"ringplug\.resume\(folder, Drag\)"):
        ringplug.resume(tmp_path)
    with refused(tmp_path, r"rate = 0\.1, not 0\.2"):
        ringplug.resume(tmp_path, Drag(rate=0.2))
    with refused(tmp_path, "has no plugin Oblateness"):
        ringplug.resume(tmp_path, Drag, Oblateness)


def test_other_versions_cost_a_warning(folder):
    edit_manifest(folder, lambda manifest: manifest["versions"].update(numba="0.1"))
    with pytest.warns(UserWarning, match=r"stored with numba 0\.1"):
        ringplug.resume(folder)


def test_a_second_process(folder):
    waiting = ringplug.resume(folder)
    with locked(folder, write=True):
        with refused(folder, "Another process"):
            waiting.run(3)
        done = command("resume", folder)
    assert (done.returncode, done.stderr.count("Another process is running")) == (2, 1)


def test_a_model_that_another_has_overtaken(folder):
    first, second = ringplug.resume(folder), ringplug.resume(folder)
    first.run(3)
    with refused(folder, "has moved on"):
        second.run(4)


def test_a_folder_that_is_no_run(tmp_path):
    for read in (ringplug.resume, ringplug.load):
        with refused(tmp_path, "is not a ringplug run"):
            read(tmp_path)


@pytest.mark.parametrize(
    ("size", "record", "name"),
    [
        (1_000, None, "checkpoint.zip"),
        (12_000, (), "records.bin"),
        (12_000, ["x"], "particles.bin"),
    ],
)
def test_a_full_disk(size, record, name, tmp_path, capsys):
    new_model().run(1, every=0.02, output=tmp_path, record=record and ())
    expected = new_model().run(10, every=0.02, record=())
    model = ringplug.resume(tmp_path)
    with files_limited_to(size), pytest.raises(StorageError, match=f"Cannot write .*{name}"):
        model.run(10, record=record)
    assert ringplug.resume(tmp_path).run(10, record=()).time.equals(expected.time)


@pytest.mark.parametrize("more", [0, 20_000, 60_000])
def test_a_full_disk_leaves_results_nc_as_it_was(more, tmp_path):
    model, path = new_model(), tmp_path / "results.nc"
    before = model.run(1, every=0.02, output=tmp_path)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Folder, "write_results", lambda *_: None)
        after = model.run(20)
    with (
        files_limited_to(path.stat().st_size + more),
        pytest.raises(StorageError, match=r"Cannot write .*results\.nc"),
    ):
        model.run()
    assert xarray.load_dataset(path).identical(before)
    model.run()
    assert xarray.load_dataset(path).identical(after)


def test_a_truncated_archive_and_one_of_rebound_4(folder):
    path = folder / "particles.bin"
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.warns(Warning) as told:  # noqa: PT030
        ringplug.open_archive(folder)
    assert "lacks the last snapshots" in str(told[0].message)
    path.write_bytes(b"REBOUND Binary File. Version: 4.4.11".ljust(9000, b"\0"))
    with pytest.raises(StorageError, match=r"from REBOUND 4\.4\.11"):
        ringplug.open_archive(path.rename(folder / "old.bin"))

"""Results that are read on demand or written piecemeal equal those put together plainly."""

import copy
import pickle
import shutil
import tracemalloc

import numpy as np
import pytest
import rebound
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug import Measurement
from ringplug.runs import results, room
from ringplug.runs.storage import journal, results_file
from tests.support import two_bodies


@pytest.fixture
def on_demand(monkeypatch):
    monkeypatch.setattr(results, "_SMALL_BYTES", 0)


def cloud(count, *plugins):
    sim = rebound.Simulation()
    ringplug.add_particles(sim, {"x": np.arange(count), "vx": np.ones(count)})
    sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", 1
    return ringplug.attach(sim, *plugins)


class Assorted(ringplug.Diagnostic):
    """Its values follow from the time and the ids, so that a test can work them out."""

    def measure(self, context):
        t, ids = round(context.sim.t), context.fields["id"]
        log = {"dims": ("event",), "events": True}
        return {
            "twice": Measurement(2 * ids, "", dims=("particle",)),
            "pair": Measurement([ids + t, ids - t], "", dims=("side", "particle")),
            "even": Measurement(t % 2 == 0, ""),
            "profile": Measurement(np.arange(t + 1.0), "", dims=("bin",)),
            "when": Measurement(np.full(t % 3, t), "", **log),
            "word": Measurement(np.full(t % 3, "x" * (t + 1)), "", **log),
        } | ({"late": Measurement(t, "")} if t > 1 else {})


def expected_from(alive):
    ids = np.unique(np.concatenate(alive))
    t = np.arange(len(alive))[:, None]
    absent = np.where([np.isin(ids, each) for each in alive], 0, np.nan)
    when = np.repeat(t[:, 0], t[:, 0] % 3)
    variables = {
        "twice": (("time", "particle"), 2 * ids + absent),
        "pair": (("time", "side", "particle"), np.stack([ids + t, ids - t], 1) + absent[:, None]),
        "even": ("time", t[:, 0] % 2 == 0),
        "profile": (("time", "bin"), np.where(t >= t.T, t.T, np.nan)),
        "when": ("event", when),
        "word": ("event", ["x" * (each + 1) for each in when]),
        "late": ("time", np.where(t[:, 0] > 1, t[:, 0], np.nan)),
    }
    return xarray.Dataset(variables, {"time": t[:, 0] * 1.0, "particle": ids})


@settings(max_examples=12)
@given(
    changes=st.lists(st.tuples(st.integers(0, 30), st.floats(0, 1)), min_size=2, max_size=7),
    seed=st.integers(0, 99),
)
def test_any_turnover_gives_the_same_results_by_every_way(changes, seed, tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("run"), np.random.default_rng(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(results, "_SMALL_BYTES", seed % 3 * 4000)
        patch.setattr(journal, "_BLOCK", 64)
        patch.setattr(results_file, "_LEAST_CHUNK", 4)
        model = cloud(5, Assorted())
        alive = [model.fields["id"].copy()]
        model.run(0, 1, folder, record=())
        for t, (born, dying) in enumerate(changes, 1):
            for index in np.flatnonzero(random.random(model.sim.N) < dying)[:0:-1]:
                model.sim.remove(int(index))
            for _ in range(born):
                model.sim.add(x=1)
            alive.append(model.fields["id"].copy())
            data = model.run(t)
        expected = expected_from(alive)
        some = {dim: random.integers(0, size, 3) for dim, size in expected.sizes.items()}
        with xarray.open_dataset(folder / "results.nc") as stored:
            for found in (data, ringplug.load(folder), stored):
                for part in (some, {"particle": -1}, {"time": slice(None, None, -2)}, {}):
                    xarray.testing.assert_equal(found.isel(part), expected.isel(part))
            xarray.testing.assert_identical(stored, data)
        for records in (model.records, ringplug.load_records(folder)):
            assert [each.twice.values.tolist() for each in records] == [list(2 * x) for x in alive]
            assert records[-1].particle.values.tolist() == list(alive[-1])


def test_memory_does_not_grow_with_a_stored_run_nor_with_reading_a_part(tmp_path):
    ringplug.plot(cloud(2).run(1, output=tmp_path / "imports"))
    model = cloud(20_000)
    tracemalloc.start()
    model.run(100, 1, tmp_path / "run", records_per_snapshot=50, progress=False)
    running = tracemalloc.get_traced_memory()[1]
    tracemalloc.reset_peak()
    data = ringplug.load(tmp_path / "run")
    assert data.x.sel(particle=7).values.tolist() == list(range(7, 108))
    assert data.isel(time=50).load().x[0] == 50
    ringplug.plot(data, ["x"])
    reading = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert max(running, reading) < data.nbytes / 3
    assert list(ringplug.open_archive(tmp_path / "run").t[:3]) == [0, 50, 100]


def test_results_outlive_their_folder_and_can_be_copied_and_changed(on_demand, tmp_path):
    expected = cloud(3000).run(3, 1).load()
    model = cloud(3000)
    data = model.run(3, 1, tmp_path / "run")
    assert pickle.loads(pickle.dumps(data)).identical(expected)
    shutil.rmtree(tmp_path / "run")
    for each in (pickle.loads(pickle.dumps(data)), copy.deepcopy(data), model.results, data):
        assert each.identical(expected)
    data.x[0, 0] = 99
    assert (data.x[0, 0], model.results.x[0, 0]) == (99, 0)


def test_results_nc_is_added_to_and_a_reader_of_it_is_not_disturbed(tmp_path):
    model, path = cloud(3000), tmp_path / "results.nc"
    model.run(20, 1, tmp_path)
    before, inode = np.frombuffer(path.read_bytes(), np.uint8), path.stat().st_ino
    model.run(22)
    after = np.frombuffer(path.read_bytes(), np.uint8)
    assert path.stat().st_ino == inode
    assert (after[: len(before)] != before).mean() < 0.001
    with xarray.open_dataset(path) as earlier:
        data = model.run(90)
        with xarray.open_dataset(path) as later:
            assert later.identical(data)
        assert earlier.equals(data.isel(time=slice(23)))


@pytest.mark.parametrize(("start", "end"), [(0, 1), (0.8, 1), (0.8, 0.81), (0.3, 0.31)])
def test_a_damaged_results_nc_is_made_anew(start, end, tmp_path):
    cloud(3000).run(2, 1, tmp_path)
    content = np.fromfile(tmp_path / "results.nc", np.uint8)
    content[int(start * len(content)) : int(end * len(content))] = 7
    content.tofile(tmp_path / "results.nc")
    data = ringplug.resume(tmp_path).run(3)
    assert xarray.load_dataset(tmp_path / "results.nc").identical(data)


def test_records_that_a_resume_takes_back_leave_results_nc_too(on_demand, tmp_path):
    model = cloud(3)
    model.run(1, 1, tmp_path)
    model.sim.exit_max_distance = 7.5
    with pytest.raises(rebound.Escape):
        model.run(10)
    abandoned, again = ringplug.load(tmp_path), ringplug.resume(tmp_path)
    again.sim.exit_max_distance, again.sim.particles[0].vx = 0, 2
    data = again.run()
    assert data.x[3, 0] == 5
    assert xarray.load_dataset(tmp_path / "results.nc").identical(data)
    with pytest.raises(ringplug.StorageError, match="changed since it was loaded"):
        abandoned.load()


@settings(max_examples=25)
@given(share=st.floats(0, 1, exclude_max=True), cut=st.booleans(), count=st.sampled_from([2, 900]))
def test_no_damage_to_the_records_goes_unnoticed(share, cut, count, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    cloud(count).run(4, 1, folder)
    content = bytearray((folder / "records.bin").read_bytes())
    content[(place := int(share * len(content)))] ^= 16
    (folder / "records.bin").write_bytes(content[:place] if cut else content)
    with pytest.raises((ringplug.StorageError, UserWarning), match="truncated or damaged"):
        ringplug.load(folder)


def test_what_is_left_of_a_damaged_run_says_so(on_demand, tmp_path):
    cloud(9000).run(4, 1, tmp_path)
    content = bytearray((tmp_path / "records.bin").read_bytes())
    content[20_000] ^= 1  # among the first record's ids
    content[100_000] ^= 1  # and its x
    (tmp_path / "records.bin").write_bytes(content)
    with pytest.raises(ringplug.StorageError, match="damaged"):
        ringplug.load(tmp_path)
    content[20_000] ^= 1
    (tmp_path / "records.bin").write_bytes(content[:-1])
    with pytest.warns(UserWarning, match="Only its first 4 records"):
        data = ringplug.load(tmp_path)
    assert "damaged" in data.attrs
    assert data.x[1, 0] == 1
    with pytest.raises(ringplug.StorageError, match="damaged"):
        data.x[0].load()


class Swelling(ringplug.Diagnostic):
    def measure(self, context):
        size = 10_000 if context.sim.t > 2.5 else 1
        return {"profile": Measurement(np.zeros(size), "", dims=("bin",))}


def test_a_run_in_memory_is_refused_once_it_is_known_not_to_fit(monkeypatch):
    monkeypatch.setattr(room, "usable_memory", lambda: 10**8)
    model = ringplug.attach(two_bodies(), Swelling())
    with pytest.raises(ringplug.ParameterError, match=r"room for 0\.04.*output="):
        model.run(1000, 1)
    assert model.results.time.values.tolist() == [0, 1, 2, 3]


def test_only_the_disk_limits_a_stored_run(monkeypatch, tmp_path):
    monkeypatch.setattr(room, "MAX_BYTES", 100)
    assert cloud(3).run(5, 1, tmp_path / "small").sizes["time"] == 6
    with pytest.raises(ringplug.ParameterError, match="GiB free"):
        cloud(3).run(1e15, 1, tmp_path / "large")

"""kill -9 at random moments of a run that spends most of its time writing."""

import multiprocessing
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
import rebound
import xarray

import ringplug
from ringplug.runs import run
from tests.support import Drag, Stir, two_bodies

pytestmark = pytest.mark.slow

KILLS = 20
PLAN = {"until": 400, "every": 0.5, "checkpoint_every": 1}


def new_model():
    return ringplug.attach(two_bodies(), Drag(), Stir())


def go_on(folder, started):
    run._SHARE_OF_TIME_FOR_RESULTS = 0.5
    model = ringplug.resume(folder, Drag, Stir)
    started.set()
    model.run(**PLAN, progress=False)


def was_writing(folder: Path):
    """Whether the kill left a file half made, or records that no checkpoint has caught up with."""
    ahead = (
        ringplug.load(folder).sizes["time"]
        > ringplug.resume(folder, Drag, Stir).results.sizes["time"]
    )
    return ahead or any(folder.glob("*.partial"))


def test_resume_after_any_kill_gives_the_unbroken_result(tmp_path):
    expected = new_model().run(PLAN["until"], PLAN["every"])
    new_model().run(**PLAN | {"until": 1}, output=tmp_path)
    context, random, torn = multiprocessing.get_context("fork"), np.random.default_rng(9), 0
    for kill in range(KILLS):
        started = context.Event()
        process = context.Process(target=go_on, args=(tmp_path, started))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            process.start()
        assert started.wait(60)
        time.sleep(random.uniform(0.005, 0.06))
        while (
            kill % 2 and process.is_alive() and not (tmp_path / "checkpoint.zip.partial").exists()
        ):
            pass  # every other kill waits for a checkpoint to be half written
        process.kill()
        process.join()
        torn += was_writing(tmp_path)
        if (tmp_path / "results.nc").exists():
            stored = xarray.load_dataset(tmp_path / "results.nc")
            assert stored.equals(expected.isel(time=slice(stored.sizes["time"])))
    print(f"{torn} of {KILLS} kills fell in a write")
    assert torn
    assert ringplug.resume(tmp_path, Drag, Stir).run(**PLAN).identical(expected)
    with xarray.open_dataset(tmp_path / "results.nc") as stored:
        assert stored.equals(expected)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "You have to reset function pointers")
        archive = rebound.Simulationarchive(str(tmp_path / "particles.bin"))
        assert [sim.particles[1].x for sim in archive] == expected.x.values[:, 1].tolist()

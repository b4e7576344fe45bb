"""Runs that each release has stored go on here, though they name modules that have since moved.

Beside each run is later.npz: where that release itself had the particles half as long again.
"""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import ringplug
from ringplug.experiments.scenario import finish_stored_run

RUNS = sorted(Path(__file__).parents[1].glob("fixtures/releases/*.zip"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The run was stored with", "ignore:The box is only")
@pytest.mark.parametrize("stored", RUNS, ids=lambda path: path.stem)
def test_a_scenario_goes_on_as_it_did_in_its_release(stored, tmp_path):
    with zipfile.ZipFile(stored) as archive:
        archive.extractall(tmp_path)
    with np.load(tmp_path / "later.npz") as later:
        model = finish_stored_run(tmp_path, float(later["t"])).model
        particles = model.context(ringplug.Plugin).particles
        # Those releases held the gravity of an open cell in another way.
        tolerance = 1e-5 if "moonlet" in stored.stem else 1e-8
        for axis in "xy":
            size = abs(later[axis]).max()
            np.testing.assert_allclose(particles[axis], later[axis], rtol=0, atol=tolerance * size)

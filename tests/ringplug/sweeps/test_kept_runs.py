import os
import warnings

import pytest

import ringplug
from tests.support import Stir, command, two_bodies

pytestmark = pytest.mark.slow


class Fragile(ringplug.Scenario):
    """It notes each record in a diary, and its process dies the first time that t is 3."""

    command = "fragile"
    seed: int = ringplug.parameter(0, help="of the kicks")
    diary: str = ringplug.parameter("", help="a folder")

    def build(self):
        ringplug.handle._CHECKPOINT_SECONDS = 1e-9  # here, so that it holds in the worker
        return ringplug.attach(two_bodies(), Stir(self.seed), Diary(f"{self.diary}/{self.seed}"))

    def plan(self):
        return ringplug.Plan(4, 1)

    def summarize(self, model, data):
        return {"x": model.sim.particles[1].x}


class Diary(ringplug.Diagnostic):
    path: str = ringplug.parameter(help="of its file")

    def measure(self, context):
        if context.sim.t == 1:
            warnings.warn("The step is too long.", stacklevel=1)
        with open(self.path, "a+") as file:  # noqa: PTH123
            file.write(f"{context.sim.t:g}")
            file.seek(0)
            if file.read() == "0123":
                file.flush()
                os._exit(1)
        return {}


def test_a_killed_case_goes_on_from_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(ringplug.handle, "_CHECKPOINT_SECONDS", 1e-9)
    job, options = Fragile(diary=str(tmp_path)), {"output": tmp_path / "out", "keep_runs": True}
    with pytest.warns(UserWarning, match="2 of the cases failed"):
        ringplug.sweep(job, {"seed": [1, 2]}, workers=1, **options)
    results = ringplug.sweep(job, {"seed": [1, 2]}, workers=1, **options)
    assert (tmp_path / "2").read_text() == "012334"
    assert results.warnings.values.tolist() == ["The step is too long."] * 2
    with pytest.warns(UserWarning, match="too long"):
        assert results.x[1] == Fragile(seed=2, diary=str(tmp_path)).run().summary["x"]
    assert ringplug.load(tmp_path / "out" / results.run_folder.values[1]).sizes["time"] == 5


def test_the_command_line_has_the_flag(tmp_path):
    done = command("sweep", "ringlet", "duration=5", "--keep-runs", "--output", tmp_path)
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("runs/*/checkpoint.zip"))) == 1


def test_what_cannot_be_kept_is_refused(tmp_path):
    with pytest.raises(ringplug.ParameterError, match="needs a folder"):
        ringplug.sweep("ringlet", keep_runs=True)
    with pytest.raises(ringplug.ParameterError, match="is for scenarios"):
        ringplug.sweep(lambda: 1, keep_runs=True, output=tmp_path)

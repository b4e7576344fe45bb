import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import command

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[3] / "examples" / "outside-plugin"


def test_a_new_plugin_and_the_example_install_are_found_and_pass_their_tests(tmp_path):
    site = tmp_path / "site"
    environment = os.environ | {"PYTHONPATH": str(site)}

    def python(*arguments):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert command("new-plugin", "solar-wind", cwd=tmp_path).returncode == 0
    assert "exists already" in command("new-plugin", "solar-wind", cwd=tmp_path).stderr
    offline = "--no-deps", "--no-index", "--no-build-isolation"
    python("-m", "pip", "install", *offline, "--target", site, "./solar-wind", EXAMPLE)
    assert "ringplug-solar-wind 0.1.0" in python("-m", "ringplug", "list")
    assert python("-c", "import ringplug; print(ringplug.plugins.SolarWind(2))") == "rate=2.0\n"
    assert "16 passed" in python("-m", "pytest", "solar-wind")
    assert '"radius": 0.979' in python("-m", "ringplug", "run", "inspiral", "--json")
    assert "57 passed" in python("-m", "pytest", "-p", "no:cacheprovider", EXAMPLE)

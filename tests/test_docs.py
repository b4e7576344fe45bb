"""Every code block and example runs, and what is generated is up to date."""

import contextlib
import json
import os
import re
import runpy
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from ringplug.cli.reference import reference
from tools import api

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RECIPES = ROOT / "docs" / "recipes.md"
# In shell blocks, scenarios are made small, and make and SLURM are stood in for.
PRELUDE = f"""
set -eu
ringplug() {{ PYTHONPATH='{ROOT}' '{sys.executable}' -m tests.small "$@"; }}
make() {{ command make -C '{ROOT}' --dry-run "$@"; }}
srun() {{ exec "$@"; }}
"""


def blocks_of(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def code_of(page, language):
    return "\n".join(blocks_of(page, language))


def pages_with(language):
    chosen = [page for page in PAGES if code_of(page, language) and page != RECIPES]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("python")
def test_the_python_blocks_run_as_one_script(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("page.py").write_text(code_of(page, "python"))
    assert "ringplug" in runpy.run_path("page.py", run_name="__main__")


@pytest.mark.parametrize("number", range(len(blocks_of(RECIPES, "python"))))
def test_each_recipe_runs_by_itself_and_draws_its_figure(number, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("recipe.py").write_text(blocks_of(RECIPES, "python")[number])
    runpy.run_path("recipe.py", run_name="__main__")
    assert list(tmp_path.glob("*.png"))


@pages_with("sh")
def test_the_shell_blocks_run_as_one_script(page, tmp_path):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = str(free.getsockname()[1])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with (tmp_path / "log").open("w") as log:
        shell = subprocess.Popen(
            ["bash", "-c", PRELUDE + code_of(page, "sh")],
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "PORT": port, "SLURMD_NODENAME": "127.0.0.1"},
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    try:
        shell.wait(300)
    finally:
        with contextlib.suppress(ProcessLookupError):  # as SLURM does at the end of a job
            os.killpg(shell.pid, signal.SIGKILL)
    assert shell.returncode == 0, (tmp_path / "log").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_block_is_of_another_language_and_the_links_lead_somewhere(page):
    text = page.read_text()
    assert set(re.findall(r"^```(.*)", text, re.MULTILINE)[::2]) <= {"python", "sh"}
    targets = re.findall(r"\]\((?!https:)([^)#]+)", text)
    assert [each for each in targets if not (page.parent / each).exists()] == []


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda each: each.name)
def test_an_example_runs_and_draws_its_figure(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert Path(f"{script.stem}.png").stat().st_size > 10_000


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "examples" / "tour.ipynb").read_text())["cells"]
    code = "\n".join("".join(each["source"]) for each in cells if each["cell_type"] == "code")
    Path("tour.py").write_text(re.sub(r"^%.*", "", code, flags=re.MULTILINE))
    assert runpy.run_path("tour.py")["longer"].time[-1] == 40_000


def test_the_reference_is_up_to_date():
    assert (ROOT / "docs" / "reference.md").read_text() == reference(), "Run: make docs"
    assert (ROOT / "docs" / "api.md").read_text() == api.page(), "Run: make docs"

"""Every code block and example runs, and what is generated is up to date."""

import contextlib
import io
import json
import os
import re
import runpy
import shlex
import signal
import socket
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import pytest

from benchmarks.__main__ import SUITES
from ringplug.catalogue.registry import installed
from ringplug.cli import main
from ringplug.cli.reference import reference
from ringplug.reproduction.reproduce import paper_named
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


def named_in(page):
    """Return what a page has as code, within its sentences and as lines for the shell."""
    prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)
    lines = code_of(page, "sh").replace("\\\n", " ").splitlines()
    return re.findall(r"`([^`\n]+)`", prose) + [each.partition(" #")[0] for each in lines]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_path_that_is_named_exists(page):
    folders = "tests|plugins|ringplug|benchmarks|examples|tools|docs|\\.ci"
    paths = re.findall(rf"(?<![\w/.-])(?:{folders})/[\w./-]*", " ".join(named_in(page)))
    assert [each for each in paths if not (ROOT / each).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_command_that_is_named_exists(page):
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    tests = " ".join(
        re.findall(r"def (test_\w+)", "".join(map(Path.read_text, ROOT.glob("tests/**/*.py"))))
    )
    for text in named_in(page):
        if re.match(r"(make|pytest|ringplug|python -m benchmarks) ", text):
            match shlex.split(text):
                case ["make", target]:
                    assert target in targets, text
                case ["pytest", *words] if "-k" in words:
                    assert words[words.index("-k") + 1] in tests, text
                case ["python", "-m", "benchmarks", *suites]:
                    assert set(suites) <= {*SUITES, "NAME"}, text
                case ["ringplug", *words]:
                    check_command(*words)


def check_command(command, *words):
    with pytest.raises(SystemExit), contextlib.redirect_stdout(io.StringIO()) as usage:
        main([command, "--help"])
    assert all(each in usage.getvalue() for each in words if each.startswith("--")), words
    name, *rest = [*takewhile(lambda each: each[0] != "-", words)] or ["NAME"]
    if name.isupper():
        return
    if command in ("run", "sweep"):
        known = installed().scenarios[name].kind.model_fields
        assert {each.partition("=")[0] for each in rest} <= known.keys(), words
    if command == "show":
        assert name in installed().scenarios | installed().plugins
    if command == "reproduce":
        assert all(map(paper_named(name).exhibit, rest))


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

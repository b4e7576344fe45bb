"""``ringplug.reproduce``."""

import os
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any

from ringplug.catalogue.papers import Paper
from ringplug.catalogue.registry import installed_papers
from ringplug.declare.errors import ParameterError, StorageError, suggestion
from ringplug.reproduction.cases import Programme
from ringplug.reproduction.findings import Finding, examine
from ringplug.reproduction.page import page
from ringplug.runs.progress import Progress
from ringplug.runs.storage.files import replacing
from ringplug.sweeps.sweep import run_cases, worker_count

PAGE, SWEEP = "index.html", "cases"


def reproduce(
    paper: Paper | str,
    *figures: str,
    output: str | os.PathLike[str],
    quick: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> dict[str, Finding]:
    """Run what a paper's figures and tables need, or the named ones, and draw them in a folder.

    The runs are one `sweep`, so another call does only what is missing. index.html sets our values
    beside the published ones, for every exhibit whose runs the folder has. ``quick`` gives a small
    version. Returns, by name, each exhibit that was asked for, with its ``figures``, any ``error``,
    its cases' ``warnings``, and ``comparisons`` of a ``claim``, ``ours`` and a ``verdict``.
    """
    paper, folder = paper_named(paper) if isinstance(paper, str) else paper, Path(output)
    asked = [paper.exhibit(each) for each in figures] or paper.exhibits
    count, programme = worker_count(workers, scheduler), Programme(paper, quick, folder / SWEEP)
    if (
        folder.exists()
        and not (folder / SWEEP).is_dir()
        and (folder.is_file() or any(folder.glob("*")))
    ):
        raise StorageError(f"{folder} holds other files than a paper's. Give a new folder.")
    needs = {
        exhibit.key: [case for each in exhibit.cases for case in programme.to_run(each)]
        for exhibit in paper.exhibits
    }
    cases = list({case.key: case for each in asked for case in needs[each.key]}.values())
    _, answers = run_cases(programme.job, cases, folder / SWEEP, count, scheduler, progress)
    ready = [each for each in paper.exhibits if all(c.key in answers for c in needs[each.key])]
    findings = {}
    with closing(Progress(enabled=progress)) as bar:
        for place, exhibit in enumerate(ready):
            bar.update(place / len(ready), "drawing")
            own = [answers[case.key] for case in needs[exhibit.key]]
            if errors := [each["error"] for each in own if "error" in each]:
                error = f"{len(errors)} of its cases failed. The first: {errors[0]}"
                finding = Finding(exhibit, error=error)
            else:
                done = [programme.done(each, answers) for each in exhibit.cases]
                finding = examine(exhibit, done, folder, quick)
            said = dict.fromkeys(each["warnings"] for each in own if each.get("warnings"))
            findings[exhibit.key] = finding._replace(warnings=tuple(said))
    with replacing(folder / PAGE) as file:
        file.write(page(paper, findings, quick).encode(errors="replace"))
    for each in asked:
        if error := findings[each.key].error:
            warnings.warn(f"{each.name}: {error}", stacklevel=2)
    return {each.name: findings[each.key] for each in asked}


def paper_named(name: str) -> Paper:
    """The start of a name is enough, if only one has it."""
    known = installed_papers()
    matches = [name] if name in known else [e for e in known if e.startswith(name.casefold())]
    if len(matches) != 1:
        raise ParameterError(f"{name!r} names no paper, or several. {suggestion(name, known)}")
    paper: Paper = known[matches[0]].kind
    return paper

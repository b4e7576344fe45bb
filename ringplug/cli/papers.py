"""``ringplug reproduce``."""

import json as json_format
from pathlib import Path
from typing import Any

from ringplug.catalogue.registry import installed_papers
from ringplug.cli.runs import without_nan
from ringplug.cli.sweeps import interruptible
from ringplug.cli.tables import print_table
from ringplug.reproduction.findings import QUICK, Finding, as_text, count_of
from ringplug.reproduction.reproduce import PAGE, paper_named
from ringplug.reproduction.reproduce import reproduce as reproduce_paper

FAILED = 1


def reproduce(
    paper: str | None,
    figures: list[str],
    output: Path | None,
    quick: bool,
    only_list: bool,
    workers: int | None,
    scheduler: str | None,
    json: bool,
) -> int:
    if paper is None:
        listed = {name: str(each.kind.reference) for name, each in installed_papers().items()}
        return _list(("paper", "what it is"), listed, json)
    found = paper_named(paper)
    if only_list:
        listed = {
            each.key: each.caption + f" It is {each.reason}." * bool(each.reason)
            for each in [*map(found.exhibit, figures)] or found.exhibits
        }
        return _list(("figure", "what it shows"), listed, json)
    folder = output or Path("runs", found.name + "-quick" * quick)
    with interruptible(f"{folder} has what is done so far."):
        findings = reproduce_paper(
            found, *figures, output=folder, quick=quick, workers=workers, scheduler=scheduler
        )
    if json:
        exhibits = {name: _as_data(each) for name, each in findings.items()}
        whole = {"paper": found.name, "quick": quick, "page": str(folder / PAGE)}
        print(json_format.dumps(without_nan(whole | {"exhibits": exhibits})))
    else:
        _report(findings, folder, quick)
    return FAILED if any(each.error for each in findings.values()) else 0


def _list(header: tuple[str, str], texts: dict[str, str], json: bool) -> int:
    if json:
        print(json_format.dumps(texts))
    else:
        print_table(header, texts.items())
    return 0


def _report(findings: dict[str, Finding], folder: Path, quick: bool) -> None:
    rows = []
    for name, each in findings.items():
        if each.exhibit.reason:
            rows.append((name, f"no computation: {each.exhibit.reason}", "", "", ""))
        rows += [
            (name, claim.what, as_text(claim.published), as_text(ours), verdict)
            for claim, ours, verdict in each.comparisons
        ]
    if rows:
        print_table(("", "", "published", "ringplug", ""), rows)
    if verdict := QUICK if quick else count_of(findings.values()):
        print(f"\n{verdict}")
    print(f"\nFigures: {sum(len(each.figures) for each in findings.values())} in {folder}")
    print(f"Page:    {folder / PAGE}")


def _as_data(finding: Finding) -> dict[str, Any]:
    return {
        "figures": list(map(str, finding.figures)),
        "reason": finding.exhibit.reason or None,
        "error": finding.error or None,
        "warnings": finding.warnings,
        "claims": [
            {"what": claim.what, "published": claim.published, "ours": ours, "verdict": verdict}
            for claim, ours, verdict in finding.comparisons
        ],
    }

"""What came of an exhibit: its figures, and a verdict on each of its claims."""

import reprlib
import traceback
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ringplug.catalogue.papers import Claim, Exhibit
from ringplug.experiments.figures import save
from ringplug.reproduction.cases import Case

AGREES, DIFFERS, KNOWN, UNJUDGED = "agrees", "differs", "differs, as is known", "not judged"
QUICK = "A quick, small version. Its values are not those of the paper's runs."


class Comparison(NamedTuple):
    claim: Claim
    ours: float | str | None
    verdict: str


class Finding(NamedTuple):
    exhibit: Exhibit
    figures: tuple[Path, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    error: str = ""
    warnings: tuple[str, ...] = ()  # of its cases


def examine(exhibit: Exhibit, cases: Sequence[list[Case]], folder: Path, quick: bool) -> Finding:
    """A fault in one part must not cost the others, whose runs may have taken hours."""
    errors: list[str] = []
    comparisons, files = [], []
    for claim in exhibit.claims:
        with _noted(f"The claim {claim.what!r}", errors):
            comparisons.append(_compare(claim, claim.measure(*cases), quick))
    with _noted("The drawing", errors):
        figures = _figures_of(exhibit.draw(*cases)) if exhibit.draw else []
        for k, each in enumerate(figures):
            if quick:
                each.suptitle(f"{each.get_suptitle()}\n(a quick, small version)")
            files.append(save(each, folder, exhibit.key + f"-{k + 1}" * (len(figures) > 1)))
    return Finding(exhibit, tuple(files), tuple(comparisons), " ".join(errors))


@contextmanager
def _noted(part: str, errors: list[str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        theirs = [e for e in traceback.extract_tb(error.__traceback__) if e.filename != __file__]
        place = f" in {Path(theirs[0].filename).name}, line {theirs[0].lineno}" if theirs else ""
        errors.append(f"{part} failed{place}: {type(error).__name__}: {error}")


def _figures_of(drawn: Any) -> list[Any]:
    from matplotlib.figure import Figure

    figures = list(drawn) if isinstance(drawn, list | tuple) else [drawn]
    if not all(isinstance(each, Figure) for each in figures):
        raise TypeError(f"draw must return a figure or a list of them, not {reprlib.repr(drawn)}.")
    return figures


def _compare(claim: Claim, measured: Any, quick: bool) -> Comparison:
    if np.ndim(measured):
        raise TypeError("its measure must return one number or text.")
    ours = np.asarray(measured).item()
    if quick:
        return Comparison(claim, ours, UNJUDGED)
    if _within(ours, claim.published, claim.tolerance):
        return Comparison(claim, ours, AGREES)
    known = claim.found is not None and _within(ours, claim.found, 0.0)
    return Comparison(claim, ours, KNOWN if known else DIFFERS)


def _within(value: float | str | None, wanted: Any, tolerance: float) -> bool:
    if value is None or isinstance(value, str) or isinstance(wanted, str):
        return bool(value == wanted)
    return bool(np.min(wanted) - tolerance <= value <= np.max(wanted) + tolerance)


def count_of(findings: Iterable[Finding]) -> str:
    """Return how many values are reproduced and how many differ, or "" if none was judged."""
    verdicts = Counter(each.verdict for finding in findings for each in finding.comparisons)
    agreed, known, others = (verdicts[each] for each in (AGREES, KNOWN, DIFFERS))
    text = f"Reproduced: {agreed}. Different: {known + others}, of which {known} as is known."
    return text if agreed + known + others else ""


def as_text(value: Any) -> str:
    if isinstance(value, tuple | list):
        low, high = map(as_text, value)
        return f"over {low}" if np.isinf(value[1]) else f"{low} to {high}"
    if isinstance(value, str | bool):
        return str(value)
    if value is None or np.isnan(value):
        return "none"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"

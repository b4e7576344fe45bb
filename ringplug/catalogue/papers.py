"""What a package says of a paper: its figures and tables, the runs behind them, and its values."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ringplug.declare.errors import ParameterError, suggestion
from ringplug.declare.parameters import Reference

Settings = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Cases:
    """Runs of a scenario's class, or calls of a function that returns a dict.

    For the quick version, a dict as ``quick`` changes every case, and a list takes their place.
    With ``keep``, a scenario's cases are stored as runs, so that their records can be drawn.
    """

    job: Any
    settings: Sequence[Settings] = ({},)
    quick: Settings | Sequence[Settings] = field(default_factory=dict)
    keep: bool = True

    def __post_init__(self) -> None:
        if not callable(self.job):
            raise ParameterError(f"Cases needs a scenario's class or a function, not {self.job!r}.")
        _require_list("Cases", "settings", self.settings, Mapping)
        if not isinstance(self.quick, Mapping):
            _require_list("Cases", "quick, unless it is one dict,", self.quick, Mapping)

    def chosen(self, quick: bool) -> list[dict[str, Any]]:
        changes = self.quick if quick else {}
        if isinstance(changes, Mapping):
            return [{**each, **changes} for each in self.settings]
        return list(map(dict, changes))


@dataclass(frozen=True)
class Claim:
    """A published value, and how ours is measured from what an exhibit's ``draw`` is given.

    ``published`` is a number, a text or a range, which ``tolerance`` widens. Where ours is known to
    differ, ``found`` is the range of its scatter, or its text, and ``why`` says what is known.
    """

    what: str
    published: float | str | Sequence[float]
    measure: Callable[..., Any]
    tolerance: float = 0.0
    found: str | Sequence[float] | None = None
    why: str = ""

    def __post_init__(self) -> None:
        if not callable(self.measure):
            raise ParameterError(f"The claim {self.what!r} needs a function as its measure.")


@dataclass(frozen=True)
class Exhibit:
    """A figure or table, with a name such as "Fig. 2.7" or "Table 1".

    ``draw`` gets a list of `Case` for each of ``cases``, and returns a figure or several. One that
    is no computation has a ``reason`` instead, such as "a photograph".
    """

    name: str
    caption: str
    cases: Sequence[Cases] = ()
    draw: Callable[..., Any] | None = None
    claims: Sequence[Claim] = ()
    reason: str = ""

    def __post_init__(self) -> None:
        _require_list(self.name, "cases", self.cases, Cases)
        _require_list(self.name, "claims", self.claims, Claim)
        if bool(self.reason) == bool(self.draw or self.claims):
            raise ParameterError(
                f"{self.name} needs either something to draw or claim, or the reason why not."
            )

    @property
    def key(self) -> str:
        """For the command line, and for the names of files."""
        return _key_of(self.name)


@dataclass(frozen=True)
class Paper:
    """``name`` is for the command line."""

    name: str
    reference: Reference
    exhibits: Sequence[Exhibit]

    def __post_init__(self) -> None:
        _require_list(self.name, "exhibits", self.exhibits, Exhibit)
        keys = [each.key for each in self.exhibits]
        if twice := [each.name for each in self.exhibits if keys.count(each.key) > 1]:
            raise ParameterError(f"{self.name} has {twice[0]} twice.")

    def label(self) -> str:
        return self.name

    def exhibit(self, name: str) -> Exhibit:
        """By its name in any usual spelling: 15, fig15, "Figure 15", table-1."""
        known = {each.key: each for each in self.exhibits}
        if (key := _key_of(str(name))) not in known:
            raise ParameterError(f"{self.name} has no {name!r}. {suggestion(key, known)}")
        return known[key]


def _require_list(owner: str, name: str, given: Any, kind: type) -> None:
    if not (isinstance(given, list | tuple) and all(isinstance(each, kind) for each in given)):
        items = "dicts" if kind is Mapping else kind.__name__
        raise ParameterError(f"{owner}: {name} must be a list of {items}.")


def _key_of(name: str) -> str:
    words = re.findall(r"[^\W\d_]+|\d+(?:\.\d+)*", name.casefold())
    return "-".join(["fig"] * (not words or not words[0].isalpha()) + words).replace(
        "figure", "fig"
    )

"""What every reader gives: columns by name, whose numbers are read only when they are wanted."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ringplug import Array, ParameterError, unit_named

MAX_BYTES = 512 * 2**20


class Column(NamedTuple):
    name: str
    unit: str
    numbers: Callable[[], Array]
    where: Callable[[int], str] | None = None  # a row is, for messages


class Source(NamedTuple):
    """One table, with what its label says of all its rows."""

    columns: list[Column]
    elevation: float | None = None  # in degrees
    resolution: float | None = None  # in km
    incidence: float | None = None  # of the light, in degrees from the ring's pole


def labelled_source(columns: list[Column], stated: Callable[[str], tuple[float, str]]) -> Source:
    """``stated`` gives a keyword's number, or NaN, and its unit."""

    def first(unit: str, *names: str) -> float | None:
        for value, own in map(stated, names):
            if not math.isnan(value):
                return value * (known.to(unit) if (known := unit_named(own)) else 1)
        return None

    return Source(
        columns,
        first("deg", "observed_ring_elevation"),
        first("km", "radial_resolution"),
        first("deg", "incidence_angle", "light_source_incidence_angle"),
    )


def bytes_of(path: Path, count: int | None = None) -> bytes:
    """All of them, or the first so many."""
    try:
        if count is None and path.stat().st_size > MAX_BYTES:
            raise ParameterError(f"{path} is over the limit of {MAX_BYTES // 2**20} MiB.")
        with path.open("rb") as file:
            return file.read(count or MAX_BYTES)
    except OSError as error:
        raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None


def beside(label: Path, name: str) -> Path:
    """The file that a label names, in any letter case. It must be in the label's own folder."""
    folder = label.parent
    outside = ParameterError(f"{label} points to {name!r}, which is outside its folder.")
    if set(name) & set("/\\:\0") or name in ("", ".", ".."):
        raise outside
    alike = [each for each in folder.iterdir() if each.name.casefold() == name.casefold()]
    found = [each for each in alike if each.name == name] or alike
    if len(found) != 1:
        problem = "several differ only in letter case" if found else "it is not in that folder"
        raise ParameterError(f"{label} points to {name!r}, and {problem}.")
    if found[0].resolve().parent != folder.resolve():
        raise outside
    return found[0]

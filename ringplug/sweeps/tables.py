"""A table of cases: finding its header, and telling parameters from other columns."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ringplug.declare.errors import ParameterError
from ringplug.sweeps.jobs import Job
from ringplug.sweeps.text import decimal_marks, read_text, split_unit, trimmed, value_of

MAX_CASES = 200_000
_DELIMITERS = ";\t,"  # of equals the first wins, so that a lone column may have decimal commas
_TITLE_LINES = 50  # that are not blank
_UNIT = re.compile(r"_?[(\[].*")
_ALIKE = 0.75  # difflib's ratio, from which a name counts as misspelt


class Row(NamedTuple):
    parameters: dict[str, Any]
    carried: dict[str, Any]


class Line(NamedTuple):
    number: int
    cells: list[str]


def read_table(path: Path, job: Job) -> list[Row]:
    text = read_text(path)
    delimiter, header = _find_header(text, path, job)
    lines = [each for each in _lines(text, delimiter, path) if each.number > header.number]
    if not lines:
        raise ParameterError(f"{path} has no cases below its header, on line {header.number}.")
    names = _column_names(header, lines, path)
    is_parameter = [_parameter_for(name, job) is not None for name in names.values()]
    last = max((k for k, used in zip(names, is_parameter, strict=True) if used), default=0)
    if short := next((each for each in lines if len(each.cells) <= last), None):
        raise ParameterError(
            f"{path}, line {short.number}: it has {len(short.cells)} cells, and the header "
            f"{len(header.cells)}. Complete the line, or delete it."
        )
    texts = [[(each.cells[k : k + 1] or [""])[0] for each in lines] for k in names]
    with_units = [job.takes_unit(_parameter_for(name, job)) for name in names.values()]
    parted = [
        [split_unit(cell) if has_unit else (cell, "") for cell in cells]
        for cells, has_unit in zip(texts, with_units, strict=True)
    ]
    marks = decimal_marks(number for each in parted for number, _ in each)
    numbers = [n for n, _ in lines]
    columns = [
        _values(parts, numbers, marks, f"{path}, line") if used else _carried(cells, marks)
        for cells, parts, used in zip(texts, parted, is_parameter, strict=True)
    ]
    cells = list(zip(*columns, strict=True))
    return rows_of(list(names.values()), cells, numbers, f"{path}, line", job)


def rows_of(
    names: list[str], cells: Sequence[Sequence[Any]], numbers: Sequence[int], where: str, job: Job
) -> list[Row]:
    """None is a blank cell. ``where`` and a row's number say where it is, in messages."""
    parameters = _parameters_for(names, job)
    if others := [repr(name) for name in names if name not in parameters]:
        verb = "is not a parameter" if len(others) == 1 else "are not parameters"
        warnings.warn(
            f"{', '.join(others)} {verb} of {job.name}: carried through to the results.",
            stacklevel=2,
        )
    rows, blanks = [], {}
    for number, values in zip(numbers, cells, strict=True):
        rows.append(Row({}, {}))
        for name, value in zip(names, values, strict=True):
            if name not in parameters:
                rows[-1].carried[name] = value
            elif value is None:
                blanks[parameters[name]] = number
                if parameters[name] in job.defaults:
                    rows[-1].parameters[parameters[name]] = job.defaults[parameters[name]]
            else:
                try:
                    rows[-1].parameters[parameters[name]] = job.typed(parameters[name], value)
                except ValueError as error:
                    raise ParameterError(f"{where} {number}: {error}.") from None
        given = (value for name, value in zip(names, values, strict=True) if name in parameters)
        if parameters and all(each is None for each in given):
            raise ParameterError(
                f"{where} {number}: it gives no parameter. Delete it, or give one."
            )
    for name, number in blanks.items():
        warnings.warn(f"{where} {number}: {name} is blank, so it has its default.", stacklevel=2)
    return rows


def _lines(text: str, delimiter: str, path: Path, *, strict: bool = True) -> Iterator[Line]:
    """Without blank lines and comments."""
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    start = 1
    try:
        for row in reader:
            cells = list(map(trimmed, row))
            if any(cells) and not cells[0].startswith("# "):
                yield Line(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise ParameterError(f"{path}, line {start}: a quote is out of place ({error}).") from None


def _find_header(text: str, path: Path, job: Job) -> tuple[str, Line]:
    """The line that names the most parameters, under whichever delimiter."""

    def merit(candidate: tuple[str, Line]) -> tuple[int, int, int]:
        number, cells = candidate[1]
        named = [each for each in cells if each]
        known = sum(
            2 if _parameter_for(each, job) else bool(_misspelt(each, job)) for each in named
        )
        return known, len(named) if known else 0, -number

    candidates = [
        (delimiter, line)
        for delimiter in _DELIMITERS
        for line in islice(_lines(text[:100_000], delimiter, path, strict=False), _TITLE_LINES)
    ]
    if not candidates:
        raise ParameterError(f"{path} is empty.")
    best = max(candidates, key=merit)
    if not merit(best)[0]:
        raise ParameterError(
            f"{path} has no header that names a parameter of {job.name}, between commas, tabs or "
            f"semicolons. Choose from: {', '.join(job.parameters or ())}."
        )
    return best


def _column_names(header: Line, lines: list[Line], path: Path) -> dict[int, str]:
    """By position, for the columns that have a name or a value."""
    for number, cells in lines:
        if any(cells[len(header.cells) :]):
            raise ParameterError(
                f"{path}, line {number}: it has {len(cells)} cells, and the header "
                f"{len(header.cells)}. Put quotes round any that hold a comma, decimal ones too."
            )
    return {
        k: name or f"column {k + 1}"
        for k, name in enumerate(header.cells)
        if name or any(any(each.cells[k : k + 1]) for each in lines)
    }


def _values(
    cells: list[tuple[str, str]], numbers: list[int], marks: set[str], where: str
) -> list[Any]:
    values = []
    for number, (cell, unit) in zip(numbers, cells, strict=True):
        try:
            value = value_of(cell, marks) if cell else None
        except ValueError as error:
            raise ParameterError(f"{where} {number}: {error}.") from None
        values.append(f"{value} {unit}" if unit else value)
    return values


def _carried(cells: list[str], marks: set[str]) -> list[Any]:
    """As numbers if they all are, and none is a label such as 007."""
    texts = [each or None for each in cells]
    if any(re.fullmatch(r"0[0-9]+|[0-9]{16,}", each) for each in cells):
        return texts
    try:
        values = [each and value_of(each, marks) for each in texts]
    except ValueError:
        return texts
    numeric = (
        type(value) in (int, float) for value, text in zip(values, texts, strict=True) if text
    )
    return values if all(numeric) else texts


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.casefold())


def _parameter_for(name: str, job: Job) -> str | None:
    if job.parameters is None:
        return name if name.isidentifier() else None
    if name in job.parameters:
        return name
    return next((each for each in job.parameters if _plain(each) == _plain(name)), None)


def _misspelt(name: str, job: Job) -> list[str]:
    """The parameters that it resembles: by its letters, as a short form, or but for a unit."""
    bare = _UNIT.sub("", _plain(name)).lstrip("#")
    return [
        each
        for each in (job.parameters or () if bare else ())
        if sorted(_plain(each)) == sorted(bare)
        or _plain(each).startswith(bare)
        or _plain(each).endswith(f"_{bare}")
        or SequenceMatcher(None, bare, _plain(each)).ratio() >= _ALIKE
    ]


def _parameters_for(names: list[str], job: Job) -> dict[str, str]:
    found = {name: parameter for name in names if (parameter := _parameter_for(name, job))}
    columns = [found.get(name, name) for name in names]
    if twice := next((each for each in columns if columns.count(each) > 1), None):
        raise ParameterError(f"The table has two columns for {twice!r}.")
    for name in names:
        alike = [] if name in found else _misspelt(name, job)
        if meant := [each for each in alike if each not in found.values()]:
            units = (
                f" Its numbers must be in the units of {job.name}." if _UNIT.search(name) else ""
            )
            raise ParameterError(
                f"The table's column {name!r} is not a parameter of {job.name}. Did you mean "
                f"{' or '.join(map(repr, meant))}?{units} To carry it through to the results, "
                "give it a name that is less alike."
            )
    return found

"""Where a table's header is, and what parts its cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ringplug.declare.errors import ParameterError
from ringplug.tables.cells import is_missing, is_number, trimmed

#: How surely a header's cell names a column that the caller wants: 0, 1 or 2.
Recognise = Callable[[str], int]

SPACES = " "
# Of equals the first wins, so that a lone column may have decimal commas.
_DELIMITERS = ";\t,|" + SPACES
_SAMPLE, _TITLE_LINES = 200_000, 300  # characters, and lines that are not blank
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+(?:\[[^\]]*\]|\([^)]*\)))?)')
_RULE = re.compile(r"[-=_+|: ]*[-=_]{3}[-=_+|: ]*|```\w*")


class Line(NamedTuple):
    number: int
    cells: list[str]


class Layout(NamedTuple):
    merit: tuple[int, ...]
    delimiter: str
    header: Line  # with no cells if there is none, and then numbered as the line before the first


def rows_in(
    text: str, delimiter: str, path: Path, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and cells, which are not trimmed."""
    if '"' not in text:
        lines = enumerate(text.split("\n"), 1)
        yield from (
            (n, line.split(None if delimiter == SPACES else delimiter)) for n, line in lines
        )
        return
    if delimiter == SPACES:
        yield from enumerate(map(_words, text.split("\n")), 1)
        return
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    start = 1
    try:
        for row in reader:
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise ParameterError(f"{path}, line {start}: a quote is out of place ({error}).") from None


def is_empty(cells: list[str]) -> bool:
    """Blank, a comment or a rule."""
    first = trimmed(cells[0]) if cells else ""
    if first[:1].isalnum():  # nearly always
        return False
    comment = first[:1] in ("#", "%") and (len(cells) == 1 or first[1:2] in ("", " ", "#"))
    return comment or not any(map(trimmed, cells)) or bool(_RULE.fullmatch("".join(cells)))


def layout_of(text: str, path: Path, recognise: Recognise) -> Layout | None:
    """By the line that names the most columns, or else by the numbers. None if it has neither."""
    sample = text if len(text) < _SAMPLE else text[: text.rfind("\n", 0, _SAMPLE)]
    named: list[Layout] = []
    plain: list[Layout] = []
    for delimiter in _DELIMITERS:
        rows = (
            each for each in rows_in(sample, delimiter, path, False) if any(map(trimmed, each[1]))
        )
        lines = [Line(n, list(map(trimmed, cells))) for n, cells in islice(rows, _TITLE_LINES)]
        headers = list(_headers(lines, delimiter, sample.split("\n")))
        for header, commented in headers:
            if known := sum(recognise(each) for each in header.cells if each):
                width = sum(map(bool, header.cells))
                merit = 1, known, delimiter != SPACES, width, not commented, -header.number
                named.append(Layout(merit, delimiter, header))
        plain += _by_numbers(lines, delimiter, [header for header, _ in headers])
    return max(named or plain, key=lambda each: each.merit, default=None)


def _words(line: str) -> list[str]:
    """Parted by spaces, but not within quotes or before a unit in brackets."""
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _headers(lines: list[Line], delimiter: str, texts: list[str]) -> Iterator[tuple[Line, bool]]:
    """A comment or a line of words may be one only if it has as many cells as the rows have."""
    widths = [len(each.cells) for each in lines if not is_empty(each.cells)][-2:]
    for number, cells in lines:
        if any(map(is_number, cells[:1])) and not any(map(str.isalpha, cells)):
            continue
        commented = cells[0][:1] in ("#", "%") and (is_empty(cells) or cells[0][1:2].isalpha())
        if delimiter == SPACES:
            bare = trimmed(texts[number - 1]).lstrip("#% ")
            readings = [_words(bare), re.split(r"\s{2,}", bare)]
        else:
            readings = [[cells[0].lstrip("#% "), *cells[1:]] if commented else cells]
        if commented or delimiter == SPACES:
            readings = [each for each in readings if len(each) in widths][:1]
        yield from ((Line(number, each), commented) for each in readings)


def _by_numbers(lines: list[Line], delimiter: str, headers: list[Line]) -> Iterator[Layout]:
    rows = [each for each in lines if not is_empty(each.cells) and _is_numeric(each.cells)]
    if not rows:
        return
    first, width = rows[0].number, sum(map(bool, rows[0].cells))
    # Names, and perhaps units, stand just above.
    near = [each.number for each in lines if each.number < first][-2:]
    above = [
        each
        for each in headers
        if each.number in near and sum(map(bool, each.cells)) == width
        if not any(map(is_number, each.cells))
    ]
    yield Layout((0, len(rows), width), delimiter, above[0] if above else Line(first - 1, []))


def _is_numeric(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and all(is_number(each) or is_missing(each) for each in cells)

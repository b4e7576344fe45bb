"""The text of a table, and its numbers, however a person or a spreadsheet saved them."""

import codecs
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ringplug.declare.errors import ParameterError
from ringplug.declare.units import UNIT_PATTERN

MAX_BYTES = 100 * 2**20
# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WORDS = {"true": True, "false": False, "none": None}
_SPACES = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise ParameterError(f"{path} is over the limit of {MAX_BYTES // 2**20} MiB for a table.")
    if data.startswith(_WORKBOOKS):
        raise ParameterError(f"{path} is a workbook or an archive. Save the table as CSV.")
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:  # UTF-16 with no mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise ParameterError(
            f"{path}, line {line}: the text is not {encoding.upper()}, and its code page cannot "
            "be told. Save the table as CSV UTF-8."
        ) from None


def trimmed(cell: str) -> str:
    return cell.strip(_SPACES)


def split_unit(cell: str) -> tuple[str, str]:
    """A number and what follows it, if that may be a unit. Any other cell has no unit."""
    number = _NUMBER.match(text := _with_ascii_minus(cell))
    unit = trimmed(text[number.end() :]) if number else ""
    return (number[0], unit) if number and re.match(UNIT_PATTERN, unit) else (cell, "")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that the cells show beyond doubt. 1,500 and 1.500 show nothing."""
    numbers = (each for each in map(_with_ascii_minus, cells) if _NUMBER.fullmatch(each))
    sure = [each for each in numbers if not _MAYBE_THOUSANDS.fullmatch(each)]
    return {mark for mark in ".," if any(mark in each for each in sure)}


def value_of(cell: str, marks: set[str]) -> Any:
    """A number, a truth value, None, or else the text. Raises ValueError if it may be two."""
    text = _with_ascii_minus(cell)
    if not _NUMBER.fullmatch(text):
        return _WORDS.get(cell.casefold(), cell)
    if _MAYBE_THOUSANDS.fullmatch(text) and (marks != {","} if "," in text else "," in marks):
        whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
        raise ValueError(f"{cell} may be {whole} or {decimal}. Write {whole} or {decimal}0")
    return int(text) if re.fullmatch("[+-]?[0-9]{1,18}", text) else float(text.replace(",", "."))


def _with_ascii_minus(cell: str) -> str:
    return cell.replace("\N{MINUS SIGN}", "-")

"""The numbers and units in a table's cells, however a person or a spreadsheet wrote them."""

import re
from collections.abc import Iterable
from typing import Any

from ringplug.declare.units import UNIT_PATTERN, as_quantity

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<gap>[ ,.'’\xa0\u202f])[0-9]{3}((?P=gap)[0-9]{3})*"
    r"((?!(?P=gap))[.,][0-9]*)?"
)
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")
_WITH_UNIT = re.compile(r"(?P<name>.*?)[\s_]*(\[(?P<square>[^\[\]]*)\]|\((?P<round>.*)\))")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—"}
_SPELLINGS = {
    **dict.fromkeys(("km", "kilometer", "kilometers", "kilometre", "kilometres"), "km"),
    **dict.fromkeys(("meter", "meters", "metre", "metres"), "m"),
    **dict.fromkeys(("deg", "degree", "degrees", "°"), "deg"),
    **dict.fromkeys(("rad", "radian", "radians"), "rad"),
    **dict.fromkeys(("sec", "second", "seconds"), "s"),
    **dict.fromkeys(("day", "days"), "d"),
    **dict.fromkeys(("year", "years"), "yr"),
    **dict.fromkeys(("msun", "m_sun", "msol"), "solMass"),
    **{each: each for each in ("kg", "au", "m", "s")},
    **dict.fromkeys((*_MISSING, "1", "unitless", "dimensionless"), ""),
}
_WORDS = {"true": True, "false": False, "none": None}
_SPACES = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


def trimmed(cell: str) -> str:
    return cell.strip(_SPACES)


def split_unit(cell: str) -> tuple[str, str]:
    """A number and what follows it, if that may be a unit. Any other cell has no unit."""
    number = _NUMBER.match(text := _with_ascii_minus(cell))
    unit = trimmed(text[number.end() :]) if number else ""
    return (number[0], unit) if number and re.match(UNIT_PATTERN, unit) else (cell, "")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those that the cells show beyond doubt. 1,500 and 1.500 show nothing."""
    numbers = (each for each in map(_plain_number, cells) if _NUMBER.fullmatch(each))
    sure = [each for each in numbers if not _MAYBE_THOUSANDS.fullmatch(each)]
    return {mark for mark in ".," if any(mark in each for each in sure)}


def value_of(cell: str, marks: set[str]) -> Any:
    """A number, a truth value, None, or else the text. Raises ValueError if it may be two."""
    text = _plain_number(cell)
    if not _NUMBER.fullmatch(text):
        return _WORDS.get(cell.casefold(), cell)
    if _MAYBE_THOUSANDS.fullmatch(text) and (marks != {","} if "," in text else "," in marks):
        whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
        raise ValueError(f"{cell} may be {whole} or {decimal}. Write {whole} or {decimal}0")
    return int(text) if re.fullmatch("[+-]?[0-9]{1,18}", text) else float(text.replace(",", "."))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain_number(cell)))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def name_and_unit(title: str) -> tuple[str, str]:
    """Of a header's cell, such as "a [km]"."""
    parts = _WITH_UNIT.fullmatch(title)
    return (
        (parts["name"], (parts["square"] or parts["round"] or "").strip()) if parts else (title, "")
    )


def unit_named(text: str) -> Any:
    """astropy's unit, or None if the text says that there is none. Raises ValueError."""
    spelling = _SPELLINGS.get(text.casefold(), text)
    if spelling and not hasattr(quantity := as_quantity(f"1 {spelling}"), "unit"):
        raise ValueError(f"has a unit that astropy does not know, {text[:40]!r}")
    return quantity.unit if spelling else None


def _plain_number(cell: str) -> str:
    """Without a typeset minus, Fortran's exponent, or separators of thousands that are sure."""
    text = _FORTRAN.sub("e", _with_ascii_minus(cell))
    grouped = _GROUPED.fullmatch(text)
    return text.replace(grouped["gap"], "") if grouped and not _NUMBER.fullmatch(text) else text


def _with_ascii_minus(cell: str) -> str:
    return cell.replace("\N{MINUS SIGN}", "-")

"""A table's columns, with their names and units, and the line that each row came from."""

import re
import warnings
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ringplug.declare.errors import ParameterError
from ringplug.tables.cells import (
    decimal_marks,
    is_missing,
    is_number,
    name_and_unit,
    split_unit,
    trimmed,
    unit_named,
    value_of,
)
from ringplug.tables.layout import SPACES, Layout, is_empty, rows_in

_SAMPLE = 1000  # rows, for the decimal mark
_TOTALS = re.compile(r"((grand )?totals?|sum|summe|gesamt|mean|average):?", re.IGNORECASE)


class Table:
    """Made by `read_table`. Columns are known by their position, from 0."""

    def __init__(self, path: Path, text: str, layout: Layout) -> None:
        self.path, (self.header_line, titles) = path, layout.header
        body = [
            each
            for each in rows_in(text, layout.delimiter, path)
            if each[0] > self.header_line and not is_empty(each[1])
        ]
        while titles and not titles[-1] and all(len(cells) < len(titles) for _, cells in body):
            titles = titles[:-1]
        #: The line of the row of units, or 0.
        self.units_line, units = body.pop(0) if _has_units_first(body[:2], titles) else (0, [])
        if len(body) > 1 and _is_totals(body[-1][1]):
            warnings.warn(f"{path}, line {body.pop()[0]}: it is left out, as totals.", stacklevel=4)
        #: Of each row, in the file.
        self.lines, self._rows = [n for n, _ in body], [cells for _, cells in body]
        self._width = len(titles) or len(self._rows[0])
        self._check_widths(exact=layout.delimiter == SPACES)
        #: The header's cells as they are, and without their units. They are "" if there is none.
        self.titles = titles or [""] * self._width
        self.names = [name_and_unit(each)[0] for each in self.titles]
        #: As text, from the header or the row under it.
        self.units = [
            name_and_unit(title)[1] or trimmed(unit).strip("[]() ")
            for title, unit in zip(self.titles, [*units, *[""] * self._width], strict=False)
        ]

    def where(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def texts(self, column: int) -> list[str]:
        return [trimmed(cells[column]) if column < len(cells) else "" for cells in self._rows]

    def require(self, column: int) -> None:
        """Refuse a row that ends before that column, as it may have been cut short."""
        if min(map(len, self._rows), default=column + 1) <= column:
            self._refuse(next(k for k, cells in enumerate(self._rows) if len(cells) <= column))

    def numbers(self, column: int) -> NDArray[np.float64]:
        """NaN for a blank cell. Other text is an error that names its line."""
        self.require(column)
        if "," not in self._marks:
            try:
                return np.array([float(cells[column]) for cells in self._rows])
            except ValueError:
                pass
        texts = self.texts(column)
        marks = self._marks or decimal_marks(texts)
        return np.array([self._number(k, column, cell, marks) for k, cell in enumerate(texts)])

    @cached_property
    def _marks(self) -> set[str]:
        rows = self._rows[:: len(self._rows) // _SAMPLE + 1]
        return decimal_marks(trimmed(cell) for cells in rows for cell in cells)

    def _number(self, row: int, column: int, cell: str, marks: set[str]) -> float:
        number, unit = split_unit(cell)
        cell = number if unit == self.units[column] else cell
        try:
            if is_number(cell):
                return float(value_of(cell, marks))
            if is_missing(cell) or cell.casefold().lstrip("+-") in ("inf", "infinity"):
                return np.nan if is_missing(cell) else float(cell)
            name = self.names[column] or f"column {column}"
            hint = ", whose unit belongs in the header" if unit else ""
            raise ValueError(f"{name} must be a number{hint} (got {cell[:40]!r})")
        except ValueError as error:
            raise ParameterError(f"{self.where(row)}: {error}.") from None

    def _check_widths(self, exact: bool) -> None:
        """Between spaces, a missing cell would move the others."""
        for row, cells in enumerate(self._rows):
            if len(cells) != self._width and (exact or any(map(trimmed, cells[self._width :]))):
                self._refuse(row)

    def _refuse(self, row: int) -> None:
        count, last = len(self._rows[row]), row == len(self._rows) - 1
        remedy = (
            "Put quotes round any that hold a comma or a space, decimal commas too"
            if count > self._width
            else f"{'The table may be truncated. ' * last}Complete the line, or delete it"
        )
        raise ParameterError(
            f"{self.where(row)}: it has {count} cells, and the table {self._width}. {remedy}."
        )


def _has_units_first(body: list[tuple[int, list[str]]], titles: list[str]) -> bool:
    """No number, and a unit over each number of the next row. Beside text, anything may stand."""
    if not titles or len(body) < 2:
        return False
    first, second = (list(map(trimmed, cells)) for _, cells in body)
    above = [unit for unit, cell in zip(first, second, strict=False) if is_number(cell)]
    numbers = any(is_number(each) or split_unit(each)[1] for each in first if each != "1")
    return not numbers and any(set(each) - {"1"} for each in above) and all(map(_is_unit, above))


def _is_unit(cell: str) -> bool:
    try:
        unit_named(cell)
    except ValueError:
        return cell[:1] in ("[", "(")
    return True


def _is_totals(last: list[str]) -> bool:
    first = next((each for each in map(trimmed, last) if each), "")
    return bool(_TOTALS.fullmatch(first)) and any(map(is_number, map(trimmed, last)))

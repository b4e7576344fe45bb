"""Columns that a library has read, or that a user holds in memory."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringplug.declare.errors import ParameterError
from ringplug.tables.cells import name_and_unit
from ringplug.tables.formats import Columns
from ringplug.tables.table import Table


class ArrayTable(Table):
    """One whose columns a library has read."""

    def __init__(self, path: Path, columns: Columns) -> None:
        rows = max(map(len, columns.values()), default=0)
        self.path, self.header_line, self.units_line = path, 0, 0
        self.lines, self._columns = list(range(1, rows + 1)), list(columns.values())
        self.titles, self._scales, self.units = list(columns), [], []
        self.names = [name_and_unit(each)[0] for each in self.titles]
        for title, values in columns.items():
            unit: Any = getattr(values, "unit", None)
            scale = getattr(unit, "scale", 1)
            self._scales.append(scale)
            self.units.append(str(unit / scale if scale != 1 else unit or name_and_unit(title)[1]))

    def where(self, row: int) -> str:
        return f"{self.path}, row {row + 1}"

    def texts(self, column: int) -> list[str]:
        scaled = self._scales[column] != 1
        return texts_in(self.numbers(column) if scaled else self._columns[column], len(self.lines))

    def require(self, column: int) -> None:
        """No row is short."""

    def numbers(self, column: int) -> NDArray[np.float64]:
        given = self.names[column], self._columns[column], len(self.lines), self.where
        return numbers_in(*given) * float(self._scales[column])


def numbers_in(
    name: str, values: Any, rows: int, where: Callable[[int], str]
) -> NDArray[np.float64]:
    """Those of a column of any library's, with NaN for what is masked."""
    if np.ndim(values) > 1:
        raise ParameterError(f"{where(0)}: {name} must be one number, and is an array.")
    plain = np.broadcast_to(np.asarray(getattr(values, "unmasked", values)), rows)
    try:
        numbers = plain.astype(float)
    except (TypeError, ValueError):
        for row, each in enumerate(plain.tolist()):
            try:
                float(each)
            except (TypeError, ValueError):
                message = f"{where(row)}: {name} must be a number (got {str(each)[:40]!r})."
                raise ParameterError(message) from None
        raise
    mask = getattr(values, "mask", False)  # which to pandas is a method
    return numbers if callable(mask) else np.where(mask, np.nan, numbers)


def texts_in(values: Any, rows: int) -> list[str]:
    listed = values.tolist() if np.ndim(values) else [values.item()] * rows
    decoded = (each.decode() if isinstance(each, bytes) else each for each in listed)
    return ["" if str(each) in ("None", "nan", "<NA>") else str(each) for each in decoded]

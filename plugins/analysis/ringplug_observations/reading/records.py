"""The rows of a table that a PDS label describes: text of fixed width, delimited, or binary."""

import csv
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, ParameterError
from ringplug_observations.reading.columns import Column, beside, bytes_of

_DIGITS = np.frombuffer(b"0123456789.+-", np.uint8)
_ABSENT = (b"", b"N/A", b"UNK", b"NULL")


class Field(NamedTuple):
    name: str
    unit: str
    start: int  # its first byte from 0, or its place in a delimited row
    size: int
    binary: str | None  # NumPy's name of its type, or None for text
    missing: tuple[float, ...]
    scale: float
    offset: float


@dataclass
class Records:
    label: Path
    file_name: str
    offset: int
    rows: int
    row_bytes: int
    fields: list[Field]
    binary: bool = False
    delimiter: str | None = None
    alone: bool = False  # whether nothing else follows it in its file

    def columns(self) -> list[Column]:
        return [Column(each.name, each.unit, partial(self._numbers, each)) for each in self.fields]

    @cached_property
    def _path(self) -> Path:
        return beside(self.label, self.file_name)

    @cached_property
    def _table(self) -> Any:
        """A row of bytes for each record, or a list of its cells."""
        data = bytes_of(self._path)
        if min(self.offset, self.rows) < 0 or not (self.row_bytes > 0 or self.delimiter):
            raise ParameterError(f"{self.label} gives no valid size or place for its table.")
        if self.binary or (not self.delimiter and b"\n" not in data[self.offset :]):
            self._require((len(data) - self.offset) // self.row_bytes)
            flat = np.frombuffer(data, np.uint8, self.rows * self.row_bytes, self.offset)
            return flat.reshape(self.rows, self.row_bytes)
        lines = self._lines(data)
        if self.delimiter:
            texts = (each.decode("latin-1") for each in lines)
            cells = list(csv.reader(texts, delimiter=self.delimiter, skipinitialspace=True))
            self._require(sum(len(each) >= len(self.fields) for each in cells))
            return cells
        # One byte more, to see a row that is longer than the label says.
        width = min(self.row_bytes, max(map(len, lines), default=0)) + 1
        return np.array(lines, f"S{width}").view(np.uint8).reshape(self.rows, width)

    def _lines(self, data: bytes) -> list[bytes]:
        if self.offset and b"\r" not in data and data[self.offset - 1 : self.offset] != b"\n":
            data = data.replace(b"\n", b"\r\n")  # the offset counts those that were lost
        lines = data[self.offset :].rstrip(b"\x1a\0").splitlines()
        cut_short = len(lines) > 1 and not data.endswith(b"\n") and len(lines[-1]) < len(lines[-2])
        self._require(len(lines) - (cut_short and not self.delimiter))
        if self.alone and any(each.strip() for each in lines[self.rows :]):
            raise ParameterError(
                f"{self._path} has more than the {self.rows:,} rows that {self.label.name} says, "
                "so they may not belong together."
            )
        return lines[: self.rows]

    def _require(self, found: int) -> None:
        if found < self.rows:
            raise ParameterError(
                f"{self._path} is truncated: it has {max(found, 0):,} whole rows of the "
                f"{self.rows:,} that {self.label.name} says. Fetch it again."
            )

    def _numbers(self, field: Field) -> Array:
        if self.delimiter:
            cells = np.array([each[field.start].encode("latin-1") for each in self._table], "S")
            values = self._parsed(field, cells)
        else:
            values = self._fixed(field)
        missing = np.array(field.missing, dtype=values.dtype if values.dtype.kind == "f" else float)
        return np.where(
            np.isin(values, missing), np.nan, values.astype(float) * field.scale + field.offset
        )

    def _fixed(self, field: Field) -> Any:
        end = min(field.start + field.size, self._table.shape[1])
        if not 0 <= field.start < end or (field.binary and end < field.start + field.size):
            raise ParameterError(f"{self.label}: {field.name} lies outside the rows of its table.")
        own = np.ascontiguousarray(self._table[:, field.start : end])
        if field.binary == "":
            raise ParameterError(f"{self.label}: {field.name} is of a type that cannot be read.")
        if field.binary:
            return own.view(field.binary)[:, 0]
        for inside, outside in (field.start, field.start - 1), (end - 1, end):
            others = any(0 <= outside - each.start < each.size for each in self.fields)
            if 0 <= outside < self._table.shape[1] and not (others or self.binary):
                cut = np.isin(self._table[:, [inside, outside]], _DIGITS).all(axis=1)
                if cut.any():
                    raise ParameterError(
                        f"{self._path}, row {cut.argmax() + 1}: {field.name} is not in the bytes "
                        f"where {self.label.name} puts it."
                    )
        return self._parsed(field, own.view(f"S{end - field.start}")[:, 0])

    def _parsed(self, field: Field, cells: Any) -> Array:
        try:
            return np.asarray(cells.astype(float))
        except ValueError:
            values = np.empty(len(cells))
        for row, cell in enumerate(cells.tolist()):
            text = cell.strip(b' ",').upper()
            try:
                values[row] = np.nan if text in _ABSENT else float(text.replace(b"D", b"E"))
            except ValueError:
                raise ParameterError(
                    f"{self._path}, row {row + 1}: {field.name} must be a number (got "
                    f"{cell.decode('latin-1').strip()!r})."
                ) from None
        return values


def constants_in(values: Any) -> tuple[float, ...]:
    """Those that are numbers, of what a label gives for a missing value."""
    found = []
    for each in values:
        try:
            found.append(float(each))
        except (TypeError, ValueError):
            continue
    return tuple(found)

"""The rows of a table that a PDS label describes. They are found and checked here, and pdr decodes.

pdr gets a copy of the rows with a label of one column. Given the product itself it would follow
any pointer, guess at delimiters, and return a truncated table without a word.
"""

import io
import re
import tempfile
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, ParameterError
from ringplug_observations.reading.columns import Column, beside, bytes_of

TEXT = "CHARACTER"
_DIGITS = np.frombuffer(b"0123456789.+-", np.uint8)
_ABSENT = ("", "N/A", "UNK", "NULL")
_LABEL = """PDS_VERSION_ID = PDS3
^TABLE = "ROWS.DAT"
OBJECT = TABLE
INTERCHANGE_FORMAT = BINARY
ROWS = {rows}
ROW_BYTES = {width}
OBJECT = COLUMN
NAME = WANTED
DATA_TYPE = {kind}
START_BYTE = {start}
BYTES = {size}
END_OBJECT = COLUMN
END_OBJECT = TABLE
END
"""


class Field(NamedTuple):
    name: str
    unit: str
    start: int  # its first byte from 0, or its first place in a delimited row
    size: int
    kind: str  # PDS3's name of its type, or "" if it has several values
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
    skipped: int = 0  # lines, where those and not bytes are counted

    def columns(self) -> list[Column]:
        return [Column(each.name, each.unit, partial(self._numbers, each)) for each in self.fields]

    @cached_property
    def _path(self) -> Path:
        return beside(self.label, self.file_name)

    @cached_property
    def _table(self) -> Any:
        """A row of bytes for each record, or a column for each place in a delimited one."""
        data = bytes_of(self._path)
        if min(self.offset, self.rows) < 0 or not (self.row_bytes > 0 or self.delimiter):
            raise ParameterError(f"{self.label} gives no valid size or place for its table.")
        if self.binary or (not self.delimiter and b"\n" not in data[self.offset :]):
            self._require((len(data) - self.offset) // self.row_bytes)
            flat = np.frombuffer(data, np.uint8, self.rows * self.row_bytes, self.offset)
            return flat.reshape(self.rows, self.row_bytes)
        lines = self._lines(data)
        if self.delimiter:
            return self._cells(lines)
        # One byte more, to see a row that is longer than the label says.
        width = min(self.row_bytes, max(map(len, lines), default=0)) + 1
        return np.array(lines, f"S{width}").view(np.uint8).reshape(self.rows, width)

    def _lines(self, data: bytes) -> list[bytes]:
        if self.offset and b"\r" not in data and data[self.offset - 1 : self.offset] != b"\n":
            data = data.replace(b"\n", b"\r\n")  # the offset counts those that were lost
        lines = data[self.offset :].rstrip(b"\x1a\0").splitlines()[self.skipped :]
        cut_short = len(lines) > 1 and not data.endswith(b"\n") and len(lines[-1]) < len(lines[-2])
        self._require(len(lines) - (cut_short and not self.delimiter))
        if self.alone and any(each.strip() for each in lines[self.rows :]):
            raise ParameterError(
                f"{self._path} has more than the {self.rows:,} rows that {self.label.name} says, "
                "so they may not belong together."
            )
        return lines[: self.rows]

    def _cells(self, lines: list[bytes]) -> Any:
        import pandas

        last, mark = max(each.start for each in self.fields), str(self.delimiter)
        self._require(sum(each.count(mark.encode()) >= last for each in lines))
        return pandas.read_csv(
            io.BytesIO(b"\n".join(lines)),
            sep=mark,
            names=range(last + 1),
            usecols=range(last + 1),
            dtype=str,
            na_filter=False,
            skipinitialspace=True,
            encoding="latin-1",
        )

    def _require(self, found: int) -> None:
        if found < self.rows:
            raise ParameterError(
                f"{self._path} is truncated: it has {max(found, 0):,} whole rows of the "
                f"{self.rows:,} that {self.label.name} says. Fetch it again."
            )

    def _numbers(self, field: Field) -> Array:
        if not re.fullmatch(r"\w+", field.kind):
            raise ParameterError(f"{self.label}: {field.name} is of a type that cannot be read.")
        values = self._table[field.start].to_numpy() if self.delimiter else self._decoded(field)
        values = values if values.dtype.kind in "iuf" else self._parsed(field, values)
        with np.errstate(over="ignore"):
            missing = np.isin(values, np.array(field.missing, np.result_type(values, np.float32)))
        if values.dtype.kind == "f" and field.kind != TEXT:  # a constant may be given as its bits
            bits = [int(each) for each in field.missing if isinstance(each, int) and each > 2**24]
            missing |= np.isin(values.view(f"u{values.itemsize}"), np.array(bits, np.uint64))
        with np.errstate(invalid="ignore"):
            return np.where(missing, np.nan, values.astype(float) * field.scale + field.offset)

    def _decoded(self, field: Field) -> Any:
        import pdr

        width = self._table.shape[1]
        end = min(field.start + field.size, width)
        if not 0 <= field.start < end or (field.kind != TEXT and end < field.start + field.size):
            raise ParameterError(f"{self.label}: {field.name} lies outside the rows of its table.")
        if not self.binary:
            self._check_ends(field, end)
        place = {"start": field.start + 1, "size": end - field.start, "width": width}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            self._table.tofile(Path(folder, "ROWS.DAT"))
            label = Path(folder, "ROWS.LBL")
            label.write_text(_LABEL.format(rows=self.rows, kind=field.kind, **place))
            frame = pdr.read(label)["TABLE"]  # or its label, if it cannot read it
        if "WANTED" not in frame:
            raise ParameterError(f"{self.label}: {field.name} is of a type that cannot be read.")
        return frame["WANTED"].to_numpy()

    def _check_ends(self, field: Field, end: int) -> None:
        """A number that goes on beyond its bytes would be read as another."""
        for inside, outside in (field.start, field.start - 1), (end - 1, end):
            others = any(0 <= outside - each.start < each.size for each in self.fields)
            if 0 <= outside < self._table.shape[1] and not others:
                cut = np.isin(self._table[:, [inside, outside]], _DIGITS).all(axis=1)
                if cut.any():
                    raise ParameterError(
                        f"{self._path}, row {cut.argmax() + 1}: {field.name} is not in the bytes "
                        f"where {self.label.name} puts it."
                    )

    def _parsed(self, field: Field, cells: Any) -> Array:
        try:
            return np.asarray(cells.astype(float))
        except ValueError:
            values = np.empty(len(cells))
        for row, cell in enumerate(cells.tolist()):
            text = (cell.decode("latin-1") if isinstance(cell, bytes) else cell).strip(' ",')
            try:
                upper = text.upper()
                values[row] = np.nan if upper in _ABSENT else float(upper.replace("D", "E"))
            except ValueError:
                raise ParameterError(
                    f"{self._path}, row {row + 1}: {field.name} must be a number (got {text!r})."
                ) from None
        return values


def constants_in(values: Iterable[Any]) -> tuple[float, ...]:
    """Those that are numbers, of what a label gives. Whole ones stay so, as they may be bits."""
    found: list[float] = []
    for each in values:
        try:
            if isinstance(each, str) and each.strip().lower().startswith("0x"):
                each = int(each, 16)
            found.append(each if isinstance(each, int) else float(each))
        except (TypeError, ValueError):
            continue
    return tuple(found)


def number_or(default: float, value: Any) -> float:
    """Any keyword may be "N/A"."""
    return float((*constants_in([value]), default)[0])

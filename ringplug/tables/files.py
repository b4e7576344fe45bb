"""From a file to text, whatever its encoding, and from a workbook's sheets to the same."""

import codecs
import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from ringplug.declare.errors import ParameterError
from ringplug.tables.cells import is_number

_WORKBOOK, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WINDOWS = "cp1252"
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]


def bytes_of(path: Path, limit: int) -> bytes:
    try:
        _check_size(path, path.stat().st_size, limit)
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ParameterError(f"Cannot read {path}: {error.strerror}.") from None
    _check_size(path, len(data), limit)  # a pipe has no size
    return data


def texts_of(path: Path, data: bytes, encoding: str | None, limit: int) -> list[str]:
    """One, or one for each sheet. Lines end with a line feed."""
    if data.startswith(_OLD_WORKBOOK):
        raise ParameterError(f"{path} is a workbook of the old kind. Save it as .xlsx or CSV.")
    if data.startswith(_WORKBOOK):
        return _sheets(path, data, limit)
    text = _decoded(path, data, encoding).removeprefix("\ufeff")
    if "\0" in text[:4096]:
        raise ParameterError(f"{path} is not text, nor a workbook.")
    return [text.replace("\r\n", "\n").replace("\r", "\n")]


def _check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise ParameterError(f"{path} is over the limit of {limit // 2**20} MiB for a table.")


def _decoded(path: Path, data: bytes, given: str | None) -> str:
    from charset_normalizer import from_bytes

    try:
        allowed = [codecs.lookup(given).name] if given else [*_ENCODINGS, _WINDOWS]
    except LookupError:
        raise ParameterError(f"There is no encoding {given!r}. Try cp1252 or utf-8.") from None
    # A table is full of punctuation, which a lower threshold would take for a wrong encoding.
    matches = from_bytes(data, cp_isolation=allowed, threshold=10, preemptive_behaviour=False)
    # A few symbols say too little of the language, but they are never valid UTF-8 by chance.
    best = min(matches, key=lambda each: each.encoding != "utf_8" or b"\0" in data, default=None)
    remedy = "give encoding=, which is --encoding in the shell"
    if best is None:
        raise ParameterError(
            f"{path} is not text in {given or 'a UTF or cp1252'}. Save it as CSV UTF-8, "
            f"or {remedy}."
        )
    if best.encoding == _WINDOWS and not (given or data.isascii()):
        warnings.warn(
            f"{path} is read as {_WINDOWS} (Western Windows). For another code page, {remedy}.",
            stacklevel=5,
        )
    return str(best)


def _sheets(path: Path, data: bytes, limit: int) -> list[str]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_size(path, sum(each.file_size for each in archive.infolist()), limit)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions
            return [_with_tabs(path, rows, limit) for rows in _visible_sheets(path, data)]
    except ParameterError:
        raise
    except Exception as error:  # openpyxl has no class of its own for a damaged file
        raise ParameterError(
            f"{path} is a workbook or an archive that cannot be read ({error}). Save the table as "
            ".xlsx or CSV."
        ) from None


def _visible_sheets(path: Path, data: bytes) -> Iterator[list[list[str]]]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=each)
        for each in (True, False)
    )
    for sheet in (each for each in values.worksheets if each.sheet_state == "visible"):
        written, rows = formulas[sheet.title], []
        sheet.reset_dimensions()  # some programs state them wrongly
        written.reset_dimensions()
        for row, cells in zip(sheet.iter_rows(), written.iter_rows(), strict=True):
            for stored, cell in zip(row, cells, strict=True):
                # Empty text is a stored value too.
                if stored.value is None and stored.data_type != "str" and cell.data_type == "f":
                    raise ParameterError(
                        f"{path}, cell {cell.coordinate}: its formula has no stored value. Open "
                        "the workbook in a spreadsheet, and save it."
                    )
            rows.append(_up_to_last_text([_text_of(each.value) for each in row]))
        yield rows


def _up_to_last_text(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _with_tabs(path: Path, rows: list[list[str]], limit: int) -> str:
    """A workbook omits the blanks that end a row. In text, that would be a line cut short."""
    text, width = io.StringIO(), max(map(len, rows), default=0)
    _check_size(path, width * len(rows), limit)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for cells in rows:
        is_data = any(map(is_number, cells))
        writer.writerow(cells + [""] * (width - len(cells)) if is_data else cells)
    return text.getvalue()


def _text_of(value: object) -> str:
    """A number keeps an exponent, so that 1.234 cannot be taken for thousands."""
    text = "" if value is None else " ".join(str(value).split())
    return f"{text}e0" if isinstance(value, float) and "e" not in text and "." in text else text

"""PDS3 labels, through pvl, which reads only the text that it is given."""

import re
import warnings
from collections.abc import Iterator, Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from ringplug import ParameterError
from ringplug_observations.reading.columns import Column, Source, beside, bytes_of, labelled_source
from ringplug_observations.reading.names import plain
from ringplug_observations.reading.records import TEXT, Field, Records, constants_in, number_or

_LONGEST_LABEL = 2**20
_QUOTE_OR_END = re.compile(r'"[^"]*"|^(END)[ \t]*\r?$', re.MULTILINE)
_MISSING = ("MISSING", "INVALID", "NULL", "UNKNOWN", "NOT_APPLICABLE")
_DELIMITERS = {"COMMA": ",", "TAB": "\t", "SEMICOLON": ";", "VERTICAL_BAR": "|"}


def is_pds3(start: bytes) -> bool:
    return bool(re.search(rb"PDS_VERSION_ID\s*=|^\s*\^\w*(TABLE|SERIES)\s*=", start, re.MULTILINE))


def pds3_sources(path: Path) -> Iterator[tuple[str, Source]]:
    """Each table, with the name of its file."""
    label = _parsed(path)
    try:
        for part in (label, *(value for key, value in label.items() if key == "FILE")):
            for key, pointer in part.items():
                if key.startswith("^") and isinstance(table := part.get(key[1:]), Mapping):
                    records = _records(path, part, pointer, table) if "ROWS" in table else None
                    if records:
                        yield records.file_name, _source(label, table, records)
    except (KeyError, TypeError, ValueError) as error:
        if isinstance(error, ParameterError):
            raise
        problem = f"lacks {error}" if isinstance(error, KeyError) else f"has a bad value: {error}"
        raise ParameterError(f"The label {path} {problem}.") from None


def _parsed(path: Path) -> Any:
    text = bytes_of(path, _LONGEST_LABEL).decode("latin-1").removeprefix("ï»¿")
    text = re.sub(r"\ACCSD\w+(?=\s*\n)", "", text)  # an SFDU's line, with no value
    end = next((each for each in _QUOTE_OR_END.finditer(text) if each[1]), None)
    with warnings.catch_warnings(action="ignore"):  # of its own optional packages
        import pvl

        try:
            return pvl.loads(text[: end.end() if end else None])
        except Exception as error:  # it lets some of Python's own through
            line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
            raise ParameterError(f"{path}{line}: the label is damaged or truncated.") from None


def _records(path: Path, label: Any, pointer: Any, table: Any) -> Records:
    parts = pointer if type(pointer) is list else [pointer]
    name = next((each for each in parts if isinstance(each, str)), path.name)
    start: Any = next((each for each in parts if not isinstance(each, str)), 1)
    offset = skipped = 0
    if hasattr(start, "units"):
        offset = int(start.value) - 1
    elif label.get("RECORD_TYPE") == "STREAM":  # whose records are lines
        skipped = start - 1
    else:
        offset = (start - 1) and (start - 1) * int(_bare(label["RECORD_BYTES"]))
    entries = list(table.items())
    if "^STRUCTURE" in table:
        entries += _parsed(beside(path, table["^STRUCTURE"])).items()
    described = [value for key, value in entries if key in ("COLUMN", "FIELD")]
    before, after = (int(table.get(f"ROW_{each}_BYTES", 0)) for each in ("PREFIX", "SUFFIX"))
    binary = dict(entries).get("INTERCHANGE_FORMAT") == "BINARY"
    places = accumulate((int(number_or(1, each.get("ITEMS"))) for each in described), initial=0)
    delimiter = _DELIMITERS[table["FIELD_DELIMITER"]] if "FIELD_DELIMITER" in table else None
    fields = [
        _field(each, place if delimiter else before + int(each["START_BYTE"]) - 1, binary)
        for each, place in zip(described, places, strict=False)
    ]
    return Records(
        path,
        name,
        offset,
        int(table["ROWS"]),
        before + int(_bare(dict(entries).get("ROW_BYTES", label.get("RECORD_BYTES", 0)))) + after,
        fields,
        binary,
        delimiter,
        sum(key.startswith("^") and key[1:] in label for key, _ in label.items()) == 1,
        skipped,
    )


def _field(column: Any, start: int, binary: bool) -> Field:
    kind = str(column.get("DATA_TYPE", ""))
    kind = kind if binary and not kind.startswith("ASCII") else TEXT
    return Field(
        " ".join(str(column["NAME"]).split()),
        str(column.get("UNIT", column.get("UNITS", ""))),
        start,
        int(number_or(0, _bare(column.get("BYTES")))),
        kind if number_or(1, column.get("ITEMS")) == 1 else "",
        constants_in(
            _bare(column.get(name + end)) for name in _MISSING for end in ("_CONSTANT", "")
        ),
        number_or(1, _bare(column.get("SCALING_FACTOR"))),
        number_or(0, _bare(column.get("OFFSET"))),
    )


def _source(label: Any, table: Any, records: Records) -> Source:
    columns = records.columns()
    # A series may leave its evenly spaced radii out of its rows.
    keys = "SAMPLING_PARAMETER_NAME", "MINIMUM_SAMPLING_PARAMETER", "SAMPLING_PARAMETER_INTERVAL"
    name, first, step = (_bare(table.get(each)) for each in keys)
    listed = plain(str(name)) in [plain(each.name) for each in columns]
    if len(constants_in([first, step])) == 2 and not listed:
        unit = str(table.get("SAMPLING_PARAMETER_UNIT", ""))
        columns.append(
            Column(str(name), unit, lambda: first + step * np.arange(len(columns[0].numbers())))
        )

    def stated(name: str) -> tuple[float, str]:
        value = label.get(name.upper())
        return number_or(np.nan, _bare(value)), str(getattr(value, "units", ""))

    return labelled_source(columns, stated)


def _bare(value: Any) -> Any:
    return getattr(value, "value", value)

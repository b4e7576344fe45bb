"""PDS4 labels, which are plain XML."""

import re
from collections.abc import Iterator
from itertools import accumulate
from math import nan
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ringplug import ParameterError
from ringplug_observations.reading.columns import Source, bytes_of, labelled_source
from ringplug_observations.reading.records import TEXT, Field, Records, constants_in, number_or

_DELIMITERS = {"comma": ",", "horizontal tab": "\t", "semicolon": ";", "vertical bar": "|"}
_BINARY = re.compile(r"(Signed|Unsigned|IEEE754)(MSB|LSB)?(Byte|2|4|8|Single|Double)")
_PDS3_TYPES = {"Signed": "{}_INTEGER", "Unsigned": "{}_UNSIGNED_INTEGER"}


def is_pds4(start: bytes) -> bool:
    xml = start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<?xml", b"<Product", b"<pds:"))
    return xml and b"VOTABLE" not in start


def pds4_sources(path: Path) -> Iterator[tuple[str, Source]]:
    """Each table, with the name of its file."""
    if b"<!ENTITY" in (data := bytes_of(path)):
        raise ParameterError(f"{path} declares XML entities, which no PDS4 label does.")
    try:
        root = ElementTree.fromstring(data.lstrip())
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ParameterError(f"The label {path} is damaged or truncated: {error}.") from None
    for each in root.iter():
        each.tag = each.tag.rpartition("}")[2]

    def stated(name: str) -> tuple[float, str]:
        found = root.find(f".//{name}")
        return (nan, "") if found is None else (number_or(nan, found.text), found.get("unit", ""))

    for area in (each for each in root.iter() if each.tag.startswith("File_Area")):
        name = _text(area, "File/file_name")
        for table in (each for each in area if each.tag.startswith("Table_")):
            try:
                columns = _records(path, name, table, alone=table is area[-1]).columns()
                source = labelled_source(columns, stated)
            except (KeyError, ValueError) as error:
                raise ParameterError(
                    f"{path}: a size, place or unit in {name} is bad ({error})."
                ) from None
            yield name, source


def _text(element: Element, tag: str) -> str:
    return " ".join(element.findtext(tag, "").split())


def _records(path: Path, name: str, table: Element, alone: bool) -> Records:
    delimited = table.tag == "Table_Delimited"
    parts = [each for each in table.iterfind("*/*") if "Field_" in each.tag]
    places = zip(parts, accumulate(map(_cells_in, parts), initial=0), strict=False)
    return Records(
        path,
        name,
        int(_text(table, "offset")),
        int(_text(table, "records")),
        int(_text(table, "*/record_length") or 0),
        [_field(each, place) for each, place in places if each.tag.startswith("Field_")],
        table.tag == "Table_Binary",
        _DELIMITERS[_text(table, "field_delimiter").lower()] if delimited else None,
        alone,
    )


def _cells_in(part: Element) -> int:
    """A group takes up those of its fields, so many times."""
    if part.tag.startswith("Group_"):
        return int(_text(part, "repetitions")) * sum(map(_cells_in, part))
    return int(part.tag.startswith("Field_"))


def _field(field: Element, place: int) -> Field:
    stated, constants = _text(field, "data_type"), field.iterfind("Special_Constants/*")
    kind = TEXT if stated.startswith(("ASCII", "UTF8")) else ""
    if parts := _BINARY.fullmatch(stated):
        real = "PC_REAL" if parts[2] == "LSB" else "IEEE_REAL"
        kind = _PDS3_TYPES.get(parts[1], real).format(parts[2] or "MSB")
    return Field(
        _text(field, "name"),
        _text(field, "unit"),
        int(_text(field, "field_location") or place + 1) - 1,
        int(_text(field, "field_length") or 0),
        kind,
        constants_in(each.text for each in constants if not each.tag.startswith("valid_")),
        float(_text(field, "scaling_factor") or 1),
        float(_text(field, "value_offset") or 0),
    )

"""PDS4 labels, which are plain XML."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ringplug import ParameterError
from ringplug_observations.reading.columns import Source, bytes_of
from ringplug_observations.reading.records import Field, Records, constants_in

_DELIMITERS = {"comma": ",", "horizontal tab": "\t", "semicolon": ";", "vertical bar": "|"}
_BINARY = re.compile(r"(Signed|Unsigned|IEEE754)(MSB|LSB)?(Byte|2|4|8|Single|Double)")
_SIZES = {"Byte": "1", "Single": "4", "Double": "8"}


def is_pds4(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<?xml", b"<Product", b"<pds:"))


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
    elevation = constants_in([root.findtext(".//observed_ring_elevation")])
    for area in (each for each in root.iter() if each.tag.startswith("File_Area")):
        name = _text(area, "File/file_name")
        for table in (each for each in area if each.tag.startswith("Table_")):
            try:
                columns = _records(path, name, table, alone=table is area[-1]).columns()
            except (KeyError, ValueError) as error:
                raise ParameterError(
                    f"{path}: a size or place in {name} is bad ({error})."
                ) from None
            yield name, Source(columns, elevation[0] if elevation else None)


def _text(element: Element, tag: str) -> str:
    return " ".join(element.findtext(tag, "").split())


def _records(path: Path, name: str, table: Element, alone: bool) -> Records:
    delimited = table.tag == "Table_Delimited"
    fields = [each for each in table.iterfind("*/*") if each.tag.startswith("Field_")]
    return Records(
        path,
        name,
        int(_text(table, "offset")),
        int(_text(table, "records")),
        int(_text(table, "*/record_length") or 0),
        [_field(each, place) for place, each in enumerate(fields)],
        table.tag == "Table_Binary",
        _DELIMITERS[_text(table, "field_delimiter").lower()] if delimited else None,
        alone,
    )


def _field(field: Element, place: int) -> Field:
    kind, constants = _text(field, "data_type"), field.iterfind("Special_Constants/*")
    binary = None if kind.startswith(("ASCII", "UTF8")) else ""
    if parts := _BINARY.fullmatch(kind):
        letter = {"S": "i", "U": "u", "I": "f"}[kind[0]]
        binary = f"{'<' if parts[2] == 'LSB' else '>'}{letter}{_SIZES.get(parts[3], parts[3])}"
    return Field(
        _text(field, "name"),
        _text(field, "unit"),
        int(_text(field, "field_location") or place + 1) - 1,
        int(_text(field, "field_length") or 0),
        binary,
        constants_in(each.text for each in constants if not each.tag.startswith("valid_")),
        float(_text(field, "scaling_factor") or 1),
        float(_text(field, "value_offset") or 0),
    )

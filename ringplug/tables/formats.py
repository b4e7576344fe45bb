"""The formats that say what their columns are: astropy's, and those of Horizons and the MPC."""

import io
import json
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ringplug.declare.errors import ParameterError

#: Each column's values by its name. They have a ``unit``, or the name ends with one in brackets.
Columns = dict[str, Any]

_START = 2**16  # characters, in which a format must show itself
_MPC_ORBIT = re.compile(r"^\S.{19}[I-K]\d\d\w\w(?: [ \d]{3}\.\d{5} ){4} 0\.\d{7} ", re.MULTILINE)
_MPC_PLACES = {
    "H": (8, 13),
    "Epoch": (20, 25),
    "M [deg]": (26, 35),
    "Peri [deg]": (37, 46),
    "Node [deg]": (48, 57),
    "Incl [deg]": (59, 68),
    "e": (70, 79),
    "a [au]": (92, 103),
    "name": (166, 194),
}
_HORIZONS_UNITS = {
    **dict.fromkeys(("X", "Y", "Z", "A", "QR"), "{0}"),
    **dict.fromkeys(("VX", "VY", "VZ"), "{0}/{1}"),
    **dict.fromkeys(("EC", "IN", "OM", "W", "MA", "JDTDB"), ""),
}


def columns_in_bytes(path: Path, data: bytes) -> Columns | None:
    """Those of a FITS file or a VOTable, which state their own encoding."""
    if data.startswith(b"SIMPLE  ="):
        return _read(path, "FITS", partial(_by_astropy, io.BytesIO(data), "fits"))
    if not re.match(rb"(?s)[^,;]{0,3}\s*<.{0,4096}?\bVOTABLE\b", data):
        return None
    if re.search(rb"<!ENTITY|STREAM[^>]*href", data):
        raise ParameterError(f"{path} refers to other data. Save it with its rows inside.")
    return _read(path, "a VOTable", partial(_by_astropy, io.BytesIO(data), "votable"))


def columns_in_text(path: Path, text: str) -> Columns | None:
    """Those of a text in one of the formats, or None for a plain table."""
    start = text[:_START]
    for name, kind, mark in (
        ("ECSV", "ecsv", r"\A\s*# %ECSV"),
        ("a journal's MRT", "cds", r"(?i)^Byte-by-byte Description"),
        ("an IPAC table", "ipac", r"\A(\\.*\n|\s*\n)*(\|.*\| *\n){1,4} "),
    ):
        if re.search(mark, start, re.MULTILINE):
            lines = [each for each in text.split("\n") if each.strip()]
            return _read(path, name, partial(_by_astropy, lines, f"ascii.{kind}"))
    if "$$SOE" in start:
        return _read(path, "the output of Horizons", partial(_horizons, text.replace("\xa0", " ")))
    if first := _MPC_ORBIT.search(start):
        return _read(path, "the MPC's orbits", partial(_mpc, text[first.start() :]))
    return None


def _read(path: Path, name: str, read: Callable[[], Columns]) -> Columns:
    try:
        return read()
    except Exception as error:  # the libraries let many kinds through
        raise ParameterError(f"{path} cannot be read as {name}: {error}") from None


def _by_astropy(source: Any, kind: str) -> Columns:
    from astropy.table import Table
    from astropy.units import UnitsWarning

    options = {"use_names_over_ids": True} if kind == "votable" else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnitsWarning)  # a unit is checked where it is used
        return dict(Table.read(source, format=kind, **options).columns)


def _mpc(text: str) -> Columns:
    import pandas

    places, names = list(_MPC_PLACES.values()), list(_MPC_PLACES)
    return dict(pandas.read_fwf(io.StringIO(text), colspecs=places, names=names).items())


def _horizons(text: str) -> Columns:
    """Several outputs may follow each other in one file."""
    import pandas

    *outputs, rest = (json.loads(text)["result"] if text[0] == "{" else text).split("$$EOE")
    if "$$SOE" in rest:
        raise ValueError("it is truncated before $$EOE.")
    frames = [_horizons_output(*each.split("$$SOE")) for each in outputs]
    if len({tuple(each) for each in frames}) > 1:
        raise ValueError("its outputs differ in their columns or units. Save them apart.")
    return dict(pandas.concat(frames).items())


def _horizons_output(head: str, body: str) -> Any:
    import pandas

    units = re.search(r"Output units *: *(AU|KM)-([DS])", head)
    if body.rstrip().endswith(","):
        header = head.rstrip("*\n ").rpartition("\n")[2]
        frame = pandas.read_csv(
            io.StringIO(header + body), skipinitialspace=True, float_precision="round_trip"
        )
    else:  # a line with the date, and then lines of NAME= value
        _, *parts = re.split(r"(?m)^ *(\d{7}\.\d*|A\.D\..*|B\.C\..*).*", body)
        frame = pandas.DataFrame(
            {"JDTDB": date} | {k: float(v) for k, v in re.findall(r"(\w+) *= *(\S+)", values)}
            for date, values in zip(parts[::2], parts[1::2], strict=True)
        )
    frame = frame.rename(columns=str.strip).dropna(axis="columns", how="all")
    if not (units and {"EC", "VX"} & set(frame)):
        raise ValueError("it has no elements, or state vectors with their labels. Ask for those.")
    spelt = units[1].lower(), units[2].lower()
    frame = frame.drop(columns=[x for x in frame if x in ("LT", "RG", "RR") or "Date" in x])
    frame.columns = [f"{x} [{_HORIZONS_UNITS.get(x, '').format(*spelt)}]" for x in frame]
    target = re.search(r"Target body name: *([^{\n]*)", head)
    return frame.assign(name=target[1].strip()) if target else frame

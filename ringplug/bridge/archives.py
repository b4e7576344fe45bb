"""Simulationarchives of other releases of REBOUND, which crashes on a field that it does not know.

An archive is a header and then snapshots. Each of those is a list of fields up to one called
"end", and then three links to its neighbours. A field is two lengths, a name and its data.
"""

import ctypes
import itertools
import struct
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import rebound
from rebound.binarydata_field_descriptor import BinarydataFieldDescriptor

from ringplug.bridge.releases import INSTALLED, release_in, spelt
from ringplug.bridge.schemes import described_fields
from ringplug.declare.errors import StorageError

HEADER_SIZE = 64
_TITLE = b"REBOUND Binary File. Version: "
_LENGTHS, _REAL, _LINKS_SIZE = struct.Struct("QQ"), struct.Struct("d"), 12
# What changed after 5.2.2. A zero now means "unset", so an opening angle of zero must be tiny.
_DROPPED = ("output_timing_last", "simulationarchive_version")
_MEANINGS = {"OMEGAZ": (-1.0, 0.0), "root_size": (-1.0, 0.0), "opening_angle2": (0.0, 1e-300)}
# A dropped field gives its room to this flag, which REBOUND reads and ignores when it is 0.
_FILLER, _FLAG_SIZE = "functionpointers", 4


class _Field(NamedTuple):
    name: str
    start: int
    data: int  # where that starts
    end: int


def is_outdated(header: bytes, source: object) -> bool:
    """Whether the archive needs `update`. One that the installed REBOUND cannot read is refused."""
    if not header.startswith(_TITLE):
        raise StorageError(f"{source} is not a Simulationarchive.")
    release = release_in(header[len(_TITLE) :].partition(b"\0")[0].decode("ascii", "replace"))
    if release > INSTALLED:
        raise StorageError(
            f"{source} is from REBOUND {spelt(release)}, which the installed {spelt(INSTALLED)} "
            f"cannot read. Run: pip install 'rebound>={spelt(release)}'"
        )
    if release < (5,):
        raise StorageError(
            f"{source} is from REBOUND {spelt(release)}, whose archives REBOUND 5 cannot read. "
            "Open it with that release in another environment, and save the particles as a table."
        )
    return release < INSTALLED


def update(archive: Any, source: object) -> None:
    """In writable memory. Every field keeps its place, so links and stored lengths still hold."""
    from_522 = False
    for field in _fields(archive):
        if field.name in _DROPPED:
            from_522, room = True, field.end - field.start - _LENGTHS.size
            filler = _LENGTHS.pack(room - _FLAG_SIZE, _FLAG_SIZE) + _FILLER.encode().ljust(
                room, b"\0"
            )
            archive[field.start : field.end] = filler
        elif not _is_known(field.name):
            raise StorageError(
                f"{source} has the field {field.name!r}, which REBOUND {spelt(INSTALLED)} does not "
                "know. Install the release that stored it, or upgrade ringplug."
            )
    for field in _fields(archive) if from_522 else ():
        if field.name in _MEANINGS:
            old, new = _MEANINGS[field.name]
            if _REAL.unpack_from(archive, field.data) == (old,):
                _REAL.pack_into(archive, field.data, new)
    archive[:HEADER_SIZE] = (_TITLE + rebound.__version__.encode()).ljust(HEADER_SIZE, b"\0")


def _fields(archive: Any) -> Iterator[_Field]:
    """Up to the last that is whole."""
    start = HEADER_SIZE
    while start + _LENGTHS.size <= len(archive):
        name_size, data_size = _LENGTHS.unpack_from(archive, start)
        data = start + _LENGTHS.size + name_size
        if not name_size or data + data_size > len(archive):
            return
        name = (
            bytes(archive[data - name_size : data]).partition(b"\0")[0].decode("ascii", "replace")
        )
        yield _Field(name, start, data, data + data_size)
        start = data + data_size + _LINKS_SIZE * (name == "end")


@cache
def _is_known(name: str) -> bool:
    match name.split("."):
        case ["integrator", integrator, option]:
            try:
                return option in described_fields(integrator)
            except (ValueError, RuntimeError):  # there is no such integrator
                return False
    first = BinarydataFieldDescriptor.in_dll(
        rebound.clibrebound, "reb_binarydata_field_descriptor_list"
    )
    fields = ctypes.pointer(first)
    names = itertools.takewhile(bool, (fields[index].name for index in itertools.count()))
    return name.encode() in names or name in ("end", "integrator.name", _FILLER)

"""Making REBOUNDx use the librebound that is loaded, wherever it was built.

libreboundx asks for librebound by its file name, and looks in the environment that built it, which
under uv is gone. The loader would take a library that it already knows by that name, but librebound
has none of its own, and Python has opened it by its path. It learns the name when any other library
asks for it and finds the same file. So this loads an empty one that does.
"""

import ctypes
import os
import struct
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import rebound

# Of the ELF format, for 64 bits.
_HEADER, _SEGMENT, _ENTRY = (
    struct.Struct("16sHHIQQQIHHHHHH"),
    struct.Struct("IIQQQQQQ"),
    struct.Struct("qQ"),
)
_LOAD, _DYNAMIC, _STACK, _READ_AND_WRITE = 1, 2, 0x6474E551, 6
_NEEDED, _HASH, _STRINGS, _SYMBOLS, _STRINGS_SIZE, _SYMBOL_SIZE, _RUNPATH = 1, 4, 5, 6, 10, 11, 29
_NO_SYMBOLS = struct.pack("4I", 1, 1, 0, 0), bytes(24)  # a hash table, and the null symbol


@cache
def make_known_by_name() -> None:
    """Where that cannot be done, REBOUNDx is left to its own search."""
    library = Path(rebound.clibrebound._name).resolve()
    with suppress(OSError), library.open("rb") as file:
        header = file.read(_HEADER.size)
        if header.startswith(b"\x7fELF\x02"):
            with tempfile.NamedTemporaryFile(suffix=".so") as empty:
                empty.write(_library_that_needs(library, header))
                empty.flush()
                ctypes.CDLL(empty.name)


def _library_that_needs(library: Path, its_header: bytes) -> bytes:
    name = os.fsencode(library.name)
    strings = b"\0".join([b"", name, os.fsencode(library.parent), b""])
    dynamic = _HEADER.size + 3 * _SEGMENT.size
    hashes = dynamic + 8 * _ENTRY.size
    symbols = hashes + len(_NO_SYMBOLS[0])
    end = symbols + len(_NO_SYMBOLS[1]) + len(strings)
    identity, kind, machine, version, _, _, _, flags, *_ = _HEADER.unpack(its_header)
    sizes = _HEADER.size, _SEGMENT.size, 3, 0, 0, 0
    header = _HEADER.pack(identity, kind, machine, version, 0, _HEADER.size, 0, flags, *sizes)
    segments = [
        _SEGMENT.pack(role, _READ_AND_WRITE, start, start, start, size, size, alignment)
        for role, start, size, alignment in (
            (_LOAD, 0, end, os.sysconf("SC_PAGESIZE")),
            (_DYNAMIC, dynamic, hashes - dynamic, 8),
            (_STACK, 0, 0, 16),  # without which the loader would make the stack executable
        )
    ]
    entries = {
        _NEEDED: 1,
        _RUNPATH: len(name) + 2,
        _HASH: hashes,
        _SYMBOLS: symbols,
        _SYMBOL_SIZE: len(_NO_SYMBOLS[1]),
        _STRINGS: end - len(strings),
        _STRINGS_SIZE: len(strings),
        0: 0,
    }
    table = [_ENTRY.pack(*each) for each in entries.items()]
    return b"".join([header, *segments, *table, *_NO_SYMBOLS, strings])

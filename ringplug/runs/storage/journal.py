"""The records, appended one by one. A crash can tear the last, and never those before it."""

import json
import math
import struct
import zlib
from pathlib import Path

import numpy as np

from ringplug.runs.records import Record, Variable
from ringplug.runs.storage.files import writing

JOURNAL = "records.bin"
_FRAME = struct.Struct("<QI")  # the length and CRC-32 of the record that follows


def append_record(folder: Path, record: Record) -> int:
    """Return the number of bytes added."""
    header = {
        name: [each.values.dtype.str, each.values.shape, *each[1:]] for name, each in record.items()
    }
    body = b"".join(
        [json.dumps(header).encode(), b"\n", *(each.values.tobytes() for each in record.values())]
    )
    path = folder / JOURNAL
    with writing(path), path.open("ab") as file:
        return file.write(_FRAME.pack(len(body), zlib.crc32(body)) + body)


def read_records(folder: Path, limit: int | None = None) -> tuple[list[Record], int]:
    """The whole records in the first ``limit`` bytes, and how many bytes they fill."""
    path = folder / JOURNAL
    records: list[Record] = []
    filled = 0
    if not path.exists():
        return records, filled
    size = path.stat().st_size if limit is None else min(limit, path.stat().st_size)
    with path.open("rb") as file:
        while filled + _FRAME.size <= size:
            length, checksum = _FRAME.unpack(file.read(_FRAME.size))
            if not 0 < length <= size - filled - _FRAME.size:
                break
            if zlib.crc32(body := file.read(length)) != checksum:
                break
            records.append(_decode(body))
            filled += _FRAME.size + length
    return records, filled


def _decode(body: bytes) -> Record:
    header, _, data = body.partition(b"\n")
    record, offset = {}, 0
    for name, (dtype, shape, dims, *rest) in json.loads(header).items():
        values = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape)
        record[name] = Variable(values, tuple(dims), *rest)
        offset += values.nbytes
    return record

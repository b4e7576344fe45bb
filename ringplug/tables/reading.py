"""`read_table`, which tells a file's format by its content."""

import gc
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ringplug.declare.errors import ParameterError
from ringplug.tables.arrays import ArrayTable
from ringplug.tables.cells import trimmed
from ringplug.tables.files import bytes_of, texts_of
from ringplug.tables.formats import columns_in_bytes, columns_in_text
from ringplug.tables.layout import Recognise, layout_of
from ringplug.tables.table import Table

MAX_BYTES = 512 * 2**20


def read_table(
    path: str | os.PathLike[str],
    recognise: Recognise,
    *,
    encoding: str | None = None,
    limit: int = MAX_BYTES,
) -> Table:
    """Read text with commas, tabs, semicolons, bars or spaces between its cells, or an .xlsx file.

    The header is the line, and in a workbook the sheet, with the highest sum of
    ``recognise(cell)``. If no cell is recognised, the table begins with its first line of numbers.
    Titles, comments and a last row of totals are left out. ``limit`` is in bytes.

    It also reads ECSV, FITS, VOTable, IPAC and MRT files, the output of JPL's Horizons, and orbits
    in the format of MPCORB.DAT, all with their units.
    """
    path = Path(path)
    if columns := columns_in_bytes(path, data := bytes_of(path, limit)):
        return ArrayTable(path, columns)
    texts = texts_of(path, data, encoding, limit)
    if not any(map(trimmed, texts)):
        raise ParameterError(f"{path} is empty.")
    if columns := columns_in_text(path, texts[0]):
        return ArrayTable(path, columns)
    found = [(layout, text) for text in texts if (layout := layout_of(text, path, recognise))]
    if not found:
        raise ParameterError(f"{path} has no header that names a known column, and no numbers.")
    layout, text = max(found, key=lambda each: each[0].merit[:3])
    if layout.merit[0] and sum(each.merit[:3] == layout.merit[:3] for each, _ in found) > 1:
        warnings.warn(f"{path} has several such sheets, and only the first is read.", stacklevel=2)
    with _without_collection():
        return Table(path, text, layout)


@contextmanager
def _without_collection() -> Iterator[None]:
    """The collector would walk a million rows again and again as they are made."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()

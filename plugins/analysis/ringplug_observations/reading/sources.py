"""The tables in a file, whose kind is told by its content."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import ringplug
from ringplug import ParameterError
from ringplug_observations.reading.columns import MAX_BYTES, Column, Source, bytes_of
from ringplug_observations.reading.names import role_of
from ringplug_observations.reading.pds3 import is_pds3, pds3_sources
from ringplug_observations.reading.pds4 import is_pds4, pds4_sources

_START, _POINTERS = 4096, 2**20  # bytes
_MOST_LABELS = 200  # of other names, that are searched for a table's


def sources_in(path: Path, encoding: str | None) -> list[Source]:
    start = bytes_of(path, _START)
    if start.startswith((b"SR\0\x04", b"SR\0\x06")):
        return [_idl_source(path)]
    if is_pds3(start) or is_pds4(start):
        return [source for _, source in _labelled(path)]
    for label in _labels_of(path):
        own = [each for name, each in _labelled(label) if name.casefold() == path.name.casefold()]
        if own:
            return own
    return [_plain_source(path, encoding)]


def _labelled(label: Path) -> Iterator[tuple[str, Source]]:
    return (pds4_sources if is_pds4(bytes_of(label, _START)) else pds3_sources)(label)


def _labels_of(table: Path) -> Iterator[Path]:
    """Those in its folder that mention it, with any of its own name first."""
    labels = [x for x in table.parent.iterdir() if x.suffix.lower() in (".lbl", ".xml", ".lblx")]
    labels.sort(key=lambda each: (each.stem.casefold() != table.stem.casefold(), each.name))
    for label in filter(Path.is_file, labels[:_MOST_LABELS]):
        text = bytes_of(label, _POINTERS)
        if table.name.lower().encode() in text.lower() and (is_pds3(text) or is_pds4(text)):
            yield label


def _idl_source(path: Path) -> Source:
    from scipy.io import readsav

    bytes_of(path)  # for its limit
    with warnings.catch_warnings(action="ignore"):  # SciPy leaves a damaged file open
        try:
            variables = dict(readsav(path))
        except Exception:  # for which it has no class of its own
            variables = {}
    if not variables:
        raise ParameterError(f"The IDL file {path} is empty, damaged or truncated.")
    for value in list(variables.values()):
        for name in getattr(getattr(value, "dtype", None), "names", None) or ():
            variables.setdefault(name.lower(), value[name][0] if len(value) == 1 else value[name])
    arrays = {name: np.squeeze(value) for name, value in variables.items()}
    return Source(
        [
            Column(name, "", partial(np.asarray, each, float))
            for name, each in arrays.items()
            if each.ndim == 1 and each.dtype.kind in "iuf"
        ]
    )


def _plain_source(path: Path, encoding: str | None) -> Source:
    def recognise(title: str) -> int:
        return bool(role_of(title.partition("[")[0].partition("(")[0]))

    table = ringplug.read_table(path, recognise, encoding=encoding, limit=MAX_BYTES)
    described = enumerate(zip(table.names, table.units, strict=True))
    return Source(
        [
            Column(name, unit, partial(table.numbers, k), table.where)
            for k, (name, unit) in described
            if name or (k < 2 or any(table.texts(k)))
        ]
    )

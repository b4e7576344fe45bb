"""The columns of a file, a DataFrame, an astropy Table or a dict, all in one form."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ringplug.declare.errors import ParameterError
from ringplug.declare.units import as_quantity, is_quantity
from ringplug.kernels.compiled import Array
from ringplug.particles.names import is_known
from ringplug.tables.cells import name_and_unit
from ringplug.tables.table import read_table


class Column(NamedTuple):
    name: str
    unit: Any  # as text, or astropy's
    numbers: Callable[[], Array]
    texts: Callable[[], list[str]]


class Source(NamedTuple):
    columns: list[Column]
    rows: int
    where: Callable[[int], str]  # a row is, for messages


def source_of(given: Any, encoding: str | None) -> Source:
    if isinstance(given, str | os.PathLike):
        return _from_file(given, encoding)
    if hasattr(given, "colnames") or getattr(getattr(given, "dtype", None), "names", None):
        pairs = [
            (name, given[name]) for name in getattr(given, "colnames", None) or given.dtype.names
        ]
    elif isinstance(given, Mapping) or hasattr(given, "columns"):
        pairs = list(given.items())
    else:
        raise ParameterError(
            "add_particles needs a file, a DataFrame, an astropy Table or a dict of arrays, not "
            f"{type(given).__name__}."
        )
    arrays = [(*name_and_unit(str(title)), _as_array(str(title), each)) for title, each in pairs]
    lengths = {name: len(values) for name, _, values in arrays if values.ndim}
    if len(set(lengths.values())) > 1 or any(values.ndim > 1 for *_, values in arrays):
        shapes = ", ".join(f"{name} {values.shape}" for name, _, values in arrays)
        raise ParameterError(f"add_particles: the columns must be equally long lists ({shapes}).")
    rows = max(lengths.values(), default=min(len(arrays), 1))
    columns = [
        Column(
            name,
            getattr(values, "unit", None) or unit,
            partial(_numbers, name, values, rows),
            partial(_texts, values, rows),
        )
        for name, unit, values in arrays
    ]
    return Source(columns, rows, _in_memory)


def _from_file(path: Any, encoding: str | None) -> Source:
    table = read_table(path, lambda title: is_known(name_and_unit(title)[0]), encoding=encoding)
    if not table.lines:
        raise ParameterError(f"{path} has no particles below its header.")
    columns = [
        Column(name or f"column {k + 1}", unit, partial(table.numbers, k), partial(table.texts, k))
        for k, (name, unit) in enumerate(zip(table.names, table.units, strict=True))
        if name or any(table.texts(k))
    ]
    return Source(columns, len(table.lines), table.where)


def _in_memory(row: int) -> str:
    return f"add_particles, row {row} (from 0)"


def _as_array(name: str, values: Any) -> Any:
    try:
        typed = isinstance(values, str | list | tuple) and name.casefold() != "name"
        values = as_quantity(values) if typed else values
    except ValueError:
        pass  # a label such as "2004 XR" only looks like a quantity
    return values if is_quantity(values) or hasattr(values, "unit") else np.asanyarray(values)


def _numbers(name: str, values: Any, rows: int) -> Array:
    plain = np.broadcast_to(np.asarray(getattr(values, "unmasked", values)), rows)
    try:
        numbers = plain.astype(float)
    except (TypeError, ValueError):
        for row, each in enumerate(plain.tolist()):
            try:
                float(each)
            except (TypeError, ValueError):
                message = f"{_in_memory(row)}: {name} must be a number (got {str(each)[:40]!r})."
                raise ParameterError(message) from None
        raise
    return np.where(getattr(values, "mask", False), np.nan, numbers)


def _texts(values: Any, rows: int) -> list[str]:
    listed = values.tolist() if np.ndim(values) else [values.item()] * rows
    decoded = (each.decode() if isinstance(each, bytes) else each for each in listed)
    return ["" if str(each) in ("None", "nan", "<NA>") else str(each) for each in decoded]

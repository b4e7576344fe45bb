"""The columns of a file, a DataFrame, an astropy Table or a dict, all in one form."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rebound

from ringplug.declare.errors import ParameterError
from ringplug.declare.parameters import to_number
from ringplug.declare.units import NUMBER, Dimension, as_quantity, dimension_in, is_quantity
from ringplug.kernels.compiled import Array
from ringplug.particles.names import is_known
from ringplug.tables.arrays import numbers_in, texts_in
from ringplug.tables.cells import name_and_unit, unit_named
from ringplug.tables.reading import read_table


class Column(NamedTuple):
    name: str
    unit: Any  # as text, or astropy's
    numbers: Callable[[], Array]
    texts: Callable[[], list[str]]

    def known_unit(self) -> Any:
        try:
            return unit_named(self.unit) if isinstance(self.unit, str) else self.unit
        except ValueError as error:
            raise ParameterError(f"add_particles: {self.name} {error}.") from None

    def dimension(self) -> Dimension | None:
        return dimension_in(unit) if (unit := self.known_unit()) is not None else NUMBER

    def converted(self, dimension: Dimension, sim: rebound.Simulation) -> Array:
        unit = self.known_unit()
        if unit is None or unit.to_string() == "":
            return self.numbers()
        label = f"add_particles: {self.name}"
        return np.asarray(to_number(label, self.numbers() * unit, dimension, sim))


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
            partial(numbers_in, name, values, rows, _in_memory),
            partial(texts_in, values, rows),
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

"""The one table that a sweep gives: as a Dataset, as netCDF and as CSV."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug.declare.units import is_quantity
from ringplug.runs.storage.files import replacing
from ringplug.runs.storage.netcdf import storable_names
from ringplug.sweeps.cases import Case
from ringplug.sweeps.worker import Answer

if TYPE_CHECKING:
    import xarray

Columns = dict[str, list[Any]]  # None is a blank cell

CSV, NETCDF = "results.csv", "results.nc"
_OURS = ("case", "status", "error", "warnings")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")  # how a spreadsheet knows one


def columns_of(cases: Sequence[Case], answers: Mapping[str, Answer]) -> Columns:
    """Where two would share a name, the summary's keeps it."""
    found = [answers.get(each.key, {"status": "missing"}) for each in cases]
    summary = _gathered(dict(_flat("", each.get("summary", {}))) for each in found)
    summary = {f"result_{name}" if name in _OURS else name: each for name, each in summary.items()}
    columns: Columns = {"case": list(range(len(cases)))}
    for given in (
        _gathered(each.parameters for each in cases),
        _gathered(c.carried for c in cases),
    ):
        for name, values in given.items():
            while name in columns or name in summary or name in _OURS:
                name = f"given_{name}"
            columns[name] = values
    status, *remarks = ((name, [each.get(name, "") for each in found]) for name in _OURS[1:])
    return columns | dict([status]) | summary | dict(remarks)


def _gathered(rows: Iterable[Mapping[str, Any]]) -> Columns:
    listed = list(rows)
    columns: Columns = {}
    for name in dict.fromkeys(name for row in listed for name in row):
        values: list[Any] = [row.get(name) for row in listed]
        columns[name] = values
        if all(is_quantity(each) and each.isscalar for each in values):
            columns[name] = [float(each.value) for each in values]
            columns[f"{name}_unit"] = [str(each.unit) for each in values]
    return columns


def _flat(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict | list):
        yield name, value
        return
    for part, each in value.items() if isinstance(value, dict) else enumerate(value):
        yield from _flat(f"{name}_{part}" if name else str(part), each)


def dataset_of(columns: Columns, job: str) -> "xarray.Dataset":
    import xarray

    labels = storable_names(columns)
    variables = {labels.get(name, name): ("case", _array(each)) for name, each in columns.items()}
    return xarray.Dataset(variables, attrs={"job": job})


def _array(values: list[Any]) -> np.ndarray:
    kinds = {type(each) for each in values}
    if kinds == {bool} or (kinds == {int} and max(map(abs, values)) < 2**63):
        return np.array(values)
    if all(issubclass(each, int | float | None) for each in kinds):
        return np.array([np.nan if each is None else each for each in values], dtype=float)
    texts = ("" if each is None else str(each) for each in values)
    return np.array([_storable(each) for each in texts], dtype=object)


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "")


def write_results(folder: Path, columns: Columns, dataset: "xarray.Dataset") -> None:
    stream = io.StringIO()
    rows = [columns, *zip(*columns.values(), strict=True)]
    csv.writer(stream).writerows(map(_cell, row) for row in rows)
    text = stream.getvalue()
    with replacing(folder / CSV) as file:
        # Without the mark, a spreadsheet would read other letters in its own code page.
        file.write(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
    with replacing(folder / NETCDF) as file:
        file.write(dataset.to_netcdf(engine="h5netcdf"))


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, int | float):
        return str(value)
    text = _storable(str(value))
    return f"'{text}" if _FORMULA.match(text) else text

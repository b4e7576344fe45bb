"""The cases of a sweep: each row of a table with each point of a grid."""

import itertools
import math
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ringplug.declare.errors import ParameterError
from ringplug.sweeps.jobs import Job, key_of, seed_of
from ringplug.sweeps.tables import MAX_CASES, Row, read_cases, rows_of


class Case(NamedTuple):
    parameters: dict[str, Any]
    carried: dict[str, Any]  # the table's other columns
    key: str
    refusal: str | None  # why the scenario does not accept it


def cases_of(
    job: Job, grid: Mapping[str, Any], table: Any, encoding: str | None = None
) -> list[Case]:
    rows = _rows(job, table, encoding)
    axes = {name: _axis(job, name, values) for name, values in grid.items()}
    if twice := axes.keys() & {name for row in rows for name in row.parameters}:
        raise ParameterError(f"{min(twice)} is given twice: in the table, and beside it.")
    if (count := len(rows) * math.prod(map(len, axes.values()))) > MAX_CASES:
        raise ParameterError(f"The sweep has {count:,} cases, and the limit is {MAX_CASES:,}.")
    cases = [
        _case(job, row.parameters | dict(zip(axes, point, strict=True)), row.carried)
        for row in rows
        for point in itertools.product(*axes.values())
    ]
    if refusals := [each.refusal for each in cases if each.refusal]:
        if len(refusals) == len(cases):
            raise ParameterError(refusals[0])
        message = f"{len(refusals)} of {len(cases)} cases cannot run. The first: {refusals[0]}"
        warnings.warn(message, stacklevel=3)
    return cases


def _rows(job: Job, table: Any, encoding: str | None) -> list[Row]:
    if table is None:
        return [Row({}, {})]
    if isinstance(table, str | os.PathLike):
        return read_cases(Path(table), job, encoding)
    records = table.to_dict("records") if hasattr(table, "to_dict") else table
    if not (isinstance(records, Iterable) and (records := list(records))):
        raise ParameterError("table must be a file, a DataFrame or a list of dicts, with a row.")
    if not all(isinstance(each, Mapping) for each in records):
        raise ParameterError("Each row of table must be a dict. For lists of values, use grid.")
    names = list(dict.fromkeys(name for each in records for name in each))
    cells = [[_unless_nan(each.get(name)) for name in names] for each in records]
    return rows_of(list(map(str, names)), cells, range(1, len(cells) + 1), "table, row", job)


def _unless_nan(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _axis(job: Job, name: str, values: Any) -> list[Any]:
    job.check_name(name)
    single = isinstance(values, str) or not np.iterable(values)
    listed = [values] if single else list(itertools.islice(values, MAX_CASES + 1))
    if not listed:
        raise ParameterError(f"{name} has no values.")
    try:
        return [job.typed(name, v.item() if isinstance(v, np.generic) else v) for v in listed]
    except ValueError as error:
        raise ParameterError(f"{job.name}: {error}.") from None


def _case(job: Job, parameters: dict[str, Any], carried: dict[str, Any]) -> Case:
    if missing := job.required - {*parameters, "seed"}:
        raise ParameterError(f"{job.name} needs {min(missing)}, and a case does not give it.")
    if "seed" in job.required and "seed" not in parameters:
        parameters = parameters | {"seed": seed_of(key_of(parameters))}
    try:
        return Case(parameters, carried, key_of(job.complete(parameters)), None)
    except ParameterError as error:
        return Case(parameters, carried, key_of(parameters), str(error))

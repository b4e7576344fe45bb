"""A table of cases: telling parameters from other columns."""

import re
import warnings
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ringplug.declare.errors import ParameterError
from ringplug.sweeps.jobs import Job
from ringplug.tables.cells import decimal_marks, is_missing, name_and_unit, split_unit, value_of
from ringplug.tables.reading import read_table
from ringplug.tables.table import Table

MAX_CASES = 200_000
MAX_BYTES = 100 * 2**20
_UNIT = re.compile(r"_?[(\[].*")
_ALIKE = 0.75  # difflib's ratio, from which a name counts as misspelt


class Row(NamedTuple):
    parameters: dict[str, Any]
    carried: dict[str, Any]


def read_cases(path: Path, job: Job, encoding: str | None = None) -> list[Row]:
    table = read_table(path, partial(_recognised, job), encoding=encoding, limit=MAX_BYTES)
    if not any(_recognised(job, each) for each in table.titles):
        raise ParameterError(
            f"{path} has no header that names a parameter of {job.name}. Choose from: "
            f"{', '.join(job.parameters or ())}."
        )
    if not table.lines:
        raise ParameterError(f"{path} has no cases below its header, on line {table.header_line}.")
    texts = {k: table.texts(k) for k in range(len(table.titles))}
    names = {k: _name_of(table, k, job) for k in texts if table.titles[k] or any(texts[k])}
    parameters = {k: found for k in names if (found := _parameter_for(names[k], job))}
    table.require(max(parameters, default=0))
    parted = {
        k: [
            split_unit(cell) if job.takes_unit(parameters.get(k)) else (cell, "")
            for cell in texts[k]
        ]
        for k in names
    }
    marks = decimal_marks(cell for each in parted.values() for cell, _ in each)
    where = table.where(0).rpartition(" ")[0]  # the file, and "line" or "row"
    columns = [
        _values(parted[k], _unit_of(table, k, job, parameters[k]), table.lines, marks, where)
        if k in parameters
        else _carried(texts[k], marks)
        for k in names
    ]
    return rows_of(list(names.values()), list(zip(*columns, strict=True)), table.lines, where, job)


def rows_of(
    names: list[str], cells: Sequence[Sequence[Any]], numbers: Sequence[int], where: str, job: Job
) -> list[Row]:
    """None is a blank cell. ``where`` and a row's number say where it is, in messages."""
    parameters = _parameters_for(names, job)
    if others := [repr(name) for name in names if name not in parameters]:
        verb = "is not a parameter" if len(others) == 1 else "are not parameters"
        warnings.warn(
            f"{', '.join(others)} {verb} of {job.name}: carried through to the results.",
            stacklevel=2,
        )
    rows, blanks = [], {}
    for number, values in zip(numbers, cells, strict=True):
        rows.append(Row({}, {}))
        for name, value in zip(names, values, strict=True):
            if name not in parameters:
                rows[-1].carried[name] = value
            elif value is None:
                if parameters[name] in job.required - {"seed"}:
                    raise ParameterError(f"{where} {number}: {name} is blank, and has no default.")
                blanks[parameters[name]] = number
                if parameters[name] in job.defaults:
                    rows[-1].parameters[parameters[name]] = job.defaults[parameters[name]]
            else:
                try:
                    rows[-1].parameters[parameters[name]] = job.typed(parameters[name], value)
                except ValueError as error:
                    raise ParameterError(f"{where} {number}: {error}.") from None
        given = (value for name, value in zip(names, values, strict=True) if name in parameters)
        if parameters and all(each is None for each in given):
            raise ParameterError(
                f"{where} {number}: it gives no parameter. Delete it, or give one."
            )
    for name, number in blanks.items():
        warnings.warn(f"{where} {number}: {name} is blank, so it has its default.", stacklevel=2)
    return rows


def _recognised(job: Job, title: str) -> int:
    return (
        2 if _parameter_for(name_and_unit(title)[0], job) else bool(title and _misspelt(title, job))
    )


def _name_of(table: Table, column: int, job: Job) -> str:
    """Without its unit, if the parameter can have one."""
    name, title = table.names[column], table.titles[column]
    return name if job.takes_unit(_parameter_for(name, job)) else title or f"column {column + 1}"


def _unit_of(table: Table, column: int, job: Job, parameter: str) -> str:
    unit = table.units[column]
    if is_missing(unit) or unit == "1":
        return ""
    if not job.takes_unit(parameter):
        raise ParameterError(
            f"{table.path}, line {table.units_line}: it gives {parameter} the unit {unit}, but "
            f"{job.name} takes that as it is, with no unit. Check its values, and delete the unit."
        )
    return unit


def _values(
    cells: list[tuple[str, str]], common_unit: str, numbers: list[int], marks: set[str], where: str
) -> list[Any]:
    values = []
    for number, (cell, unit) in zip(numbers, cells, strict=True):
        try:
            value = value_of(cell, marks) if cell else None
        except ValueError as error:
            raise ParameterError(f"{where} {number}: {error}.") from None
        unit = unit or (common_unit if type(value) in (int, float) else "")
        values.append(f"{value} {unit}" if unit else value)
    return values


def _carried(cells: list[str], marks: set[str]) -> list[Any]:
    """As numbers if they all are, and none is a label such as 007."""
    texts = [each or None for each in cells]
    if any(re.fullmatch(r"0[0-9]+|[0-9]{16,}", each) for each in cells):
        return texts
    try:
        values = [each and value_of(each, marks) for each in texts]
    except ValueError:
        return texts
    numeric = (
        type(value) in (int, float) for value, text in zip(values, texts, strict=True) if text
    )
    return values if all(numeric) else texts


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.casefold())


def _parameter_for(name: str, job: Job) -> str | None:
    if job.parameters is None:
        return name if name.isidentifier() else None
    if name in job.parameters:
        return name
    return next((each for each in job.parameters if _plain(each) == _plain(name)), None)


def _misspelt(name: str, job: Job) -> list[str]:
    """The parameters that it resembles: by its letters, as a short form, or but for a unit."""
    bare = _UNIT.sub("", _plain(name)).lstrip("#")
    return [
        each
        for each in (job.parameters or () if bare else ())
        if sorted(_plain(each)) == sorted(bare)
        or _plain(each).startswith(bare)
        or _plain(each).endswith(f"_{bare}")
        or SequenceMatcher(None, bare, _plain(each)).ratio() >= _ALIKE
    ]


def _parameters_for(names: list[str], job: Job) -> dict[str, str]:
    found = {name: parameter for name in names if (parameter := _parameter_for(name, job))}
    columns = [found.get(name, name) for name in names]
    if twice := next((each for each in columns if columns.count(each) > 1), None):
        raise ParameterError(f"The table has two columns for {twice!r}.")
    for name in names:
        alike = [] if name in found else _misspelt(name, job)
        if meant := [each for each in alike if each not in found.values()]:
            units = (
                f" Its numbers must be in the units of {job.name}." if _UNIT.search(name) else ""
            )
            raise ParameterError(
                f"The table's column {name!r} is not a parameter of {job.name}. Did you mean "
                f"{' or '.join(map(repr, meant))}?{units} To carry it through to the results, "
                "give it a name that is less alike."
            )
    return found

"""A radial profile from a file, and the one form that all profiles have."""

import os
import warnings
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug import Array, ParameterError, unit_named
from ringplug_observations.reading.columns import Column, Source
from ringplug_observations.reading.names import ROLES, UNNAMED, plain, positions_of
from ringplug_observations.reading.sources import sources_in

if TYPE_CHECKING:
    import xarray

VALUES = ("optical_depth", "brightness")
# Few tables say what stands for a missing value, but these are the custom.
_NO_DATA = (-99, -999, -9999, -99999, -99.9, -999.9, -99.99, -999.99, -9999.9, -9999.99)
_NO_DEPTH = (*_NO_DATA, -9, *(-each for each in _NO_DATA))
_DESCRIBED = {
    "radius": ("km", "ring radius"),
    "optical_depth": ("1", "normal optical depth"),
    "brightness": ("1", "brightness, I/F"),
    "optical_depth_error": ("1", "its error"),
    "brightness_error": ("1", "its error"),
    "longitude": ("deg", "ring longitude"),
    "elevation": ("deg", "of the line of sight above the ring"),
    "time": ("s", "of the ring event, from the file's own epoch"),
    "radius_correction": ("km", "that has been added to the file's radius"),
}


def read_profile(
    path: str | os.PathLike[str],
    columns: Mapping[str, int | str] | None = None,
    *,
    encoding: str | None = None,
) -> "xarray.Dataset":
    """A ring's profile over an ascending ``radius`` in km.

    The file is a PDS3 or PDS4 label or its table, an IDL save file, or a plain table. The result
    has ``optical_depth`` or ``brightness``, and where the file gives them, their ``_error``, the
    ``longitude`` and ``elevation`` in degrees, and the ``time``. Missing values are NaN.
    A value in percent becomes a pure number. One in any other unit keeps it, as its ``units``.

    ``columns`` gives any of radius, optical_depth, brightness, error, longitude, elevation and time
    by its position from 0 or by its name. Two columns with no header are radius and optical depth.
    A radius with no unit is in km. Columns of radius corrections are added to it, unless you name
    the radius yourself.
    """
    path, given = Path(path), _checked(columns)
    if not (sources := sources_in(path, encoding)):
        raise ParameterError(f"{path} describes no table.")
    problems = []
    for source in sources:
        try:
            chosen = _choose(path, source, given)
        except ParameterError as error:
            problems.append(error)
        else:
            return _profile(path, source, chosen, corrected="radius" not in given)
    raise problems[0]


def as_profile(values: Mapping[str, Any], **attributes: Any) -> "xarray.Dataset":
    """Each of ``values`` is an array like the radius, or one number."""
    import xarray

    order, variables = np.argsort(values["radius"], kind="stable"), {}
    for name, each in values.items():
        labels = dict(zip(("units", "long_name"), _DESCRIBED[name], strict=True))
        variables[name] = "radius", np.broadcast_to(each, order.shape)[order].astype(float), labels
    return xarray.Dataset(variables, attrs={k: v for k, v in attributes.items() if v})


def value_name(profile: Any) -> str:
    names = [each for each in VALUES if each in getattr(profile, "data_vars", ())]
    if not (names and "radius" in profile):
        raise ParameterError(
            "The profile must be a Dataset with radius, and optical_depth or brightness, as "
            "read_profile and profile_of give."
        )
    return names[0]


def _checked(columns: Any) -> dict[str, Any]:
    if not isinstance(columns, Mapping | None):
        raise ParameterError('columns must be a dict, such as {"radius": 0, "optical_depth": 6}.')
    given = {
        "error" if str(role).endswith("_error") else role: which
        for role, which in (columns or {}).items()
    }
    if unknown := [each for each in given if each not in ROLES]:
        raise ParameterError(f"columns cannot name {unknown[0]!r}. It may: {', '.join(ROLES)}.")
    return given


def _choose(path: Path, source: Source, given: dict[str, Any]) -> dict[str, Column]:
    names = [each.name for each in source.columns]

    def refusal(problem: str) -> ParameterError:
        listed = ", ".join(f"{k}: {name or 'no name'}" for k, name in enumerate(names))
        return ParameterError(
            f"{path}: {problem}. It has the columns {listed}. Choose them by position or name, as "
            'in columns={"radius": 0, "optical_depth": 1}, or --columns radius=0 optical_depth=1.'
        )

    chosen: dict[str, int] = {}
    for role, which in given.items():
        if isinstance(which, Integral) and not isinstance(which, bool):
            found = [int(which) % len(names)] if -len(names) <= int(which) < len(names) else []
        else:
            found = [k for k, name in enumerate(names) if name and plain(name) == plain(str(which))]
        if len(found) != 1:
            raise refusal(f"{'several columns are' if found else 'no column is'} {which!r}")
        if found[0] in chosen.values():
            raise refusal(f"column {found[0]} is given twice")
        chosen[role] = found[0]
    skipped = VALUES if given.keys() & VALUES else ()
    for role in (each for each in (*ROLES, *UNNAMED) if each not in {*given, *skipped}):
        found = [k for k in positions_of(role, names) if k not in chosen.values()]
        if len(found) > 1 and role in ("radius", *VALUES):
            raise refusal(f"several columns may be the {role.replace('_', ' ')}")
        chosen |= {role: found[0]} if len(found) == 1 else {}
    if names == ["", ""] and not given:
        steps = np.diff(source.columns[0].numbers())
        chosen = {} if (steps > 0).any() and (steps < 0).any() else {"radius": 0, VALUES[0]: 1}
    if names == ["", ""] and len(given) == 1:
        chosen[VALUES[0] if "radius" in given else "radius"] = 1 - max(chosen.values())
    if "radius" not in chosen or not chosen.keys() & VALUES:
        lacking = "optical depth or brightness" if "radius" in chosen else "radius"
        raise refusal(f"which column is the {lacking} cannot be told")
    return {role: source.columns[k] for role, k in chosen.items()}


def _profile(path: Path, source: Source, chosen: dict[str, Column], corrected: bool) -> Any:
    chosen = {role: _without_marks(path, role, each, chosen) for role, each in chosen.items()}
    values, units = _values(chosen)
    values["radius"] = _in_unit(path, chosen["radius"], "km")
    for role in (
        each for each in ("longitude", "elevation", "time", "incidence") if each in chosen
    ):
        try:
            values[role] = _in_unit(path, chosen[role], "s" if role == "time" else "deg")
        except ParameterError as problem:  # dates as text must not cost the profile
            warnings.warn(f"The {role} is left out. {problem}", stacklevel=3)
    if len({len(each) for each in values.values()}) > 1:
        lengths = ", ".join(f"{name} {len(each)}" for name, each in values.items())
        raise ParameterError(f"{path}: the columns differ in length ({lengths}).")
    corrections = positions_of("correction", [each.name for each in source.columns])
    if corrected and corrections:
        shifts = [_in_unit(path, source.columns[k], "km") for k in corrections]
        values["radius_correction"] = np.nansum(shifts, axis=0)
        values["radius"] = values["radius"] + values["radius_correction"]
    values = _with_radii(path, values)
    incidence = values.pop("incidence", source.incidence)
    if source.elevation is not None:
        values.setdefault("elevation", np.array(source.elevation))
    if incidence is not None and "optical_depth" in values:  # the light is then seen head on
        values.setdefault("elevation", 90 - np.asarray(incidence))
    profile = as_profile(values, source=path.name, resolution=source.resolution)
    for name, unit in units.items():
        profile[name].attrs |= {"units": unit, "long_name": f"{name.replace('_', ' ')} ({unit})"}
    return profile


def _without_marks(path: Path, role: str, column: Column, chosen: Mapping[str, Any]) -> Column:
    """An archive's marks for no data become NaN. No optical depth of 99 can be measured."""
    if role in ("longitude", "time"):
        return column
    of_depth = role in (VALUES[0], "error", "lower", "upper") and VALUES[0] in chosen

    def numbers() -> Array:
        values = column.numbers()
        if (found := np.isin(values, _NO_DEPTH if of_depth else _NO_DATA)).any():
            first = int(found.argmax())
            where = column.where(first) if column.where else f"{path}, row {first + 1}"
            warnings.warn(f"{where}: {values[first]:g} is taken as missing.", stacklevel=2)
        return np.where(found, np.nan, values)

    return column._replace(numbers=numbers)


def _values(chosen: dict[str, Column]) -> tuple[dict[str, Array], dict[str, str]]:
    """Return the values and their error, and the units of those that are no pure numbers."""
    names = [each for each in VALUES if each in chosen]
    columns, error = {name: chosen[name] for name in names}, f"{names[0]}_error"
    if "error" in chosen:
        columns[error] = chosen["error"]
    elif "lower" in chosen and "upper" in chosen:
        span = abs(chosen["upper"].numbers() - chosen["lower"].numbers())
        columns[error] = chosen["upper"]._replace(numbers=lambda: span / 2)
    values, units = {}, {}
    for name, column in columns.items():
        text = column.unit or (chosen[names[0]].unit if name == error else "")
        try:
            factor = unit.to("") if (unit := unit_named(text)) else 1.0
        except ValueError:
            factor, units[name] = 1.0, text
        values[name] = column.numbers() * factor
    return values, units


def _in_unit(path: Path, column: Column, unit: str) -> Array:
    try:
        in_name = "m" if unit == "km" and plain(column.name).endswith(" m") else ""
        own = unit_named(column.unit or in_name)
        factor = own.to(unit) if own else 1.0
    except ValueError:
        raise ParameterError(
            f"{path}: {column.name} is in {column.unit!r}, which cannot be turned into {unit}."
        ) from None
    return column.numbers() * factor


def _with_radii(path: Path, values: dict[str, Array]) -> dict[str, Array]:
    known = np.isfinite(values["radius"])
    if not known.any():
        raise ParameterError(f"{path} has no rows with a radius.")
    if not known.all():
        warnings.warn(
            f"{path}: {(~known).sum()} rows have no radius, and are left out.", stacklevel=4
        )
    values = {name: each[known] for name, each in values.items()}
    steps = np.sign(np.diff(values["radius"]))
    if np.count_nonzero(np.diff(steps[steps != 0])):
        warnings.warn(
            f"{path}: the radius both rises and falls, so two cuts through the ring may now be "
            "interleaved. If so, choose one by its time or longitude.",
            stacklevel=4,
        )
    return values

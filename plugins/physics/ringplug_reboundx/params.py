"""Setting REBOUNDx's parameters from JSON data, with their units."""

import ctypes
from collections.abc import Mapping
from typing import Any

from ringplug import LENGTH, MASS, NUMBER, TIME, Context, ParameterError, unit_named

Value = int | float | str | tuple[float | str, float | str, float | str]

_TEXTS = ("min_distance_from",)
_BY_DIMENSION = {
    TIME: "tau_mass tau_a tau_e tau_inc tau_omega tau_Omega em_tau_a tctl_tau tau "
    "ye_rotation_period",
    TIME**-1: "Omega OmegaMag lt_rot_rate",
    LENGTH: "R_eq R_tides lt_R_eq em_aini em_afin min_distance ide_position ide_width",
    LENGTH / TIME: "c ye_c lt_c",
    MASS * LENGTH**2: "I",
    MASS / LENGTH**3: "ye_body_density",
    MASS * LENGTH**2 / TIME**3: "luminosity ye_lstar",
    MASS / TIME**2.5: "ye_thermal_inertia",
    MASS / TIME**3: "ye_stef_boltz",
}
#: Any other is a pure number, or has a dimension that depends on a power law, and takes no unit.
DIMENSIONS = {name: each for each, names in _BY_DIMENSION.items() for name in names.split()}
_PER_KELVIN = {"ye_thermal_inertia": 1, "ye_stef_boltz": 4}


def with_quantities_as_text(value: Any) -> Any:
    """Return a mapping or a list with each astropy quantity in it spelt out."""
    if isinstance(value, Mapping):
        return {key: with_quantities_as_text(each) for key, each in value.items()}
    if hasattr(value, "unit") and value.isscalar:
        return f"{float(value.value)!r} {value.unit}".strip()
    is_list = isinstance(value, list | tuple) or hasattr(value, "unit")
    return [with_quantities_as_text(each) for each in value] if is_list else value


def write_params(context: Context, owner: Any, values: Mapping[str, Any]) -> None:
    where = f'ReboundxEffect("{context.plugin.effect}")'
    for name, value in values.items():
        try:
            owner.params[name] = _as_numbers(context, name, value)
        except ParameterError:
            raise
        except AttributeError as error:
            raise ParameterError(f"{where}: {name!r} cannot be set to {value!r}. {error}") from None
        except (TypeError, ValueError, ctypes.ArgumentError):
            raise ParameterError(f"{where}: {value!r} is of the wrong type for {name!r}.") from None


def _as_numbers(context: Context, name: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_as_numbers(context, name, each) for each in value]
    if not isinstance(value, str) or name in _TEXTS:
        return value
    if name in _PER_KELVIN:  # REBOUNDx keeps temperatures in kelvin
        number, _, unit = value.partition(" ")
        value = float(number) * unit_named(unit) * unit_named("K") ** _PER_KELVIN[name]
    return float(context.convert(name, value, DIMENSIONS.get(name, NUMBER)))

"""Setting REBOUNDx's parameters from JSON data."""

import ctypes
from collections.abc import Mapping
from typing import Any

from ringplug import ParameterError

Value = int | float | str | tuple[float, float, float]


def write_params(owner: Any, values: Mapping[str, Any], where: str) -> None:
    for name, value in values.items():
        try:
            owner.params[name] = value
        except AttributeError as error:
            raise ParameterError(f"{where}: {name!r} cannot be set to {value!r}. {error}") from None
        except (TypeError, ValueError, ctypes.ArgumentError):
            raise ParameterError(f"{where}: {value!r} is of the wrong type for {name!r}.") from None

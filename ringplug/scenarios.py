"""Every installed scenario by its class's name: ``from ringplug.scenarios import Ringlet``."""

from typing import Any

from ringplug.catalogue import registry as _registry
from ringplug.declare import errors as _errors


def _kinds() -> dict[str, Any]:
    return {each.kind.__name__: each.kind for each in _registry.installed().scenarios.values()}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name.startswith("__"):
        raise AttributeError(name)
    if name not in (kinds := _kinds()):
        raise AttributeError(
            f"No scenario {name!r} is installed. {_errors.suggestion(name, kinds)}"
        )
    return kinds[name]


def __dir__() -> list[str]:
    return sorted(_kinds())

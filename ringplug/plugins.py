"""Every installed plugin by its name: ``from ringplug.plugins import Oblateness``."""

from typing import Any

from ringplug.catalogue import registry as _registry
from ringplug.declare import errors as _errors


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name.startswith("__"):
        raise AttributeError(name)
    listings = _registry.installed().plugins
    if name not in listings:
        raise AttributeError(
            f"No plugin {name!r} is installed. {_errors.suggestion(name, listings)}"
        )
    return listings[name].kind


def __dir__() -> list[str]:
    return sorted(_registry.installed().plugins)

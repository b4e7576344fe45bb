"""REBOUNDx's effects as plugins."""

import ringplug
from ringplug_reboundx.effect import ReboundxEffect

__all__ = ["ReboundxEffect"]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [ReboundxEffect]

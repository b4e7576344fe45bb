"""Discovery of the installed plugins and scenarios."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

import pluggy

from ringplug.catalogue import hooks
from ringplug.model.roles import Plugin


class Listing(NamedTuple):
    kind: Any  # a subclass of Plugin or of Scenario
    distribution: str
    version: str


@dataclass
class Registry:
    plugins: dict[str, Listing] = field(default_factory=dict)
    scenarios: dict[str, Listing] = field(default_factory=dict)


@cache
def installed() -> Registry:
    return discover(entry_points(group=hooks.PROJECT))


def discover(points: Iterable[EntryPoint]) -> Registry:
    """Ringplug's own packages come first, so that no installation changes what a name means."""
    registry = Registry()
    for point in sorted(points, key=lambda p: (_origin(p)[0] != hooks.PROJECT, _origin(p), p.name)):
        try:
            plugins, scenarios = _offers(point)
        except (Exception, SystemExit) as error:
            warnings.warn(
                f"The ringplug package {point.value!r} of {_origin(point)[0]} is skipped, as it "
                f"failed to load: {type(error).__name__}: {error}",
                stacklevel=2,
            )
        else:
            _enter(registry.plugins, plugins, point)
            _enter(registry.scenarios, scenarios, point)
    return registry


def _origin(point: EntryPoint) -> tuple[str, str]:
    return (point.dist.name, point.dist.version) if point.dist else (point.value, "")


def _offers(point: EntryPoint) -> tuple[list[Any], list[Any]]:
    # A manager for each package, so that one that fails takes no other with it.
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(point.load())
    manager.check_pending()
    return (
        _subclasses(manager.hook.ringplug_plugins(), Plugin, "Plugin"),
        _subclasses(manager.hook.ringplug_scenarios(), hooks.Command, "Scenario"),
    )


def _subclasses(answers: list[Iterable[Any]], base: type, name: str) -> list[Any]:
    kinds = [kind for answer in answers for kind in answer]
    for kind in kinds:
        if not (isinstance(kind, type) and issubclass(kind, base)):
            raise TypeError(f"{kind!r} is not a subclass of ringplug.{name}")
    return kinds


def _enter(listings: dict[str, Listing], kinds: list[Any], point: EntryPoint) -> None:
    for kind in kinds:
        first = listings.setdefault(kind.label(), Listing(kind, *_origin(point)))
        if first.kind is not kind:
            warnings.warn(
                f"{kind.label()} of {_origin(point)[0]} is hidden by that of {first.distribution}. "
                f"Import it from {kind.__module__} to use it.",
                stacklevel=3,
            )

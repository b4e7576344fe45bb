"""Discovery of the installed plugins, scenarios and papers."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

import pluggy

from ringplug.catalogue import hooks
from ringplug.catalogue.papers import Paper
from ringplug.model.roles import Plugin


class Listing(NamedTuple):
    kind: Any  # a subclass of Plugin or of Scenario, or a Paper
    distribution: str
    version: str


@dataclass
class Registry:
    plugins: dict[str, Listing] = field(default_factory=dict)
    scenarios: dict[str, Listing] = field(default_factory=dict)


@cache
def installed() -> Registry:
    return discover(entry_points(group=hooks.PROJECT))


@cache
def installed_papers() -> dict[str, Listing]:
    """Apart from the rest, as a start need not wait for their definitions."""
    return discover_papers(entry_points(group=hooks.PROJECT))


def installed_commands() -> list[hooks.Subcommand]:
    answers = _asked(entry_points(group=hooks.PROJECT), _commands)
    return [each for _, commands in answers for each in commands]


def discover(points: Iterable[EntryPoint]) -> Registry:
    registry = Registry()
    for point, (plugins, scenarios) in _asked(points, _offers):
        _enter(registry.plugins, plugins, point)
        _enter(registry.scenarios, scenarios, point)
    return registry


def discover_papers(points: Iterable[EntryPoint]) -> dict[str, Listing]:
    listings: dict[str, Listing] = {}
    for point, papers in _asked(points, _papers):
        _enter(listings, papers, point)
    return listings


def _asked(
    points: Iterable[EntryPoint], question: Callable[[Any], Any]
) -> Iterator[tuple[EntryPoint, Any]]:
    """Ringplug's own packages come first, so that no installation changes what a name means."""
    for point in sorted(points, key=lambda p: (_origin(p)[0] != hooks.PROJECT, _origin(p), p.name)):
        # A manager for each package, so that one that fails takes no other with it.
        manager = pluggy.PluginManager(hooks.PROJECT)
        manager.add_hookspecs(hooks)
        try:
            manager.register(point.load())
            manager.check_pending()
            answer = question(manager.hook)
        except (Exception, SystemExit) as error:
            warnings.warn(
                f"The ringplug package {point.value!r} of {_origin(point)[0]} is skipped, as it "
                f"failed to load: {type(error).__name__}: {error}",
                stacklevel=3,
            )
        else:
            yield point, answer


def _origin(point: EntryPoint) -> tuple[str, str]:
    return (point.dist.name, point.dist.version) if point.dist else (point.value, "")


def _offers(hook: Any) -> tuple[list[Any], list[Any]]:
    return (
        _subclasses(hook.ringplug_plugins(), Plugin, "Plugin"),
        _subclasses(hook.ringplug_scenarios(), hooks.Command, "Scenario"),
    )


def _papers(hook: Any) -> list[Paper]:
    papers = [paper for answer in hook.ringplug_papers() for paper in answer]
    if strangers := [each for each in papers if not isinstance(each, Paper)]:
        raise TypeError(f"{strangers[0]!r} is not a ringplug.Paper")
    return papers


def _commands(hook: Any) -> list[hooks.Subcommand]:
    return [hooks.Subcommand(*each) for answer in hook.ringplug_commands() for each in answer]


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
                f"Import it from {point.module} to use it.",
                stacklevel=3,
            )

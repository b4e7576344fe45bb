"""The hooks by which a package offers its plugins, scenarios, papers and commands.

Name a module in the entry-point group ``ringplug``, and mark its functions with `hookimpl`.
The hooks only list what there is: nothing acts until it is attached.
"""

import argparse
from collections.abc import Callable, Iterable
from typing import ClassVar, NamedTuple

import pluggy

from ringplug.catalogue.papers import Paper
from ringplug.declare.parameters import Declared
from ringplug.model.roles import Plugin

PROJECT = "ringplug"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


class Command(Declared):
    """All that the catalogue knows of a `Scenario`, which builds on it."""

    #: The name on the command line.
    command: ClassVar[str]

    @classmethod
    def label(cls) -> str:
        return cls.command


class Subcommand(NamedTuple):
    """``action`` gets the arguments by name, and may return an exit status."""

    name: str
    help: str
    add_arguments: Callable[[argparse.ArgumentParser], None]
    action: Callable[..., int | None]


@hookspec
def ringplug_plugins() -> Iterable[type[Plugin]]:  # type: ignore[empty-body]
    """Return plugin classes. Each becomes ``ringplug.plugins.Name``."""


@hookspec
def ringplug_scenarios() -> Iterable[type[Command]]:  # type: ignore[empty-body]
    """Return scenario classes. Each is for ``ringplug run`` and ``ringplug.scenarios``."""


@hookspec
def ringplug_papers() -> Iterable[Paper]:  # type: ignore[empty-body]
    """Return papers, for ``ringplug reproduce``. This is called only when one is looked for."""


@hookspec
def ringplug_commands() -> Iterable[Subcommand]:  # type: ignore[empty-body]
    """Return commands. Each is for ``ringplug NAME``, unless there is one of that name already."""

"""public_api.txt lists what programs may rely on. A line is never changed or removed.

To add what is new, run: python -m tests.test_public_api >> tests/public_api.txt
"""

import argparse
import enum
import functools
import importlib
import inspect
from pathlib import Path

import pydantic

import ringplug
import ringplug_gravity as gravity
import ringplug_material as material
import ringplug_neighbours as neighbours
import ringplug_observations as observations
import ringplug_orbits as orbits
from ringplug.catalogue.hooks import Command
from ringplug.catalogue.registry import installed
from ringplug.cli import _parser
from ringplug.model.context import Titled
from tools.layers import packages

RECORD = Path(__file__).with_name("public_api.txt")


@functools.cache
def recorded():
    return set(RECORD.read_text().splitlines())


def parameters_of(name, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = position if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.description
        default = getattr(each.default, "default", each.default)
        plain = isinstance(default, int | float | str | tuple | None)
        if not each.name.startswith("_"):
            yield f"{name}({place}: {each.name}{f' = {default!r}' if plain else ''})"


def members_of(name, kind):
    if issubclass(kind, pydantic.BaseModel):
        for position, (field, declared) in enumerate(kind.model_fields.items()):
            default = "" if declared.is_required() else f" = {declared.default!r}"
            yield f"{name}({position}: {field}{default})"
    elif issubclass(kind, enum.Enum):
        yield from (f"{name}.{each.name} = {each.value}" for each in kind)
    elif not issubclass(kind, BaseException) and kind not in MADE_BY_RINGPLUG:
        yield from parameters_of(name, kind)
    # The roles and Scenario have a private base, which a lower layer of the core needs.
    owners = [kind, *(base for base in kind.__bases__ if base in (Titled, Command))]
    inherited = {each for base in kind.__mro__ if base not in owners for each in vars(base)}
    # An override adds no name, unless it was recorded before its base class had it.
    inherited -= {each for each in inherited if f"{name}.{each}(0: self)" in recorded()}
    for member, value in (each for owner in owners for each in vars(owner).items()):
        if not member.startswith(("_", "test_", "pytest_")) and member not in inherited:
            if inspect.isfunction(value):
                yield from parameters_of(f"{name}.{member}", value)
            elif isinstance(value, property):
                yield f"{name}.{member}"


MADE_BY_RINGPLUG = (
    *(ringplug.Model, ringplug.Context, ringplug.Outcome, ringplug.Team, ringplug.Case),
    *(ringplug.Table, neighbours.Finder, neighbours.Sorter),
    *(neighbours.Neighbours, neighbours.Geometry, neighbours.Bins, neighbours.Grid),
    *(gravity.Walker, gravity.DirectSum, gravity.MeshSolver),
    *(orbits.Orbits, orbits.Pull, orbits.Dragged, material.Material, observations.Site),
)

# They hold whatever is installed. Ours are recorded under their own packages.
CATALOGUES = (ringplug.plugins, ringplug.scenarios)


def names_in(module, prefix):
    own = (
        name
        for name, value in vars(module).items()
        if name[0] != "_"
        and (name.isupper() or getattr(value, "__module__", "") == module.__name__)
    )
    for name in getattr(module, "__all__", None) or own:
        value, path = getattr(module, name), f"{prefix}.{name}"
        yield path
        if inspect.ismodule(value) and value not in CATALOGUES:
            yield from names_in(value, path)
        elif inspect.isclass(value) and value.__module__.startswith("ringplug"):
            yield from members_of(path, value)
        elif inspect.isfunction(function := getattr(value, "py_func", value)):
            yield from parameters_of(path, function)


def commands():
    (choices,) = (
        a.choices for a in _parser()._actions if isinstance(a, argparse._SubParsersAction)
    )
    for name, parser in choices.items():
        for action in parser._actions:
            yield f"$ ringplug {name} {' '.join(action.option_strings) or action.dest.upper()}"
    for name, listing in installed().scenarios.items():
        if listing.distribution == "ringplug":
            yield f"$ ringplug run {name}"


def public_api():
    modules = ("ringplug", "ringplug.testing", *packages())
    names = (each for name in modules for each in names_in(importlib.import_module(name), name))
    return list(dict.fromkeys([*names, *commands()]))


def unrecorded():
    """The members of what several packages export need be recorded under only one of them."""
    known, new = {each.partition(".")[2] for each in recorded()}, []
    for line in public_api():
        inner = line.partition(".")[2]
        if line not in recorded() and (inner.isidentifier() or not inner or inner not in known):
            known.add(inner)
            new.append(line)
    return new


def test_nothing_that_was_released_has_changed():
    assert sorted(recorded() - set(public_api())) == []


def test_nothing_is_public_by_accident():
    assert unrecorded() == []


if __name__ == "__main__":
    for line in unrecorded():
        print(line)

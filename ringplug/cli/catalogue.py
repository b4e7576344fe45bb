"""``ringplug list`` and ``ringplug show``."""

import inspect
from collections.abc import Iterator
from typing import Any

from pydantic.fields import FieldInfo

from ringplug.catalogue.registry import Listing, installed
from ringplug.cli.tables import print_table
from ringplug.declare.errors import ParameterError, suggestion
from ringplug.declare.parameters import choices_of, dimension_of, unit_of
from ringplug.declare.units import NUMBER
from ringplug.model.roles import Plugin, roles_of
from ringplug.model.space import SPACES

PARAMETER_COLUMNS = ("parameter", "default", "dimension", "allowed", "meaning")
_COMPARISONS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def list_all() -> None:
    registry = installed()
    print_table(
        ("name", "role", "from", "what it is"),
        (
            (name, role_of(each), _origin(each), documentation_of(each).partition("\n")[0])
            for listings in (registry.plugins, registry.scenarios)
            for name, each in listings.items()
        ),
    )


def show(name: str) -> None:
    listings = installed().plugins | installed().scenarios
    if name not in listings:
        raise ParameterError(f"Nothing named {name!r} is installed. {suggestion(name, listings)}")
    listing = listings[name]
    kind = listing.kind
    print(f"{name}: {role_of(listing)}, from {_origin(listing)}\n\n{documentation_of(listing)}\n")
    if kind.model_fields:
        print_table(
            PARAMETER_COLUMNS,
            (parameter_row(*item) for item in kind.model_fields.items()),
        )
        print()
    for fact in facts_of(kind):
        print(fact)


def facts_of(kind: Any) -> Iterator[str]:
    if issubclass(kind, Plugin):
        if kind.conserves:
            yield f"Conserves: {', '.join(kind.conserves).replace('_', ' ')}"
        if kind.needs:
            yield f"Needs: {', '.join(kind.needs)}"
        if kind.spaces and set(kind.spaces) != set(SPACES):
            yield f"Spaces: {', '.join(kind.spaces)}"
        if kind.integrators:
            yield f"Works under: {', '.join(kind.integrators)}"
    for reference in kind.references:
        yield f"Reference: {reference}"


def role_of(listing: Listing) -> str:
    return ", ".join(roles_of(listing.kind)) if issubclass(listing.kind, Plugin) else "scenario"


def _origin(listing: Listing) -> str:
    package = listing.kind.__module__.partition(".")[0]
    return f"{listing.distribution} {listing.version} ({package})"


def documentation_of(listing: Listing) -> str:
    return inspect.cleandoc(listing.kind.__doc__ or "")


def parameter_row(name: str, field: FieldInfo) -> tuple[str, ...]:
    dimension, unit = dimension_of(field), unit_of(field)
    allowed = [
        f"{sign} {getattr(bound, key):g}"
        for bound in field.metadata
        for key, sign in _COMPARISONS.items()
        if hasattr(bound, key)
    ]
    return (
        name,
        "required" if field.is_required() else str(field.default),
        " ".join([str(dimension)] * (dimension != NUMBER) + [f"({unit})"] * bool(unit)),
        ", ".join(allowed + choices_of(field.annotation)),
        field.description or "",
    )

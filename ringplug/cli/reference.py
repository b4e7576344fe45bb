"""docs/reference.md, from the declarations of ringplug's own plugins and scenarios."""

from collections.abc import Iterable, Iterator

from ringplug.catalogue.hooks import PROJECT
from ringplug.catalogue.registry import Listing, installed
from ringplug.cli.catalogue import (
    PARAMETER_COLUMNS,
    documentation_of,
    facts_of,
    parameter_row,
    role_of,
)

_INTRODUCTION = """# Plugins and scenarios

`make docs` writes this page from the declarations, and `ringplug show NAME` prints one entry.
Import a plugin from `ringplug.plugins`, and a scenario's class from `ringplug.scenarios`.
The other [functions and classes](api.md) have a page of their own."""


def reference() -> str:
    parts = [_INTRODUCTION]
    for title, listings in (("Scenarios", installed().scenarios), ("Plugins", installed().plugins)):
        own = {
            name: each for name, each in sorted(listings.items()) if each.distribution == PROJECT
        }
        overview = (
            (f"[{name}](#{name.lower()})", documentation_of(each).partition("\n")[0])
            for name, each in own.items()
        )
        parts += [f"## {title}", _table(("name", "what it is"), overview)]
        parts += [part for name, each in own.items() for part in _entry(name, each)]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, listing: Listing) -> Iterator[str]:
    kind = listing.kind
    yield f"### {name}"
    yield f"`{kind.__module__.partition('.')[0]}.{kind.__name__}`: {role_of(listing)}"
    yield documentation_of(listing)
    if kind.model_fields:
        yield _table(
            PARAMETER_COLUMNS, (parameter_row(*each) for each in kind.model_fields.items())
        )
    if facts := list(facts_of(kind)):
        yield "\n".join(f"- {each}" for each in facts)


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = (header, ("---",) * len(header), *rows)
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


if __name__ == "__main__":
    print(reference(), end="")

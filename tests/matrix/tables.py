"""The tables of the manual, from what the tests beside this file hold to.

`make docs` runs this to write them.
"""

import re
from pathlib import Path

from tests.matrix import contacts, integrators, plugins, scenes, settings

DOCS = Path(__file__).parents[2] / "docs"
_LAGS = ("safe_mode", "keep_unsynchronized")


def table(header, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def integrator_table():
    """Modes with the same claims share a row."""
    rows = {}
    for mode in integrators.MODES:
        claims = tuple(str(integrators.claim(mode, role)) for role in integrators.ROLES)
        options = rows.setdefault((mode.integrator, claims), {})
        scheme = {k: v for k, v in mode.options.items() if k not in (*_LAGS, "phi1")}
        for name, value in (scheme or {"": "default"}).items():
            options.setdefault(name, {})[str(value)] = None
    return table(
        ["Integrator", "Options", *map(str.capitalize, integrators.ROLES)],
        (
            [
                f"`{name}`",
                "; ".join(f"{k} {', '.join(v)}".strip() for k, v in options.items()),
                *claims,
            ]
            for (name, claims), options in rows.items()
        ),
    )


def contact_table():
    return table(
        ["Search", *contacts.RULES],
        ([s, *(contacts.claim(s, rule) for rule in contacts.RULES)] for s in contacts.SEARCHES),
    )


def settings_table():
    return table(
        ["Setting", "Forces", "Operators", "Searches and rules", "Integrator plugins"],
        (
            [", ".join(f"`{name.lstrip('_')}`" for name in fields.split()), *rest]
            for fields, *rest in settings.SETTINGS
        ),
    )


def combining_table():
    """Plugins that work in the same cells share a row."""
    rows = {}
    for name, entry in plugins.ENTRIES.items():
        marks = ("yes" if space in entry.spaces else "–" for space in scenes.SPACES)
        rows.setdefault((*marks, plugins.conditions_of(name)), []).append(f"`{name}`")
    return table(
        ["Plugin", *map(str.capitalize, scenes.SPACES), "Only with"],
        ([", ".join(names), *claims] for claims, names in rows.items()),
    )


PAGES = {
    DOCS / "rebound-scripts.md": (integrator_table, contact_table, settings_table),
    DOCS / "combining.md": (combining_table,),
}


def page(path):
    text = path.read_text()
    for make in PAGES[path]:
        mark = f"<!-- tests/matrix/tables.py: {make.__name__} -->\n"
        text, found = re.subn(rf"{mark}(\|.*\n)*", f"{mark}{make()}\n", text)
        assert found == 1, mark
    return text


if __name__ == "__main__":
    for each in PAGES:
        each.write_text(page(each))

"""``ringplug new-plugin``: an installable package to start from."""

import keyword
import re
from importlib.resources import files
from pathlib import Path
from string import Template

from ringplug.catalogue.registry import installed
from ringplug.declare.errors import ParameterError, StorageError
from ringplug.runs.storage.files import writing

_FILES = {
    "pyproject": "pyproject.toml",
    "readme": "README.md",
    "plugin": "src/$package/__init__.py",
    "test": "tests/test_$package.py",
}


def new_plugin(name: str) -> None:
    names = _names(name)
    folder = Path(name)
    if folder.exists():
        raise StorageError(f"{folder} exists already. Choose another name, or another place.")
    for template, target in _FILES.items():
        text = (files(__package__) / "templates" / f"{template}.txt").read_text(encoding="utf-8")
        path = folder / Template(target).substitute(names)
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(names), encoding="utf-8")
    print(
        f"Wrote {folder}/, with the plugin {names['plugin']}. Next:\n"
        f"  pip install --editable './{folder}[test]'\n"
        f"  pytest {folder}\n"
        f"  ringplug show {names['plugin']}"
    )


def _names(name: str) -> dict[str, str]:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise ParameterError(
            f"{name!r} will not do as a name. Start with a letter, and join letters and digits "
            "with - or _, as in solar-wind."
        )
    words = re.split(r"[-_]|(?<=[a-z0-9])(?=[A-Z])", re.sub(r"^ringplug[-_](?=[A-Za-z])", "", name))
    plugin = "".join(word[0].upper() + word[1:] for word in words)
    package = "_".join(["ringplug", *words]).lower()
    listings = installed().plugins
    packages = {each.kind.__module__.partition(".")[0] for each in listings.values()}
    if plugin in listings or package in packages or keyword.iskeyword(plugin):
        raise ParameterError(f"The name {name} is taken. Choose another.")
    return {"plugin": plugin, "package": package, "distribution": package.replace("_", "-")}

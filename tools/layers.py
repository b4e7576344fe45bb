"""The rules for imports between the plugin packages, which are found by their folders.

Run it as: python -m tools.layers
"""

import ast
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
#: From the bottom up. A package imports from its own layer and from those below it.
LAYERS = ("engines", "physics", "setup", "analysis", "studies")
_CORE = ("ringplug", "ringplug.vectors", "ringplug.testing")
_MAY_IMPORT_STUDIES = "ringplug_papers"


def packages(root=ROOT):
    """Return each plugin package's folder by its name, from the lowest layer up."""
    found = root.glob("plugins/*/ringplug_*")
    ordered = sorted(found, key=lambda each: (LAYERS.index(each.parent.name), each.name))
    return {each.name: each for each in ordered}


def violations(root=ROOT):
    """Yield a sentence for each import that breaks a rule."""
    folders = packages(root)
    exports = {name: _exports(folder) for name, folder in folders.items()}
    exports["ringplug"] = _exports(root / "ringplug")
    for path in root.glob("ringplug/**/*.py"):
        for module, _ in _imports(path):
            if module.partition(".")[0] in folders:
                yield f"{path.relative_to(root)}: the core imports {module}."
    needs = defaultdict(set)
    for package, folder in folders.items():
        for path in folder.rglob("*.py"):
            own = _module_of(path, folder)
            for module, name in _imports(path):
                other = module.partition(".")[0]
                if other == package:
                    inner = folder.parent.joinpath(*module.split("."), name or "")
                    is_module = inner.is_dir() or inner.with_suffix(".py").exists()
                    needs[own].add(f"{module}.{name}" if name and is_module else module)
                elif other in exports:
                    needs[package].add(other)
                    if fault := _fault(folder, module, name, folders.get(other), exports):
                        yield f"{path.relative_to(root)}: {fault}."
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        yield f"These import each other in a circle: {', '.join(error.args[1])}."


def _fault(folder, module, name, other_folder, exports):
    if module not in (*exports, *_CORE):
        return f"{module} is private to its package"
    if name and module in exports and name not in exports[module]:
        return f"{module} does not export {name}"
    if other_folder is None:
        return None
    layer, other_layer = folder.parent.name, other_folder.parent.name
    if LAYERS.index(other_layer) > LAYERS.index(layer):
        return f"{module} is in {other_layer}, which is above {layer}"
    if other_layer == "studies" and folder.name != _MAY_IMPORT_STUDIES:
        return f"{module} is another study"
    return None


def _module_of(path, folder):
    parts = path.relative_to(folder.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((each.name, None) for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((node.module or "", each.name) for each in node.names)


def _exports(folder):
    for node in ast.parse((folder / "__init__.py").read_text(encoding="utf-8")).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return set(ast.literal_eval(node.value))
    return set()


if __name__ == "__main__":
    sys.exit("\n".join(violations()) or None)

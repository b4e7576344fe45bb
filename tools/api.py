"""docs/api.md, from the docstrings of every public function and class."""

import ast
import importlib
import inspect
import re
import textwrap

from ringplug.catalogue.registry import installed
from tools.layers import packages

_INTRODUCTION = """# Functions and classes

`make docs` writes this page from the docstrings. Plugins and scenarios have
[their own](reference.md). A function marked *for kernels* may be called from compiled code."""
_WORK_SPACES = {
    *("Bins", "DirectSum", "Dragged", "Drift", "Finder", "Grid", "Listed"),
    *("MeshSolver", "Points", "Sorter", "State", "Walker"),
}


def page():
    listed = {each.kind.__name__ for each in (installed().plugins | installed().scenarios).values()}
    parts, seen = [_INTRODUCTION], set()
    for package in ("ringplug", "ringplug.testing", *packages()):
        parts += _section(importlib.import_module(package), package, listed, seen)
    return "\n\n".join(parts) + "\n"


def _section(module, title, listed, seen):
    own = (k for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__)
    names = getattr(module, "__all__", None) or [each for each in own if each[0] != "_"]
    entries, constants, inner = [], [], []
    for name in sorted(
        set(names) - listed - {"plugins", "scenarios"}, key=lambda x: (x.casefold(), x)
    ):
        value = getattr(module, name)
        plain = getattr(value, "py_func", value)
        if inspect.ismodule(value):
            inner += _section(value, f"{title}.{name}", listed, seen)
        elif not (inspect.isroutine(plain) or inspect.isclass(plain)) or not _is_ours(plain):
            constants.append(f"`{name}`")
        elif plain not in seen and not _is_inner(plain):
            seen.add(plain)
            entries += _entry(name, plain, plain is not value, title.endswith("theory"))
    if not (entries or constants):
        return inner
    others = [f"Constants and types: {', '.join(constants)}."] if constants else []
    return [f"## {title}", inspect.cleandoc(module.__doc__), *others, *entries, *inner]


def _is_inner(value):
    """An engine's work space, or a function of one. They stay importable for the other engines."""
    named = {value.__name__}
    if inspect.isroutine(value):
        named = set(re.findall(r"\w+", str(list(inspect.get_annotations(value).values()))))
    return bool(named & _WORK_SPACES)


def _is_ours(value):
    return getattr(value, "__module__", "").startswith("ringplug")


def _entry(name, value, compiled, closed_form):
    if not value.__doc__:
        raise ValueError(f"{value.__module__}.{name} is public, and has no docstring.")
    tree = _tree(value)
    yield f"### {name}"
    if inspect.isclass(value):
        yield inspect.cleandoc(value.__doc__)
        yield from filter(None, ["\n".join(_members(tree, getattr(value, "model_fields", {})))])
        return
    yield f"`{_signature(tree)}`{', *for kernels*' * compiled}"
    yield inspect.cleandoc(value.__doc__)
    if closed_form and len(tree.body) < 6:  # its body is its equation
        yield textwrap.indent("\n".join(map(ast.unparse, tree.body[1:])), "    ")


def _tree(value):
    return ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]


def _signature(function):
    arguments = function.args
    for each in ast.walk(arguments):
        if isinstance(each, ast.arg):
            each.annotation = None
    for kind in arguments.posonlyargs, arguments.args:
        kind[:] = [each for each in kind if each.arg not in ("self", "cls")]
    if any(ast.unparse(each).endswith("property") for each in function.decorator_list):
        return function.name
    return f"{function.name}({ast.unparse(arguments)})"


def _members(kind, parameters):
    fields = [each for each in kind.body if isinstance(each, ast.AnnAssign)]
    names = [each.target.id for each in fields if each.target.id[0] != "_"]
    described = {k: v for k, v in parameters.items() if k in names and v.description}
    for name, field in described.items():
        default = "" if field.is_required() else f"={field.default!r}"
        yield f"- `{name}{default}`: {field.description}"
    if names := [each for each in names if each not in described]:
        yield f"- Attributes: {', '.join(f'`{each}`' for each in names)}"
    for each in kind.body:
        if isinstance(each, ast.FunctionDef) and not each.name.startswith(
            ("_", "test_", "pytest_")
        ):
            text = (ast.get_docstring(each) or "").replace("\n\n", " ").replace("\n", " ")
            yield f"- `{_signature(each)}`{f': {text}' if text else ''}"


if __name__ == "__main__":
    print(page(), end="")

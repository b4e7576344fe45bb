"""Mistakes that show in a kernel's text, and that numba explains badly or not at all."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from numba.core.registry import cpu_target

from ringplug.bridge.layout import PARTICLE
from ringplug.declare.errors import closest
from ringplug.kernels.compiled import is_compiled

_REMOVALS = ("REMOVE_I", "REMOVE_J", "REMOVE_BOTH")


class Mistake(NamedTuple):
    account: str
    place: tuple[str, int]  # the file and the line


def mistakes_in(function: FunctionType) -> Iterator[Mistake]:
    """For a function that has failed to compile."""
    nodes = _nodes_of(function)
    unused = [each.value for each in nodes if isinstance(each, ast.Expr)]
    for node in nodes:
        account = None
        if isinstance(node, ast.Call):
            account = _wrong_call(node, _meaning(node.func, function), node not in unused)
        elif isinstance(node, ast.Attribute):
            account = _wrong_member(node, _meaning(node.value, function))
        elif isinstance(node, ast.AugAssign | ast.Assign):
            account = _whole_column(node, function.__code__.co_varnames[:1])
        if account:
            yield Mistake(account, (function.__code__.co_filename, node.lineno))


@lru_cache(maxsize=64)
def unreturned_removal(rule: FunctionType) -> Mistake | None:
    """A rule that only bounces need not answer, so a forgotten ``return`` would go unnoticed."""
    nodes = _nodes_of(rule)
    suspects = [each.value for each in nodes if isinstance(each, ast.Expr)]
    for node in suspects if _returns_a_value(nodes) else nodes:
        if (name := getattr(node, "attr", getattr(node, "id", None))) in _REMOVALS:
            return Mistake(f"Write 'return {name}'.", (rule.__code__.co_filename, node.lineno))
    return None


def definition_of(function: Callable[..., Any]) -> ast.FunctionDef | None:
    """With the line numbers of its file, or None if its text is not to be had."""
    try:
        lines, first = inspect.getsourcelines(function)
        (definition,) = ast.parse(textwrap.dedent("".join(lines))).body
    except (OSError, TypeError, SyntaxError, ValueError):
        return None
    ast.increment_lineno(definition, first - 1)
    return definition if isinstance(definition, ast.FunctionDef) else None


def _nodes_of(function: FunctionType) -> list[Any]:
    definition = definition_of(function)
    return [node for each in definition.body for node in ast.walk(each)] if definition else []


def _returns_a_value(nodes: list[Any]) -> bool:
    return any(isinstance(each, ast.Return) and each.value for each in nodes)


def _meaning(node: ast.expr, function: FunctionType) -> Any:
    """Of a global's name, or of a member of a module."""
    if isinstance(node, ast.Name) and node.id not in function.__code__.co_varnames:
        return function.__globals__.get(node.id)
    if isinstance(node, ast.Attribute):
        module = _meaning(node.value, function)
        return getattr(module, node.attr, None) if isinstance(module, ModuleType) else None
    return None


def _wrong_member(node: ast.Attribute, owner: Any) -> str | None:
    if not isinstance(owner, ModuleType) or hasattr(owner, node.attr):
        return None
    return _no_such(node.attr, dir(owner))


def _wrong_call(node: ast.Call, callee: Any, result_is_used: bool) -> str | None:
    if isinstance(callee, FunctionType):
        try:
            cpu_target.typing_context.resolve_value_type(callee)
        except ValueError:
            return f"{callee.__name__} is plain Python. If it is yours, mark it with @ringplug.jit."
    if not is_compiled(callee):
        return None
    signature, named = inspect.signature(callee.py_func), [each.arg for each in node.keywords]
    if wrong := [each for each in named if each and each not in signature.parameters]:
        return _no_such(wrong[0], list(signature.parameters))
    try:
        if not any(isinstance(each, ast.Starred) for each in node.args):
            signature.bind(*node.args, **dict.fromkeys(map(str, named)))
    except TypeError as error:
        return f"{callee.__name__}({', '.join(signature.parameters)}): {error}."
    if result_is_used and (body := _nodes_of(callee.py_func)) and not _returns_a_value(body):
        return f"{callee.__name__} returns nothing. Has it lost its 'return'?"
    return None


def _whole_column(node: ast.AugAssign | ast.Assign, first: tuple[str, ...]) -> str | None:
    target = ast.unparse(node.target if isinstance(node, ast.AugAssign) else node.targets[0])
    owner, _, column = target.partition(".")
    if (owner,) == first == ("particles",) and column in (PARTICLE.names or ()):
        return f"To assign to a whole column, write {target}[:] and not {target}."
    return None


def _no_such(name: str, known: list[str]) -> str:
    near = closest(name, known)
    return f"There is no {name!r}.{f' Did you mean {near!r}?' if near else ''}"

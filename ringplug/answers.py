"""What a role's method returns, and telling an idle plugin from a forgotten ``return``."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal

from ringplug.compiled import Call
from ringplug.context import Context
from ringplug.errors import SetupError
from ringplug.roles import Plugin

_NEVER_IDLE = ("step", "collide")


def answer_of(plugin: Plugin, method: str, context: Context) -> Call | None:
    made_before = Call._made
    answer = getattr(plugin, method)(context)
    if isinstance(answer, Call) and callable(answer.kernel):
        return answer
    if answer is None and method not in _NEVER_IDLE:
        returns = _returns_of(getattr(type(plugin), method))
        if returns == "may be None" or (returns == "a value" and Call._made == made_before):
            return None
    idle = "" if method in _NEVER_IDLE else " If it has nothing to do, write 'return None'."
    got = "nothing" if answer is None else "a Call of no kernel" if isinstance(answer, Call) else ""
    raise SetupError(
        f"{plugin.title}.{method} must return a ringplug.Call(kernel, ...), and returned "
        f"{got or type(answer).__name__}.{idle}"
    )


@lru_cache(maxsize=256)
def _returns_of(function: Callable[..., Any]) -> Literal["may be None", "a value", "never"]:
    """By its text, as bytecode is the same for 'return None' and for running off the end."""
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    except (OSError, TypeError, SyntaxError, ValueError):
        return "a value"
    if not isinstance(definition, ast.FunctionDef):
        return "a value"
    returned = [each.value for each in ast.walk(definition) if isinstance(each, ast.Return)]
    if any(map(_may_be_none, returned)) or all(map(_is_empty, definition.body)):
        return "may be None"
    return "a value" if returned else "never"


def _may_be_none(value: ast.expr | None) -> bool:
    """A helper that it hands over to is given the benefit of the doubt."""
    return not (isinstance(value, ast.Call) and ast.unparse(value.func).endswith("Call"))


def _is_empty(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Pass) or (
        isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    )

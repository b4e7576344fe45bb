"""What a role's method returns, and telling an idle plugin from a forgotten ``return``."""

import ast
from collections.abc import Callable
from functools import lru_cache
from typing import Any, Literal

from ringplug.bridge.proofreading import definition_of
from ringplug.declare.errors import SetupError
from ringplug.declare.sizes import blaming_extremes
from ringplug.kernels.compiled import Call
from ringplug.model.context import Context
from ringplug.model.roles import Plugin

_NEVER_IDLE = ("step", "collide")


def answer_of(plugin: Plugin, method: str, context: Context) -> Call | None:
    made_before = Call._made
    with blaming_extremes(plugin.title, plugin):
        answer = getattr(plugin, method)(context)
    if isinstance(answer, Call) and callable(answer.kernel):
        return answer
    if answer is None and method not in _NEVER_IDLE:
        returns = _returns_of(getattr(type(plugin), method))
        if returns == "always" or (returns == "sometimes" and Call._made == made_before):
            return None
    idle = "" if method in _NEVER_IDLE else " If it has nothing to do, write 'return None'."
    got = "nothing" if answer is None else "a Call of no kernel" if isinstance(answer, Call) else ""
    raise SetupError(
        f"{plugin.title}.{method} must return a ringplug.Call(kernel, ...), and returned "
        f"{got or type(answer).__name__}.{idle}"
    )


@lru_cache(maxsize=256)
def _returns_of(function: Callable[..., Any]) -> Literal["always", "sometimes", "never"]:
    """By its text, as bytecode is the same for 'return None' and for running off the end."""
    if (definition := definition_of(function)) is None:
        return "sometimes"
    if not _runs_off(definition.body) or all(map(_is_empty, definition.body)):
        return "always"
    return "sometimes" if any(isinstance(n, ast.Return) for n in ast.walk(definition)) else "never"


def _runs_off(body: list[ast.stmt]) -> bool:
    last = body[-1] if body else None
    if isinstance(last, ast.If):
        return _runs_off(last.body) or _runs_off(last.orelse)
    if isinstance(last, ast.With):
        return _runs_off(last.body)
    if isinstance(last, ast.Try):
        return _runs_off(last.orelse or last.body) or any(_runs_off(h.body) for h in last.handlers)
    return not isinstance(last, ast.Return | ast.Raise)


def _is_empty(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Pass) or (
        isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
    )

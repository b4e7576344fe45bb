"""Short accounts of what is wrong with a kernel, in place of numba's pages."""

import builtins
import dis
import inspect
import linecache
import re
import sys
from collections.abc import Iterable
from functools import lru_cache
from types import FunctionType
from typing import Any

import numpy as np

from ringplug.bridge.layout import CONTACT, PARTICLE, SIMULATION
from ringplug.bridge.proofreading import mistakes_in, unreturned_removal
from ringplug.declare.errors import closest
from ringplug.kernels.compiled import Call, is_compiled
from ringplug.kernels.fingerprint import global_names

_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_PLACE = re.compile(r'File "(.+?)", line (\d+):')
_WRONG_NAMES = (
    re.compile(r"Unknown attribute '(\w+)' of type (.*)"),
    re.compile(r"Field '(\w+)' was not found in record with fields (.*)"),
    re.compile(r"name '(\w+)' is not defined()"),
    re.compile(r"getitem\(.*?(?=.*Literal\[str\]\((\w+)\))(Record.*)"),
)
_PREAMBLE = ("Failed in", "During:", "File ", "Resolution failure")
_REASON_LINES, _LINE_LENGTH = 4, 160


def compilation_failure(error: Exception, call: Call, declared: Iterable[str]) -> str:
    """``declared`` names the plugin's parameters and the model's fields."""
    text = _COLOURS.sub("", str(error))
    functions = _functions_of(call)
    for mistake in (each for function in functions for each in mistakes_in(function)):
        return mistake.account + _shown(mistake.place)
    if isinstance(error, NotImplementedError):
        return (
            "If it assigns to a whole column, write particles.ax[:] and not particles.ax. "
            f"numba says: {text[:80]}..."
        )
    if isinstance(error, KeyError):  # all that numba says of a record's missing field
        text = f"Field {error} was not found in record with fields {_record_fields(call)}"
    if isinstance(error, AttributeError) and error.name:  # of a module, which numba lets through
        return f"{misspelling(error, call, declared)}{_shown(_first_use(error.name, functions))}"
    place = _PLACE.search(text)
    for pattern in _WRONG_NAMES:
        if found := pattern.search(text):
            name, owner = found.groups()
            known = _members(owner, call) if owner else _names_in_scope(functions)
            where = (place[1], int(place[2])) if place else None
            if not (where and name in linecache.getline(*where)):
                where = _first_use(name, functions) or where
            return _wrong_name(name, known, declared) + _shown(where)
    reason = [
        each.strip()[:_LINE_LENGTH]
        for each in re.sub(r"Record\(.*?;\d+;(True|False)\)", "record", text).splitlines()
        if each.strip() and not each.startswith(_PREAMBLE)
    ]
    return " ".join(reason[:_REASON_LINES]) + _shown((place[1], int(place[2])) if place else None)


@lru_cache(maxsize=256)
def _signature(kernel: FunctionType) -> inspect.Signature:
    return inspect.signature(kernel, follow_wrapped=False)


def wrong_form(call: Call, *, is_rule: bool) -> str | None:
    """What can be told before the kernel is compiled or run."""
    if (kernel := _plain(call.kernel)) is None:
        return None
    given, signature = ("particles", "sim", *["contact"] * is_rule), _signature(kernel)
    try:
        signature.bind(*given, *call.arguments)
    except TypeError:
        return (
            f"Its kernel {kernel.__name__}({', '.join(signature.parameters)}) gets "
            f"{', '.join(given)} and then the {len(call.arguments)} in its Call."
        ) + _shown((kernel.__code__.co_filename, kernel.__code__.co_firstlineno))
    mistake = unreturned_removal(kernel) if is_rule else None
    return mistake.account + _shown(mistake.place) if mistake else None


def misspelling(error: BaseException, call: Call, declared: Iterable[str]) -> str | None:
    """The same help for a kernel that Python runs."""
    if isinstance(error, NameError) and error.name:
        return _wrong_name(error.name, _names_in_scope(_functions_of(call)), declared)
    if isinstance(error, AttributeError) and error.name:
        names = error.obj.dtype.names if isinstance(error.obj, np.ndarray | np.void) else None
        return _wrong_name(error.name, names or dir(error.obj), declared)
    return None


def _wrong_name(name: str, known: Iterable[str], declared: Iterable[str]) -> str:
    if name in declared:
        return (
            f"The kernel does not know {name!r}. Give it to the kernel as an argument of the "
            f"Call: a parameter as self.{name}, and a field as context.field({name!r})."
        )
    known = [each for each in known if not each.startswith("_")]
    if near := closest(name, [*known, *declared]):
        return f"There is no {name!r}. Did you mean {near!r}?"
    columns = PARTICLE.names or ()
    listed = f"Particles have {' '.join(columns)}. " if set(known) >= set(columns) else ""
    return f"There is no {name!r}. {listed}Parameters and fields reach a kernel through its Call."


def _members(owner: str, call: Call) -> list[str]:
    """Of a type, as numba describes it."""
    for argument in call.arguments:
        if hasattr(argument, "_fields") and owner.startswith(f"{type(argument).__name__}("):
            return list(argument._fields)
    if "array(" in owner and "Record" not in owner:
        return dir(np.ndarray)
    if module := re.match(r"Module\(<module '([\w.]+)'", owner):
        return dir(sys.modules.get(module[1]))
    return re.findall(r"(\w+)\[type=", owner) or re.findall(r"'(\w+)'", owner)


def _record_fields(call: Call) -> list[str]:
    kinds = [
        PARTICLE,
        SIMULATION,
        CONTACT,
        *(getattr(each, "dtype", None) for each in call.arguments),
    ]
    return [name for kind in kinds for name in getattr(kind, "names", None) or ()]


def _functions_of(call: Call) -> list[FunctionType]:
    """The kernel, the functions among its arguments, and the compiled helpers that they use."""
    functions = [found for each in (call.kernel, *call.arguments) if (found := _plain(each))]
    for function in functions:  # which grows
        for name in global_names(function.__code__):
            used = function.__globals__.get(name)
            if is_compiled(used) and _plain(used) not in functions:
                functions.append(_plain(used))
    return [each for each in functions if not (each.__module__ or "").startswith("ringplug.")]


def _names_in_scope(functions: list[FunctionType]) -> list[str]:
    local = [name for each in functions for name in each.__code__.co_varnames]
    return [*local, *(name for each in functions for name in each.__globals__), *dir(builtins)]


def _first_use(name: str, functions: list[FunctionType]) -> tuple[str, int] | None:
    for function in functions:
        for each in dis.get_instructions(function):
            if each.argval == name and each.positions and each.positions.lineno:
                return function.__code__.co_filename, each.positions.lineno
    return None


def _shown(where: tuple[str, int] | None) -> str:
    if where is None:
        return ""
    return f'\n  File "{where[0]}", line {where[1]}\n    {linecache.getline(*where).strip()}'


def _plain(thing: Any) -> Any:
    function = getattr(thing, "py_func", thing) if callable(thing) else None
    return function if isinstance(function, FunctionType) else None

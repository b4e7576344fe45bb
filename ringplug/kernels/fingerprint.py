"""A digest of everything that code depends on, which is its name in the disk cache.

numba's own cache looks only at the date of one source file. It would miss an edited helper in
another file, or a changed global that was frozen into the code, and run stale physics. In memory
numba keeps such code for good, so `Sources.renew` has it compiled again.
"""

import dis
import hashlib
import uuid
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from types import CodeType, EllipsisType, FunctionType, ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher
from numba.np.ufunc.ufunc_base import UfuncBase

from ringplug.declare.errors import SetupError
from ringplug.declare.units import is_quantity
from ringplug.kernels.extensions import (
    forget_code,
    is_library,
    notice_overloads,
    overloaded_as,
    overloads_of,
    signatures_in,
)

_PLAIN = int | float | complex | str | bytes | range | slice | EllipsisType | None
_READS_THE_WORLD = frozenset({"open", "eval", "exec", "getattr", "globals", "input", "__import__"})

# For each object that holds code, the digest of what that was compiled from.
_made_from: "WeakKeyDictionary[Any, str]" = WeakKeyDictionary()
_last_seen: "WeakKeyDictionary[Any, str]" = WeakKeyDictionary()


def fingerprint(*things: Any) -> str:
    return Sources(*things).digest


class Sources:
    """Functions, types and values, with all that they use, as it is now."""

    def __init__(self, *things: Any) -> None:
        notice_overloads()
        self.things = things
        #: The digest of each Python function that was reached.
        self.functions: dict[FunctionType, str] = {}
        #: Whether all could be seen. Otherwise the digest is like no other.
        self.complete = True
        self._holders: dict[Any, Any] = {}  # of code, each with its function; callees come first
        self._open: dict[FunctionType, bool] = {}  # being read, and whether it stands on its own
        self._token = uuid.uuid4().hex
        self.digest = self._digest(things)
        self._own = dict(self._holders)  # without those that a stamp meets in old signatures

    @property
    def size(self) -> int:
        """The bytes of Python's code, by which to guess how long compiling will take."""
        return sum(len(each.__code__.co_code) for each in self.functions)

    def renew(self) -> None:
        """Drop any code in these that may have been compiled from something else."""
        for holder in self._own:
            if not self.complete or _made_from.get(holder) != self._stamp(holder):
                forget_code(holder)
        self.vouch()

    def renew_if_changed(self) -> None:
        """Like `renew`, for code that Python compiles as it calls it, for which none vouches."""
        for holder, function in self._own.items():
            if _last_seen.get(holder) != (digest := self._digest(function)):
                forget_code(holder)
                _last_seen[holder] = digest

    def vouch(self) -> None:
        """Note that the code which they now hold was compiled from these."""
        _made_from.update({holder: self._stamp(holder) for holder in self._own})

    def _stamp(self, holder: Any) -> str:
        """Signatures count, as one that has come since may be from other values."""
        return self._digest((self._own[holder], signatures_in(holder)))

    def _digest(self, thing: Any) -> str:
        text = "\0".join(self._parts(thing))
        return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:24]

    def _parts(self, thing: Any) -> Iterator[str]:
        if isinstance(thing, Dispatcher):
            fixed = () if thing._can_compile else thing.nopython_signatures
            yield repr((type(thing).__name__, _sorted(thing.targetoptions), thing.locals, fixed))
            yield from self._held(thing, thing.py_func)
        elif isinstance(thing, FunctionType):
            yield self._function(thing)
        elif isinstance(thing, tuple | list):
            yield f"{len(thing)} {getattr(thing, '_fields', '')}"
            for item in thing:
                yield from self._parts(item)
        elif isinstance(thing, Enum):
            yield from self._parts((type(thing), thing.name))
        elif isinstance(thing, _PLAIN):
            yield repr(thing)
        elif isinstance(thing, CodeType):
            yield _read(thing).digest
        elif isinstance(thing, types.Type):
            yield from self._type_parts(thing)
        elif isinstance(thing, type):
            yield from self._class_parts(thing)
        else:
            yield from self._other_parts(thing)

    def _other_parts(self, thing: Any) -> Iterator[str]:
        if isinstance(thing, ModuleType):
            yield thing.__name__
        elif is_quantity(thing):
            raise SetupError(f"Compiled code cannot use the quantity {thing}. Use a bare number.")
        elif isinstance(thing, np.ndarray | np.generic) and not thing.dtype.hasobject:
            yield f"{thing.dtype} {thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
        elif isinstance(thing, dict):
            yield from self._parts(list(thing.items()))
        elif isinstance(thing, set | frozenset):
            yield from sorted(map(self._digest, thing))
        elif isinstance(thing, UfuncBase):  # from vectorize or guvectorize
            loops = thing._frozen and thing.types
            yield repr((loops, thing.signature, _sorted(thing._dispatcher.targetoptions)))
            yield from self._held(thing, thing._dispatcher.py_func)
        elif hasattr(thing, "_defn"):  # an intrinsic
            yield from self._parts(thing._defn)
        elif hasattr(thing, "cache_info"):  # a memoised function
            yield from self._parts(thing.__wrapped__)
        elif _is_fixed(thing):
            yield repr(thing)
            yield from self._overload_parts(thing)
        else:
            yield self._unseen(thing)

    def _type_parts(self, kind: Any) -> Iterator[str]:
        kind = getattr(kind, "by_value", kind)
        if isinstance(kind, types.Dispatcher):
            with suppress(ReferenceError):  # in the signature of a call from long ago
                yield from self._parts(kind.dispatcher)
        elif isinstance(kind, types.BaseTuple):
            yield from self._parts((getattr(kind, "fields", ()), list(kind)))
        elif isinstance(kind, types.ClassInstanceType):
            yield from self._jitclass_parts(kind.class_type)
        else:
            yield str(kind)

    def _class_parts(self, kind: Any) -> Iterator[str]:
        yield f"{kind.__module__}.{kind.__qualname__}"
        if hasattr(kind, "class_type"):
            yield from self._jitclass_parts(kind.class_type)
        elif issubclass(kind, Enum):
            yield from self._parts({name: each.value for name, each in kind.__members__.items()})
        elif hasattr(kind, "_fields"):
            yield from self._parts((kind._fields, kind._field_defaults))
        elif not (is_library(kind.__module__) or issubclass(kind, BaseException)):
            yield self._unseen(kind)

    def _jitclass_parts(self, kind: Any) -> Iterator[str]:
        if any(name.startswith("__") and name != "__init__" for name in kind.jit_methods):
            yield self._unseen(kind)  # numba keeps the code of its operators out of our reach
        members = kind.struct, kind.jit_methods, kind.jit_props, kind.jit_static_methods
        yield from self._parts(members)

    def _held(self, holder: Any, function: FunctionType) -> Iterator[str]:
        yield self._function(function)
        self._holders[holder] = function

    def _overload_parts(self, target: Any) -> Iterator[str]:
        for template in overloads_of(target):
            if hasattr(template, "_overload_func"):
                yield repr(_sorted(template._jit_options | {"cache": False}))
                yield self._function(template._overload_func)
                self._holders[template] = target
            else:  # it is lowered by hand
                yield self._unseen(target)

    def _function(self, function: FunctionType) -> str:
        if function in self.functions:
            return self.functions[function]
        if function in self._open:
            order = list(self._open)
            self._open.update(dict.fromkeys(order[order.index(function) + 1 :], False))
            return function.__qualname__
        self._open[function] = True
        own = () if is_library(function.__module__) else _used_by(function)
        digest = self._digest((function.__qualname__, own, list(self._overload_parts(function))))
        if self._open.pop(function):  # otherwise it lacks a caller that it also calls
            self.functions[function] = digest
        return digest

    def _unseen(self, thing: Any) -> str:
        """The core's own functions use classes and tools that never change."""
        user = next(reversed(self._open), None)
        if user is None or _is_core(user.__module__) or _is_core(getattr(thing, "__module__", "")):
            return getattr(thing, "__qualname__", None) or repr(thing)
        self.complete = False
        return self._token


class _Code(NamedTuple):
    digest: str
    globals: frozenset[str]
    attributes: frozenset[str]  # only those after a dot: a helper ``load`` is not ``ringplug.load``
    reads_the_world: bool


@cache
def _read(code: CodeType) -> _Code:
    """Return what a function's code names, with that of the functions inside it."""
    inner = [_read(each) for each in code.co_consts if isinstance(each, CodeType)]
    instructions = list(dis.get_instructions(code))
    used, attributes, imports = (
        frozenset(each.argval for each in instructions if each.opname in operations)
        for operations in (("LOAD_GLOBAL",), ("LOAD_ATTR", "LOAD_METHOD"), ("IMPORT_NAME",))
    )
    body = code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_consts
    return _Code(
        fingerprint(body, code.co_argcount),
        used.union(*(each.globals for each in inner)),
        attributes.union(*(each.attributes for each in inner)),
        bool(used & _READS_THE_WORLD or not all(map(is_library, imports)))
        or any(each.reads_the_world for each in inner),
    )


def global_names(code: CodeType) -> frozenset[str]:
    return _read(code).globals


class _TheWorld:
    """It stands for what a function may read from files or import as it runs."""

    __module__ = "unknown"


def _used_by(function: FunctionType) -> list[Any]:
    code, scope = _read(function.__code__), function.__globals__
    used = [_contents(cell) for cell in function.__closure__ or ()]
    used += [scope[name] for name in sorted(code.globals) if name in scope]
    attributes = sorted(code.attributes)
    return [
        code.digest,
        function.__defaults__,
        function.__kwdefaults__,
        used,
        list(_module_attributes(used, attributes, set())),
        [each for name in attributes for each in overloaded_as(name)],
        getattr if "getattr" in code.globals else None,
        _TheWorld if code.reads_the_world else None,
    ]


def _contents(cell: Any) -> Any:
    with suppress(ValueError):  # it is not assigned yet
        return cell.cell_contents
    return None


def _module_attributes(things: list[Any], names: list[str], seen: set[str]) -> Iterator[Any]:
    """Yield what ``module.name`` may refer to, for the modules among ``things``."""
    for module in things:
        if isinstance(module, ModuleType) and module.__name__ not in seen:
            seen.add(module.__name__)
            if not is_library(module.__name__):
                found = [vars(module)[name] for name in names if name in vars(module)]
                yield from found
                yield from _module_attributes(found, names, seen)


def _is_fixed(thing: Any) -> bool:
    """Tell whether it is a library's function or description of a type, which its repr names."""
    if isinstance(thing, np.ufunc):
        return getattr(np, thing.__name__, None) is thing
    module = getattr(thing, "__module__", None) or ""
    return isinstance(thing, np.dtype) or (
        is_library(module)
        and (module.startswith("llvmlite") or (callable(thing) and " at 0x" not in repr(thing)))
        and not hasattr(thing, "address")  # as numba's cfunc has
    )


def _is_core(module: str | None) -> bool:
    return (module or "").startswith("ringplug.")


def _sorted(options: dict[str, Any]) -> list[Any]:
    return sorted((k, sorted(v) if isinstance(v, set) else v) for k, v in options.items())

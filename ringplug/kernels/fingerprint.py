"""A digest of everything that code depends on, which is its name in the disk cache.

numba's own cache looks only at the date of one source file. It would miss an edited helper in
another file, or a changed global that was frozen into the code, and run stale physics.
"""

import dis
import hashlib
import uuid
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numba.core import types

from ringplug.declare.errors import SetupError
from ringplug.declare.units import is_quantity
from ringplug.kernels.compiled import is_compiled

# The cache is already keyed by their versions.
_LIBRARIES = frozenset({"builtins", "cmath", "llvmlite", "math", "numba", "numpy"})


_first_seen: "WeakKeyDictionary[Any, str]" = WeakKeyDictionary()

Seen = dict[FunctionType, str]


def fingerprint(*things: Any) -> str:
    return _digest(_parts(things, {}))


def size_of(thing: Any) -> int:
    """In bytes of Python's code, with all that it calls."""
    seen: Seen = {}
    _digest(_parts(thing, seen))
    return sum(len(each.__code__.co_code) for each in seen)


def _digest(parts: Iterator[str]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part.encode() + b"\0")
    return digest.hexdigest()[:24]


def _parts(thing: Any, seen: Seen) -> Iterator[str]:
    if is_compiled(thing):
        yield from _parts((type(thing), sorted(thing.targetoptions.items())), seen)
        yield (digest := _function_digest(thing.py_func, seen))
        if digest and _first_seen.setdefault(thing, digest) != digest:
            # A global has changed, and numba may hold code from before. Share that with nobody.
            yield uuid.uuid4().hex
    elif hasattr(thing, "_defn"):  # an intrinsic
        yield from _parts(thing._defn, seen)
    elif isinstance(thing, FunctionType):
        yield _function_digest(thing, seen)
    elif hasattr(thing, "cache_info"):  # a memoised function
        yield from _parts(thing.__wrapped__, seen)
    elif isinstance(thing, CodeType):
        yield thing.co_code.hex()
        yield from _parts((thing.co_names, thing.co_consts), seen)
    elif isinstance(thing, types.Type):
        yield from _type_parts(thing, seen)
    elif isinstance(thing, tuple | list):
        yield f"{len(thing)} {getattr(thing, '_fields', '')}"
        for item in thing:
            yield from _parts(item, seen)
    elif isinstance(thing, set | frozenset):
        yield from sorted(map(repr, thing))
    elif is_quantity(thing):
        raise SetupError(f"Compiled code cannot use the quantity {thing}. Use a bare number.")
    elif isinstance(thing, np.ndarray | np.generic):
        yield f"{thing.dtype} {thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, ModuleType):
        yield thing.__name__
    elif isinstance(thing, type):
        members = getattr(thing, "__members__", None) or getattr(thing, "_fields", "")
        yield f"{thing.__module__}.{thing.__qualname__} {members}"
    else:
        yield repr(thing)


def _type_parts(kind: Any, seen: Seen) -> Iterator[str]:
    if isinstance(kind, types.Dispatcher):
        yield from _parts(kind.dispatcher, seen)
    elif isinstance(kind, types.BaseTuple):
        yield from _parts((getattr(kind, "fields", ()), list(kind)), seen)
    else:
        yield str(kind)


def _function_digest(function: FunctionType, seen: Seen) -> str:
    if function not in seen:
        seen[function] = ""  # what it finds if it calls itself
        seen[function] = _digest(_function_parts(function, seen))
    return seen[function]


def _function_parts(function: FunctionType, seen: Seen) -> Iterator[str]:
    yield function.__qualname__
    if _is_library(function.__module__):
        return
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    names = sorted(global_names(function.__code__))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    yield from _parts((function.__code__, function.__defaults__, cells, used), seen)
    attributes = sorted(_attribute_names(function.__code__))
    yield from _parts(list(_module_attributes(cells + used, attributes, set())), seen)


def _module_attributes(things: list[Any], names: list[str], seen: set[str]) -> Iterator[Any]:
    """What ``module.name`` may refer to, for the modules among ``things``."""
    for module in things:
        if isinstance(module, ModuleType) and module.__name__ not in seen:
            seen.add(module.__name__)
            if not _is_library(module.__name__):
                found = [vars(module)[name] for name in names if name in vars(module)]
                yield from found
                yield from _module_attributes(found, names, seen)


@cache
def _attribute_names(code: CodeType) -> set[str]:
    """Only those after a dot: a helper called ``load`` must not bring in ``ringplug.load``."""
    loads = ("LOAD_ATTR", "LOAD_METHOD")
    own = {each.argval for each in dis.get_instructions(code) if each.opname in loads}
    inner = (_attribute_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return own.union(*inner)


def global_names(code: CodeType) -> set[str]:
    inner = (global_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES

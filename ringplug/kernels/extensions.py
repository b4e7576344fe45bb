"""What users have taught numba: its overloads, and which objects hold compiled code."""

from collections import defaultdict
from types import FunctionType
from typing import Any

from numba.core.dispatcher import Dispatcher
from numba.core.typing.templates import builtin_registry

from ringplug.kernels.deferred import Kernel

# The cache is keyed by their versions.
_LIBRARIES = frozenset(
    {"llvmlite", "numba", "numpy"}
    | {"builtins", "cmath", "math", "operator", "_operator", "random", "typing"}
)

_by_target: dict[int, list[Any]] = defaultdict(list)
_by_attribute: dict[str, list[Any]] = defaultdict(list)
_known = [0, 0]  # of the registry's globals, and of its attributes


def is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def notice_overloads() -> None:
    """Take note of the overloads that were registered since the last call."""
    for target, kind in builtin_registry.globals[_known[0] :]:
        is_users = isinstance(target, FunctionType | type) and not is_library(target.__module__)
        for template in getattr(kind, "templates", ()):
            if is_users or _is_users(template) or target is getattr:  # which keeps what it got
                _by_target[id(target)].append(template)  # the registry keeps the target alive
                if not is_users:  # it is reached as ``np.name``
                    _by_attribute[getattr(target, "__name__", "")].append(target)
    for template in filter(_is_users, builtin_registry.attributes[_known[1] :]):
        _by_attribute[template._attr].append(template._overload_func)
    _known[:] = len(builtin_registry.globals), len(builtin_registry.attributes)


def overloads_of(target: object) -> list[Any]:
    """Return numba's templates for a function, apart from numba's own."""
    return _by_target.get(id(target), [])


def overloaded_as(attribute: str) -> list[Any]:
    """Return the overloaded functions that ``something.attribute`` may lead to."""
    return _by_attribute.get(attribute, [])


def _is_users(template: Any) -> bool:
    return not is_library(getattr(getattr(template, "_overload_func", len), "__module__", None))


def signatures_in(holder: Any) -> list[Any]:
    """Return the types for which a dispatcher, a ufunc or an overload's template holds code."""
    if isinstance(holder, type):
        return [key[1] for key in holder._impl_cache]  # type: ignore[attr-defined]
    overloads = getattr(holder, "_dispatcher", holder).overloads
    return [getattr(each, "args", each) for each in overloads]


def forget_code(holder: Any) -> None:
    """Have it compiled again from its function's variables as they are now."""
    if isinstance(holder, type):
        template: Any = holder
        template._impl_cache.clear()
        template._jit_options = template._jit_options | {"cache": False}  # numba's would be stale
    elif isinstance(holder, Kernel):
        holder.forget()
    elif isinstance(holder, Dispatcher):
        holder.recompile()  # which empties numba's own cache on disk too
    else:  # a ufunc, whose loops for NumPy stay as they are
        dispatcher, signatures = holder._dispatcher, list(holder._dispatcher.overloads)
        dispatcher.overloads.clear()
        dispatcher.cache.flush()
        holder._lower_me.libs[:] = [dispatcher.compile(each).library for each in signatures]

"""Quick refusals of sizes and values that are out of all proportion, as after a slip of units."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ringplug.declare.errors import ParameterError, RingplugError
from ringplug.declare.units import as_quantity

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Nothing in a planetary system is outside these, in any usual units.
_SMALLEST, _LARGEST = 1e-25, 1e40
_FAILURES = ArithmeticError, MemoryError, ValueError, IndexError


def check_size(cause: str, count: float, things: str, limit: float = 1e9, remedy: str = "") -> int:
    """Return ``count`` as a whole number, or raise `ParameterError` if it is over the limit.

    ``cause`` names the values that lead to it, as in "tau = 2 with radius = 0.1".
    """
    if not count <= limit:
        shown = f"{limit:,.0f}" if limit < 1e9 else f"{limit:.0e}"
        message = f"{cause} would take {count:.3g} {things}, which is over the limit of {shown}."
        raise ParameterError(f"{message} {remedy}".strip())
    return round(count)


@contextmanager
def blaming_extremes(
    who: str, values: Iterable[tuple[str, Any]], kinds: Any = _FAILURES
) -> Iterator[None]:
    """Turn a failure of arithmetic into an error that names the absurd value, if there is one."""
    try:
        yield
    except kinds as error:
        # An inner refusal of this kind has named a value that the user has never given.
        if isinstance(error, RingplugError) and not isinstance(error.__cause__, ArithmeticError):
            raise
        values = list(values)
        extremes = [f"{name} = {value}" for name, value in values if _is_extreme(value)]
        if not extremes and isinstance(error, MemoryError):
            sizes = ", ".join(f"{k} = {v:.3g}" for k, v in values if type(v) in (int, float))
            raise ParameterError(f"{who} needs more memory than there is, with {sizes}.") from error
        if not extremes:
            raise
        raise ParameterError(
            f"{who}: {' with '.join(extremes)} is beyond what can be computed. Check its unit."
        ) from error


def blames_extremes(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a builder, so that an argument which overflows its arithmetic is named."""

    @wraps(function)
    def guarded(*values: Arguments.args, **named: Arguments.kwargs) -> Result:
        by_position = zip(inspect.signature(function).parameters, values, strict=False)
        with blaming_extremes(function.__name__, [*by_position, *named.items()]):
            return function(*values, **named)

    return guarded


def _is_extreme(value: Any) -> bool:
    if isinstance(value, int | float | str | list | tuple | np.ndarray | np.generic):
        with suppress(TypeError, ValueError):
            sizes = np.abs(np.asarray(as_quantity(value), float))
            return bool(((sizes > _LARGEST) | ((sizes > 0) & (sizes < _SMALLEST))).any())
    return False

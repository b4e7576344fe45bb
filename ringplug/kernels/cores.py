"""How many threads a model has."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral

from ringplug.declare.errors import ParameterError
from ringplug.kernels.limits import usable_cores

MAX_THREADS = 256
_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
_default: ContextVar[int | None] = ContextVar("threads", default=None)


def thread_count(asked: int | None) -> int:
    if asked is None:
        return _default.get() or min(usable_cores(), MAX_THREADS, *_limits_in_environment())
    if isinstance(asked, bool) or not isinstance(asked, Integral) or not 1 <= asked <= MAX_THREADS:
        raise ParameterError(
            f"threads must be a whole number from 1 to {MAX_THREADS} (got {asked!r})."
        )
    return int(asked)


@contextmanager
def threads_by_default(count: int | None) -> Iterator[None]:
    """For the models that other code attaches meanwhile."""
    token = _default.set(thread_count(count))
    try:
        yield
    finally:
        _default.reset(token)


def _limits_in_environment() -> Iterator[int]:
    for name in _VARIABLES:
        outermost = os.environ.get(name, "").partition(",")[0].strip()
        if outermost.isdecimal() and int(outermost):
            yield int(outermost)

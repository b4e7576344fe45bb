"""How many threads a model has."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from numbers import Integral
from pathlib import Path

from ringplug.declare.errors import ParameterError

MAX_THREADS = 256
_VARIABLES = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS")
_QUOTA = Path("/sys/fs/cgroup/cpu.max")  # of a container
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


def usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # there is no quota, or it is "max"
        allowed, period = map(int, _QUOTA.read_text().split())
        cores = min(cores, math.ceil(allowed / period))
    return cores


def _limits_in_environment() -> Iterator[int]:
    for name in _VARIABLES:
        outermost = os.environ.get(name, "").partition(",")[0].strip()
        if outermost.isdecimal() and int(outermost):
            yield int(outermost)

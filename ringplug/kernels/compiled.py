"""The compiler settings of every kernel, and the record of a kernel with its arguments."""

import inspect
import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from ringplug.declare.errors import SetupError
from ringplug.kernels.deferred import DisjointKernel, Kernel

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])

_CACHE_LINE = 64  # bytes

# Division by zero gives inf, as in NumPy, which the bridge then catches; a test for it would
# keep loops from vectorising.
_OPTIONS = {"error_model": "numpy", "forceinline": True}


def jit(function: Function) -> Function:
    """Mark a kernel, or a helper that kernels call, for compilation by numba on first use."""
    return _marked(Kernel, function, fastmath={"contract"})


def _marked(kind: type[Kernel], function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    if not inspect.isfunction(function):
        raise TypeError(f"Only a plain function can be compiled, not {function!r}.")
    return cast(Function, kind(function, {}, _OPTIONS | options))


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:
        raise SetupError(
            "NUMBA_DISABLE_JIT is set, but ringplug's link to REBOUND must be compiled. Unset it. "
            "To debug kernels or measure their coverage, use attach(..., compiled=False)."
        )


def simd(function: Function) -> Function:
    """Like `jit`, for a hot loop that should vectorise.

    You promise that no array it writes overlaps another argument, and that its sums may be
    taken in any order. Without that promise LLVM leaves a loop over many arrays scalar.
    """
    return _marked(DisjointKernel, function, fastmath={"contract", "reassoc", "nsz"})


def aligned_zeros(rows: int, columns: int) -> Array:
    """Scratch space whose rows start on cache lines, for which they may be a little longer."""
    per_line = _CACHE_LINE // 8
    return zeros_on_a_line((rows, -(-columns // per_line) * per_line), np.dtype(float))


def zeros_on_a_line(shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Return zeros that start on a cache line, as vectors that straddle two are slow."""
    spare = np.zeros(math.prod(shape) * dtype.itemsize + _CACHE_LINE, dtype=np.uint8)
    return np.ndarray(shape, dtype, spare.data, -spare.ctypes.data % _CACHE_LINE)


def copy_on_a_line(values: NDArray[Any], length: int = 0) -> NDArray[Any]:
    """Return a copy that starts on a cache line, with zeros added up to a length."""
    copy = zeros_on_a_line((max(length, len(values)), *values.shape[1:]), values.dtype)
    copy[: len(values)] = values
    return copy


def checked_jit(function: Function) -> Function:
    """Like `jit`, but an index out of bounds raises. For functions written in a user's script."""
    return _marked(Kernel, function, boundscheck=True)


def is_compiled(function: object) -> bool:
    return bool(numba.extending.is_jitted(function))


class Call:
    """What a plugin does in a step: ``kernel(particles, sim, *arguments)``.

    A kernel marked with `jit` runs natively; any other function runs in Python. Arguments of
    a compiled kernel may be numbers, arrays, records, NumPy generators, `jit` or ctypes
    functions, and tuples or named tuples of those.
    """

    _made = 0  # by which one that was made and then not returned is noticed

    def __init__(self, kernel: Callable[..., Any], *arguments: Any) -> None:
        Call._made += 1
        self.kernel = kernel
        self.arguments = arguments

    @property
    def compiled(self) -> bool:
        return is_compiled(self.kernel)

    def interpreted(self) -> "Call":
        """The same call with the kernel's body run by Python, for debugging and testing."""
        return Call(getattr(self.kernel, "py_func", self.kernel), *self.arguments)

"""numba's front end without its back end.

By itself numba optimises every function, with all that it calls, and makes machine code and a
Python wrapper of it. A helper five calls deep goes through LLVM five times. Here it stops at IR,
and `linking` optimises each entry once.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from types import SimpleNamespace
from typing import Any, ClassVar

from llvmlite import ir
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.core.registry import CPUDispatcher, cpu_target

_NUMBERS = types.IntegerLiteral, types.BooleanLiteral
_LARGE = 4000  # instructions, as numba lowers them
_inlined: dict[str, int] = {}  # the size that each function adds to its callers
defined_in: dict[str, Any] = {}  # the library of each


class DeferredLibrary(JITCodeLibrary):
    """It becomes an ordinary library only if Python, or ordinary numba code, calls into it."""

    #: Its own functions, as lowered. None until it is complete.
    lowered: Any = None
    #: Whether their array arguments are promised not to overlap.
    disjoint = False
    _final_module: Any

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self._environments: dict[str, Any] = {}

    @property
    def codegen(self) -> Any:
        """numba hands a function its environment through this, once it thinks that it has code."""
        if self.lowered is None or self.lowered is not self._final_module:
            return self._codegen
        return SimpleNamespace(set_env=self._environments.__setitem__)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.blocks:
                _weigh(function)
                defined_in[function.name] = self
        super().add_ir_module(module)

    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._raise_if_finalized()
        self.lowered, self._finalized = self._final_module, True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        if self.lowered is not None and all(each.name != name for each in self.lowered.functions):
            return 0  # the wrapper that it does not have
        self._catch_up()
        return int(super().get_pointer_to_function(name))

    def serialize_using_object_code(self) -> Any:
        self._catch_up()
        return super().serialize_using_object_code()

    def _get_module_for_linking(self) -> Any:
        self._catch_up()
        return super()._get_module_for_linking()

    def _catch_up(self) -> None:
        self._ensure_finalized()
        if self.lowered is self._final_module:
            self._final_module, self._finalized = self.lowered.clone(), False
            self._optimize_functions(self._final_module)
            super().finalize()
            for name, environment in self._environments.items():
                self._codegen.set_env(name, environment)


def _weigh(function: Any) -> None:
    """Leave a large function with a loop to LLVM, which copies it into a caller only if it pays."""
    called = (
        getattr(each, "callee", None) for block in function.blocks for each in block.instructions
    )
    size = sum(1 + _inlined.get(getattr(each, "name", ""), 0) for each in called)
    if size > _LARGE and _has_loop(function):
        function.attributes.discard("alwaysinline")
    if "alwaysinline" in function.attributes:
        _inlined[function.name] = size


def _has_loop(function: Any) -> bool:
    jumps = {
        block: [each for each in block.terminator.operands if isinstance(each, ir.Block)]
        for block in function.blocks
    }
    try:
        TopologicalSorter(jumps).prepare()
    except CycleError:
        return True
    return False


@contextmanager
def deferring() -> Iterator[Any]:
    """Defer whatever numba compiles meanwhile, its own helpers too. It yields numba's context."""
    with global_compiler_lock:
        context = cpu_target.target_context
        codegen = context.codegen()
        before = codegen._library_class
        if before is not DeferredLibrary:
            context.refresh()  # numba's runtime must be real code
        codegen._library_class, collecting = DeferredLibrary, gc.isenabled()
        gc.disable()  # it would walk numba's many objects again and again
        try:
            yield context
        finally:
            codegen._library_class = before
            if collecting:
                gc.enable()


class Kernel(CPUDispatcher):
    """What `jit` makes of a function."""

    pipeline: ClassVar[type[Compiler]] = Compiler

    def __init__(self, function: Any, variables: Any, options: dict[str, Any]) -> None:
        options = options | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "nopython": True}
        super().__init__(function, variables, options, self.pipeline)

    def compile(self, signature: Any) -> Any:
        with deferring():
            return super().compile(signature)

    def forget(self) -> None:
        """Drop all its code, which has the values that its globals once had."""
        self._reset_overloads()
        self.__dict__.pop("_for_python", None)

    def get_call_template(self, kinds: Any, named: Any) -> Any:
        """One compilation serves every constant, unless the function needs to know its value."""
        kinds, named = (
            tuple(map(self._taken_as, kinds)),
            {k: self._taken_as(v) for k, v in named.items()},
        )
        general = tuple(
            types.unliteral(each) if isinstance(each, _NUMBERS) else each for each in kinds
        )
        if general != kinds:
            with suppress(NumbaError):
                return super().get_call_template(general, named)
        return super().get_call_template(kinds, named)

    def _taken_as(self, kind: Any) -> Any:
        return kind

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._for_python(*arguments, **named)

    @cached_property
    def _for_python(self) -> Any:
        options = self.targetoptions | {"no_cpython_wrapper": False}
        return CPUDispatcher(self.py_func, self.locals, options, self.pipeline)


class _DisjointArrays(Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


class DisjointKernel(Kernel):
    """What `simd` makes of one."""

    pipeline = _DisjointArrays

    def _taken_as(self, kind: Any) -> Any:
        """The promise holds only for arrays that are arguments themselves."""
        return getattr(kind, "by_value", kind)

    def add_overload(self, compiled: Any) -> None:
        compiled.library.disjoint = True
        super().add_overload(compiled)

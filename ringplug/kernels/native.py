"""C functions on demand: from this process, from the disk cache, or compiled side by side."""

import ctypes
import logging
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import Environment
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from ringplug.declare.errors import SetupError
from ringplug.kernels import cache as disk
from ringplug.kernels.cores import thread_count
from ringplug.kernels.deferred import deferring
from ringplug.kernels.fingerprint import Sources
from ringplug.kernels.forks import in_forks
from ringplug.kernels.linking import Code, Definition, build


class Recipe(NamedTuple):
    name: str  # which tells it from any other code, as a fingerprint does
    label: str  # for the user
    kind: ir.FunctionType
    define: Definition
    sources: Sources


_log = logging.getLogger("ringplug")
_addresses: dict[str, int] = {}  # machine code lives as long as the process
_environments: list[Any] = []
_waiting: list[tuple[Recipe, Callable[[int], None] | None]] = []


def recipe_of(function: Any, signature: Any) -> Recipe:
    """For a `jit` function of numbers that raises nothing."""

    def define(context: Any, builder: Any, arguments: Any) -> Any:
        function.compile(signature)
        compiled = function.overloads[signature.args]
        context.add_linking_libs([compiled.library])
        return context.call_internal_no_propagate(builder, compiled.fndesc, signature, arguments)[1]

    result, *kinds = (
        ir.IntType(each.bitwidth) for each in (signature.return_type, *signature.args)
    )
    sources = Sources(function, signature.return_type, signature.args, recipe_of.__code__)
    name = f"{function.__name__}_{sources.digest}"
    return Recipe(name, function.__name__, ir.FunctionType(result, kinds), define, sources)


def address_of_code(recipe: Recipe) -> int:
    """Whatever is waiting is compiled beside it."""
    if recipe.name not in _addresses or _waiting:
        with global_compiler_lock:
            waiting = _waiting[:]
            _waiting.clear()
            _provide([recipe, *(each for each, _ in waiting)])
            for each, then in waiting:
                if then:
                    then(_address(each))
    return _address(recipe)


def soon(recipe: Recipe, then: Callable[[int], None] | None = None) -> None:
    """Have it compiled by the time that another function's address is known."""
    with global_compiler_lock:
        if recipe.name not in _addresses:
            _waiting.append((recipe, then))
        elif then:
            then(_addresses[recipe.name])


@cache
def engine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine(opt=1, jit=True)
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


def _address(recipe: Recipe) -> int:
    if recipe.name not in _addresses:  # it failed, or it cannot leave the process that made it
        with global_compiler_lock:
            _load(recipe.name, _built(recipe))
    return _addresses[recipe.name]


def _provide(recipes: Sequence[Recipe]) -> None:
    missing = {}
    for recipe in recipes:
        if recipe.name not in _addresses:
            if (code := disk.read(recipe.name)) and _can_link(code):
                _load(recipe.name, code)
            else:
                missing[recipe.name] = recipe
    if not missing:
        return
    queue = sorted(missing.values(), key=lambda each: -each.sources.size)
    cpu_target.target_context.refresh()  # once, and not in each fork

    if any(each.sources.complete for each in queue):
        _announce()

    def compile_one(index: int) -> bytes:
        recipe = queue[index]
        _log.debug("compiling %s", recipe.label)
        if not recipe.sources.complete:
            _tell(f"compiling {recipe.label} for this model alone")
        with suppress(Exception):  # `_address` raises it, for whoever can explain it
            code = _built(recipe)
            if code.portable:
                if recipe.sources.complete and not disk.write(recipe.name, code):
                    _tell(f"{recipe.label} is not kept. {disk.UNWRITABLE}")
                return disk.to_bytes(code)
        return b""

    for recipe, data in zip(
        queue, in_forks(compile_one, len(queue), thread_count(None)), strict=True
    ):
        if data and _can_link(made := disk.from_bytes(data)):
            _load(recipe.name, made)


def _built(recipe: Recipe) -> Code:
    """Compile it from just what its name stands for."""
    if recipe.sources.complete and Sources(*recipe.sources.things).digest != recipe.sources.digest:
        raise SetupError(f"A variable of {recipe.label} has changed since attach. Attach anew.")
    with deferring():
        recipe.sources.renew()
    try:
        return build(recipe.name, recipe.kind, recipe.define)
    finally:
        recipe.sources.vouch()


@cache
def _announce() -> None:
    _tell("compiling for this and later runs, which may take half a minute")


def _tell(message: str) -> None:
    """Not as a warning, which a filter could make an error."""
    with suppress(OSError, ValueError, AttributeError):
        sys.stderr.write(f"ringplug: {message}\n")
        sys.stderr.flush()


def _can_link(code: Code) -> bool:
    """numba registers its C helpers as it starts, which takes too long to do without need."""
    context = cpu_target.target_context
    for start in (engine, lambda: rtsys.initialize(context), context.refresh):
        start()
        if all(map(llvm.address_of_symbol, code.needs)):
            return True
    return False


def _load(name: str, code: Code) -> None:
    if not _can_link(code):
        raise OSError(f"it uses a C function that is not loaded, among {', '.join(code.needs)}")
    engine().add_object_file(llvm.ObjectFileRef.from_data(code.machine_code))
    engine().finalize_object()
    for symbol, constants in code.environments.items():
        _environments.append(environment := Environment({}))
        environment.consts[:] = constants
        place = engine().get_global_value_address(symbol)
        ctypes.c_void_p.from_address(place).value = id(environment)
    _addresses[name] = engine().get_function_address(name)

"""From the IR of a C function and all that it calls, to one object file that exports only it."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.codegen import RuntimeLinker
from numba.core.environment import lookup_environment

from ringplug.kernels.deferred import deferring, defined_in

#: It gets numba's context, a builder inside the function, and the function's arguments.
Definition = Callable[[Any, Any, Any], Any]

_ENVIRONMENT, _ADDRESS = "_ZN08NumbaEnv", "numba.dynamic.globals"


class Code(NamedTuple):
    machine_code: bytes
    needs: list[str]  # the symbols that it takes from the process
    environments: dict[str, list[Any]]  # Python's constants, for kernels that print or raise
    portable: bool  # whether another process could run it


def build(name: str, kind: ir.FunctionType, define: Definition) -> Code:
    with deferring() as context:
        library = context.codegen().create_library(name)
        with context.push_code_library(library):
            source = library.create_ir_module(name)
            function = ir.Function(source, kind, name)
            builder = ir.IRBuilder(function.append_basic_block())
            builder.ret(define(context, builder, function.args))
        library.add_ir_module(source)
        library.finalize()
        codegen, module = context.codegen(), _joined(library)
        _count_no_references_if_none_are_made(module)
        for each in (*module.functions, *module.global_variables):
            if not (each.is_declaration or each.name.startswith((name, _ENVIRONMENT, _ADDRESS))):
                each.linkage = "internal"
        _simplify(module, codegen)
        passes, pass_builder = codegen._module_pass_manager()
        passes.run(module, pass_builder)
        return _emitted(module, name, codegen._tm)


def _joined(library: Any) -> Any:
    """Its own functions, with all that they call."""
    module = library.lowered.clone()
    _link(module, library._linking_libraries)
    while callee := _recursive_callee(module):
        pointer = f'@"{RuntimeLinker.PREFIX}{callee}" = global ptr @"{callee}"'
        module.link_in(llvm.parse_assembly(f'declare void @"{callee}"()\n{pointer}'))
        _link(module, [defined_in[callee]])
    return module


def _count_no_references_if_none_are_made(module: Any) -> None:
    """A kernel does not own the arrays that it is given, and most allocate nothing."""
    needed = {each.name for each in module.functions if each.is_declaration}
    if not any(each.startswith("NRT_") for each in needed - {"NRT_MemInfo_call_dtor"}):
        for name in ("NRT_incref", "NRT_decref"):
            module.link_in(
                llvm.parse_assembly(f"define void @{name}(ptr) alwaysinline {{ret void}}")
            )


def _recursive_callee(module: Any) -> str | None:
    """Where two functions call each other, numba leaves a pointer to be filled in."""
    for each in module.global_variables:
        if each.is_declaration and each.name.startswith(RuntimeLinker.PREFIX):
            return str(each.name.removeprefix(RuntimeLinker.PREFIX))
    return None


def _link(module: Any, libraries: list[Any]) -> None:
    """Callers come first, as a function is taken only if something already calls it."""
    callees_first: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in callees_first:
            if _is_deferred(library) and not library.disjoint:  # the others have their callees
                for each in library._linking_libraries:
                    visit(each)
            callees_first[library] = None

    for library in libraries:
        visit(library)
    for library in reversed(callees_first):
        linkable = (
            _linkable(library) if _is_deferred(library) else library._get_module_for_linking()
        )
        module.link_in(linkable, preserve=True)


def _is_deferred(library: Any) -> bool:
    return getattr(library, "lowered", None) is not None


@cache
def _linkable(library: Any) -> Any:
    """Inlining keeps a promise of disjoint arrays only for accesses that can be traced to them."""
    module = _joined(library) if library.disjoint else library.lowered.clone()
    _simplify(module, library._codegen)
    for function in module.functions:
        if not function.is_declaration and function.linkage == llvm.Linkage.external:
            function.linkage = "linkonce_odr"
    return module


def _simplify(module: Any, codegen: Any) -> None:
    passes = llvm.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_jump_threading_pass()  # first, or a `range` loses the form that vectorises
    passes.add_simplify_cfg_pass()
    passes.add_instruction_combine_pass()
    passes.add_refprune_pass()
    passes.run(module, codegen._pass_builder())


def _emitted(module: Any, name: str, machine: Any) -> Code:
    text, environments = str(module), dict[str, list[Any]]()
    for variable in module.global_variables:
        if variable.name.startswith(_ENVIRONMENT):
            if text.count(variable.name) > 1:
                constants = list(lookup_environment(variable.name).consts)
                variable.name = f"{name}_environment_{len(environments)}"
                environments[variable.name] = constants
            else:
                variable.linkage = "internal"
    needs = [
        each.name
        for each in (*module.functions, *module.global_variables)
        if each.is_declaration and not each.name.startswith("llvm.")
    ]
    portable = _ADDRESS not in text and not any(environments.values())
    return Code(machine.emit_object(module), needs, environments, portable)

"""The parallel loop, for kernels."""

from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.errors import TypingError
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from ringplug.kernels import pool
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import STATUS, WORD


class Team(NamedTuple):
    """The threads that a model may use, from ``context.team``. ``size`` is their number."""

    size: int
    pool: int
    tally: int = 0  # the address of the two sums that its loops keep, or 0


def team_of(size: int, tally: int = 0) -> Team:
    pool.start()
    return Team(size, pool.words.ctypes.data, tally)


def in_parallel(team: Team, body: Callable[..., Any], blocks: int, *arguments: Any) -> None:
    """Call ``body(block, thread, *arguments)`` for each block in ``range(blocks)``.

    ``body`` is a `jit` function. ``thread`` is below ``team.size``, for choosing scratch space.
    The bits do not depend on the threads if the blocks do not, and if each block writes only to
    places of its own. So give each its own sum, and add those up afterwards.

    A loop that took too little time to be worth sharing runs on one thread the next time. The
    exception of the first block to fail is raised, though later blocks may have run by then.
    """
    for block in range(blocks):
        body(block, 0, *arguments)


@jit
def blocks_in(count: int, size: int) -> int:
    """How many blocks of ``size`` items it takes to hold ``count``."""
    return (count + size - 1) // size


@infer_global(in_parallel)
class _Typing(AbstractTemplate):
    def generic(self, kinds: Any, named: Any) -> Any:
        if named or len(kinds) < 3 or getattr(kinds[0], "instance_class", None) is not Team:
            raise TypingError("call it as in_parallel(context.team, body, blocks, *arguments)")
        if not isinstance(kinds[1], types.Dispatcher):
            raise TypingError("the body of in_parallel must be marked with ringplug.jit")
        arguments = tuple(map(types.unliteral, kinds[3:]))
        kinds[1].dispatcher.compile((types.int64, types.int64, *arguments))
        return types.none(kinds[0], kinds[1], types.int64, *arguments)


@lower_builtin(in_parallel, types.VarArg(types.Any))
def lower_loop(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    size, address, tally = cgutils.unpack_tuple(builder, values[0])
    run_loop = builder.load(
        builder.gep(builder.inttoptr(address, WORD.as_pointer()), [WORD(pool.RUN_LOOP)])
    )
    compiled = signature.args[1].dispatcher.overloads[types.int64, types.int64, *signature.args[3:]]
    context.add_linking_libs([compiled.library])
    # A function is known by its type. Its value is an address, which would bar the disk cache.
    values = [
        context.get_dummy_value() if isinstance(kind, types.Dispatcher) else value
        for kind, value in zip(signature.args, values, strict=True)
    ]
    arguments = cgutils.alloca_once_value(
        builder, cgutils.make_anonymous_struct(builder, values[3:])
    )
    module = builder.module
    pace = cgutils.add_global_variable(module, WORD, module.get_unique_name("pace"))
    pace.linkage, pace.initializer = "internal", WORD(0)
    # numba's functions report an exception through their second argument.
    exception = context.call_conv._get_excinfo_argument(builder.function)
    body = _c_body(context, module, compiled, arguments.type, exception.type)
    words = [builder.ptrtoint(each, WORD) for each in (body, arguments, pace, exception)]
    function = builder.inttoptr(run_loop, ir.FunctionType(STATUS, [WORD] * 8).as_pointer())
    status = builder.call(function, [address, size, *words[:2], values[2], *words[2:], tally])
    with builder.if_then(cgutils.is_not_null(builder, status), likely=False):
        builder.ret(status)
    return context.get_dummy_value()


def _c_body(context: Any, module: Any, compiled: Any, arguments: Any, exception: Any) -> Any:
    """One copy of the machine code serves any number of threads, so that they round alike."""
    kind = ir.FunctionType(STATUS, [arguments, WORD, WORD, exception])
    name = module.get_unique_name(f"block_of_{compiled.fndesc.qualname}")  # for profilers
    function = ir.Function(module, kind, name)
    function.linkage = "internal"
    builder = ir.IRBuilder(function.append_basic_block())
    packed, block, thread, report = function.args
    values = cgutils.unpack_tuple(builder, builder.load(packed), len(arguments.pointee.elements))
    status, _ = context.call_internal_no_propagate(
        builder, compiled.fndesc, compiled.signature, [block, thread, *values]
    )
    with builder.if_then(status.is_error, likely=False):
        builder.store(status.excinfoptr, report)
        builder.ret(status.code)
    builder.ret(STATUS(0))
    return function

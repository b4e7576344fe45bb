"""Four neighbouring floats at once, which the compiler would not make of a loop so short."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

_QUAD, _LANE = ir.VectorType(ir.FloatType(), 4), ir.IntType(32)
_TUPLE = types.UniTuple(types.float32, 4)


@intrinsic
def add_quad(typing: Any, array: Any, start: Any, weight: Any, quad: Any) -> Any:
    """array[start : start + 4] += weight * quad"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place = _place(context, builder, array, args)
        total = _plus(builder, builder.load(place, align=4), args[2], _vector(builder, args[3]))
        builder.store(total, place, align=4)

    return types.none(array, types.int64, types.float32, _TUPLE), generate


@intrinsic
def plus_quad(typing: Any, array: Any, start: Any, weight: Any, quad: Any) -> Any:
    """quad + weight * array[start : start + 4]"""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = builder.load(_place(context, builder, array, args), align=4)
        total = _plus(builder, _vector(builder, args[3]), args[2], values)
        lanes = [builder.extract_element(total, _LANE(k)) for k in range(4)]
        return context.make_tuple(builder, _TUPLE, lanes)

    return _TUPLE(array, types.int64, types.float32, _TUPLE), generate


def _place(context: Any, builder: Any, kind: Any, args: Any) -> Any:
    data = context.make_array(kind)(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _QUAD.as_pointer())


def _vector(builder: Any, values: Any) -> Any:
    vector = _QUAD(None)
    for k, value in enumerate(cgutils.unpack_tuple(builder, values)):
        vector = builder.insert_element(vector, value, _LANE(k))
    return vector


def _plus(builder: Any, a: Any, factor: Any, b: Any) -> Any:
    factors = _vector(builder, cgutils.pack_array(builder, [factor] * 4))
    return builder.fadd(a, builder.fmul(factors, b))

"""A test of several spheres at once, which the compiler would not make of a loop so short."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


@intrinsic
def overlap_bits(typing: Any, columns: Any, start: Any, sphere: Any) -> Any:
    """Bit k says whether ``sphere`` overlaps row ``start + k``. Both have x, y, z and a radius."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        rows = []
        for column in cgutils.unpack_tuple(builder, args[0]):
            data = context.make_array(columns.dtype)(context, builder, column).data
            first = builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())
            rows.append(builder.load(first, align=8))
        own = [_in_every_lane(builder, each) for each in cgutils.unpack_tuple(builder, args[2])]
        terms = [*map(builder.fsub, rows[:3], own[:3]), builder.fadd(rows[3], own[3])]
        x2, y2, z2, reach2 = (builder.fmul(each, each) for each in terms)
        hits = builder.fcmp_ordered("<=", builder.fadd(builder.fadd(x2, y2), z2), reach2)
        return builder.zext(builder.bitcast(hits, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(columns, types.int64, types.UniTuple(types.float64, 4)), generate


def _in_every_lane(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)([0] * LANES))

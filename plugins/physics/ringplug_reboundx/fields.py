"""Passing the values of fields on to REBOUNDx's parameters of the same names."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringplug import NUMBER, Context, SetupError, jit
from ringplug_reboundx.params import DIMENSIONS, write_params

Words = NDArray[np.int64]

_NUMBER_TYPES = {1: float, 2: int}  # by REBOUNDx's codes


def pass_fields_on(context: Context) -> tuple[tuple[Words, ...], Words]:
    """Write what has changed. Return those fields with the ids, and their rows as they are now."""
    kinds, ids = _parameters_among_fields(context), context.fields["id"]
    known = context.kept.setdefault("written", {})
    for name, kind in kinds.items():
        values = context.fields[name]
        if name not in known and context.restored:  # the checkpoint has them, and they may evolve
            known[name] = ids.copy(), values.copy()
        old_ids, old_values = known.get(name, (ids[:0], values[:0]))
        _, here, there = np.intersect1d(ids, old_ids, return_indices=True)
        before = np.zeros_like(values)
        before[here] = old_values[there]
        # 0 and NaN stand for no value, until a particle has had one.
        for index in np.flatnonzero(np.nan_to_num(values) != np.nan_to_num(before)):
            write_params(context, context.sim.particles[int(index)], {name: kind(values[index])})
        known[name] = ids.copy(), values.copy()
    columns = tuple(context.field(name).view(np.int64) for name in ("id", *kinds))
    return columns, np.array([each[: len(ids)] for each in columns])


def _parameters_among_fields(context: Context) -> dict[str, Any]:
    from reboundx import clibreboundx

    kinds, extras = {}, ctypes.byref(context.kept["extras"])
    for name, field in context.fields.declared.items():
        kind = _NUMBER_TYPES.get(clibreboundx.rebx_get_type(extras, name.encode()))
        if kind and field.components == 1:
            kinds[name] = kind
            if field.dimension not in (NUMBER, DIMENSIONS.get(name, field.dimension)):
                raise SetupError(
                    f"ReboundxEffect reads the field {name!r}, which must be in units of "
                    f"{DIMENSIONS[name]}, and not of {field.dimension}."
                )
    return kinds


@jit
def have_changed(columns: tuple[Words, ...], written: Words, count: int) -> bool:
    """Tell whether a particle's values are not those that were written. Removals change none."""
    row = 0
    for i in range(count if len(columns) > 1 else 0):
        while row < written.shape[1] and written[0, row] != columns[0][i]:
            row += 1
        for k in range(1, len(columns)):
            value = columns[k][i]
            if value != written[k, row] if row < written.shape[1] else _is_given(value):
                return True
    return False


@jit
def _is_given(bits: int) -> bool:
    return bits != 0 and (bits >> 52) & 0x7FF != 0x7FF

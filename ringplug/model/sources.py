"""Which calls add particles and may set their fields, and so need spare rows for them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ringplug.bridge.kernel_api import add_particle
from ringplug.bridge.needs import StagedCall
from ringplug.bridge.tables import Stage
from ringplug.kernels.compiled import Call, is_compiled
from ringplug.kernels.fingerprint import Sources
from ringplug.model.fields import Fields

#: A source can add so many in one call, or as many as there are if that is more.
SPARE_ROWS = 20_000


def marked(staged: StagedCall, fields: Fields, known: dict[Any, bool]) -> StagedCall:
    """Return the call with ``has_fields`` and ``is_source`` set. ``known`` saves looking again."""
    if staged.stage < Stage.OPERATE:
        return staged
    given = list(_flat(staged.call.arguments))
    arrays, columns = [x for x in given if isinstance(x, np.ndarray)], map(fields.storage, fields)
    if not any(np.may_share_memory(column, each) for column in columns for each in arrays):
        return staged
    if (key := (staged.call.kernel, *filter(is_compiled, given))) not in known:
        known[key] = _adds_particles(staged.call, key)
    return staged._replace(has_fields=True, is_source=known[key])


def _adds_particles(call: Call, functions: tuple[Any, ...]) -> bool:
    if call.compiled:
        return add_particle.py_func in Sources(functions).functions  # type: ignore[attr-defined]
    # Python checks its indices, so it is no harm if this misses a helper that adds.
    return add_particle.__name__ in getattr(getattr(call.kernel, "__code__", None), "co_names", ())


def _flat(arguments: tuple[Any, ...]) -> Iterator[Any]:
    for each in arguments:
        yield from _flat(each) if isinstance(each, tuple) else (each,)

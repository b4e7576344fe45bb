"""The log of collisions, from a kernel's rows to the results."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import LENGTH, MASS, TIME, Array, Context, Measurement
from ringplug_fragmentation.impact import Result

_ROW = np.dtype(
    [
        *(
            (name, "i8")
            for name in ("outcome", "target", "projectile", "first_fragment", "fragments")
        ),
        *((name, "f8") for name in ("time", "x", "y", "z", "a", "speed", "fragment_mass")),
        *(
            (name, "f8")
            for name in ("target_before", "projectile_before", "target_after", "projectile_after")
        ),
    ]
)
_COLUMNS = {
    "time": ("time of the collision", TIME),
    "x": ("its x from the central body", LENGTH),
    "y": ("its y from the central body", LENGTH),
    "z": ("its z from the central body", LENGTH),
    "a": ("semimajor axis of the pair about the central body", LENGTH),
    "speed": ("speed of impact", LENGTH / TIME),
    "target_before": ("mass of the heavier body", MASS),
    "projectile_before": ("mass of the lighter body", MASS),
    "target_after": ("its mass afterwards; 0 if it is gone", MASS),
    "projectile_after": ("its mass afterwards; 0 if it is gone", MASS),
    "fragment_mass": ("mass of all the fragments", MASS),
}
_COUNTS = {
    "target": "id of the heavier body",
    "projectile": "id of the lighter body",
    "fragments": "number of fragments",
    "first_fragment": "id of the first fragment, which the others follow; -1 if none",
}


class Log(NamedTuple):
    rows: Any
    length: NDArray[np.int64]
    ids: NDArray[np.int64]
    next_id: NDArray[np.int64]
    unresolved: Array  # apart from the rows, whose layout is in stored runs


def log_of(context: Context) -> Log:
    """With room for at least one more row."""
    length = context.state("log length", 0)
    context.state("log", np.zeros(64, _ROW))
    context.state("unresolved", np.zeros(64))
    rows = context.enlarge("log", 1 << int(length[0]).bit_length())
    unresolved = context.enlarge("unresolved", len(rows))
    ids = context.field("id"), context.fields.next_id
    return Log(rows.view(np.recarray), length, *ids, unresolved)


def drain(context: Context, with_unresolved: bool = False) -> dict[str, Measurement]:
    """The collisions since the last record."""
    length = context.state("log length")
    rows = context.state("log")[: length[0]].copy()
    unresolved = context.state("unresolved")[: length[0]].copy()
    context.state("log")[: length[0]] = context.state("unresolved")[: length[0]] = 0
    length[0] = 0
    names = np.array([each.name.lower() for each in Result])
    listed: dict[str, Any] = {"dims": ("collision",), "events": True}
    too_fine = Measurement(unresolved, "mass of debris that is too fine to follow", MASS, **listed)
    return {
        **({"collision_unresolved_mass": too_fine} if with_unresolved else {}),
        "collision_outcome": Measurement(names[rows["outcome"]], "kind of outcome", **listed),
        **{
            f"collision_{name}": Measurement(rows[name], text, **listed)
            for name, text in _COUNTS.items()
        },
        **{
            f"collision_{name}": Measurement(rows[name], *described, **listed)
            for name, described in _COLUMNS.items()
        },
    }

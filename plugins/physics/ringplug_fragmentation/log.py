"""The log of collisions, from a kernel's rows to the results."""

from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, MASS, NUMBER, TIME, Array, Context, Measurement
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
#: Apart from the rows, whose layout is in stored runs.
_DETAILS = {
    **{f"v{x}": (f"the pair's velocity along {x}, likewise", LENGTH / TIME) for x in "xyz"},
    "angle": ("of the velocity from the line of centres, in radians; 0 is head on", NUMBER),
    "normal_speed": ("speed along the line of centres; negative if they part", LENGTH / TIME),
    "target_radius": ("radius of the heavier body", LENGTH),
    "projectile_radius": ("radius of the lighter body", LENGTH),
    **{
        f"l{x}": (f"angular momentum about {x} that no orbit or spin has", MASS * LENGTH**2 / TIME)
        for x in "xyz"
    },
}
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
    unresolved: Array
    details: Any


class Logging(ringplug.CollisionRule, ringplug.Diagnostic):
    """A rule that writes to the log of collisions. The first of them keeps it and records it."""

    #: Whether its outcomes leave debris that is too fine to follow.
    leaves_debris: ClassVar[bool] = False

    headline = ("collision_outcome", "collision_speed")

    def measure(self, context: Context) -> dict[str, Measurement]:
        rules = context.find_all(Logging)
        return _drain(context, any(x.leaves_debris for x in rules)) if rules[0] is self else {}


def keeper_of(context: Context) -> Context:
    return context.of(context.find_all(Logging)[0])


def log_of(context: Context) -> Log:
    """Return the log that all the outcome rules share, with room for at least one more row."""
    context = keeper_of(context)
    length = context.state("log length", 0)
    context.state("log", np.zeros(64, _ROW))
    context.state("unresolved", np.zeros(64))
    rows = context.enlarge("log", 1 << int(length[0]).bit_length())
    unresolved = context.enlarge("unresolved", len(rows))
    context.state("details", np.zeros(64, [(name, "f8") for name in _DETAILS]))
    details = context.enlarge("details", len(rows)).view(np.recarray)
    ids = context.field("id"), context.fields.next_id
    return Log(rows.view(np.recarray), length, *ids, unresolved, details)


def _drain(context: Context, with_unresolved: bool) -> dict[str, Measurement]:
    """Return the collisions since the last record."""
    length = context.state("log length")
    rows = context.state("log")[: length[0]].copy()
    unresolved = context.state("unresolved")[: length[0]].copy()
    context.state("log")[: length[0]] = context.state("unresolved")[: length[0]] = 0
    details = context.state("details")[: length[0]].copy()
    context.state("details")[: length[0]] = length[0] = 0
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
        **{
            f"collision_{name}": Measurement(details[name], *described, **listed)
            for name, described in _DETAILS.items()
        },
    }

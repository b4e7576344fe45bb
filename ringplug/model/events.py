"""The one log of every particle that has ended or been made, whoever caused that."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringplug.bridge.ledger import EVENT, Cause
from ringplug.bridge.tables import NOBODY
from ringplug.declare.units import LENGTH, MASS, NUMBER, TIME
from ringplug.model.context import Context
from ringplug.model.facts import first_dominates
from ringplug.model.roles import Measurement, Plugin

_COLUMNS = {
    "time": ("time of the event", TIME),
    "id": ("id of the particle", NUMBER),
    "partner": ("id of the body that it hit, or that it came from; -1 if none", NUMBER),
    **{
        axis: (f"its {axis} from a dominant first particle, or else the origin", LENGTH)
        for axis in "xyz"
    },
    **{f"v{axis}": (f"its velocity along {axis}, likewise", LENGTH / TIME) for axis in "xyz"},
    "m": ("its mass", MASS),
    "r": ("its radius", LENGTH),
}


def log_in(keeper: Context) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """Return the rows, with room for one more, and their count. They are in the keeper's state."""
    length = keeper.state("event count", 0)
    keeper.state("events", np.zeros(16, EVENT))
    return keeper.enlarge("events", 1 << int(length[0]).bit_length()), length


def origin_of(keeper: Context) -> int:
    """Return the id of the body that the log counts from, as it was at attach."""
    # Not the keeper's own body, which would depend on the order of the plugins.
    counts = keeper.sim.N and first_dominates(keeper.particles.m) and keeper.space.kind == "open"
    found = keeper.fields["id"][0] if counts else NOBODY
    return int(keeper.state("origin of events", found)[0])


def drain_events(keeper: Context, plugins: Sequence[Plugin]) -> dict[str, Measurement]:
    """Return the events since the last record."""
    length = keeper.state("event count")
    rows = keeper.state("events")[: length[0]].copy()
    keeper.state("events")[: length[0]], length[0] = 0, 0
    ours = [each.name.lower() for each in Cause][: Cause.FIRST_PLUGIN]
    causes = np.array([*ours, *(each.logged_as or each.title for each in plugins)])
    listed: dict[str, Any] = {"dims": ("event",), "events": True}
    kinds = np.where(rows["is_birth"], "birth", "end")
    return {
        "event_kind": Measurement(kinds, "birth or end", **listed),
        "event_cause": Measurement(np.array(causes[rows["cause"]].tolist(), str), "why", **listed),
        **{f"event_{name}": Measurement(rows[name], *x, **listed) for name, x in _COLUMNS.items()},
    }

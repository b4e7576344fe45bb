"""The books that the bridge keeps for every plugin: the contacts' sums, and the log of events."""

from enum import IntEnum
from typing import Any

import numpy as np

from ringplug.bridge.kernel_api import REMOVE_I, REMOVE_J
from ringplug.bridge.layout import CONTACT, PARTICLE, Particles, Sim
from ringplug.bridge.tables import NOBODY, THE_NEWBORN, Request, Tables
from ringplug.bridge.upkeep import ask
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import array_at
from ringplug.kernels.vectors import Vector, add, dot, plus, position_of, subtract, velocity_of

EVENT = np.dtype(
    [
        *((name, "i8") for name in ("id", "partner", "cause", "is_birth", "pending")),
        *((name, "f8") for name in ("time", "x", "y", "z", "vx", "vy", "vz", "m", "r")),
    ]
)
_NONE = (0.0, 0.0, 0.0)


class Cause(IntEnum):
    """Why a particle has come or gone. A plugin's code is FIRST_PLUGIN plus its position."""

    SCRIPT = 0
    BOUNDARY = 1
    IMPACT = 2
    FIRST_PLUGIN = 3


@jit
def audit(particles: Particles, sim: Sim, address: int, tables: Tables) -> None:
    """Book what a rule has made of the pair that was ``tables.before``."""
    contact, event, ledger = array_at(address, CONTACT, 1)[0], tables.event, tables.ledger
    gone = event.outcome & REMOVE_I, event.outcome & REMOVE_J
    if ledger.dissipated:
        _add_to_sums(particles, contact, gone, tables)
    if ledger.room:
        ids = _ids(tables)[contact.i], _ids(tables)[contact.j]
        for k in range(2):
            if gone[k]:
                _write(sim, tables, tables.before[k], ids[k], Cause.IMPACT.value, ids[1 - k])
                _rows(tables)[-1].pending, ledger.pending = True, ledger.pending + 1
        parent = ids[0] if tables.before[0].m >= tables.before[1].m else ids[1]
        for new in range(event.first_new, len(particles)):  # which are about to get these ids
            _write(sim, tables, particles[new], ledger.next_id, Cause.IMPACT.value, parent)
            _rows(tables)[-1].is_birth, ledger.next_id = True, ledger.next_id + 1


@jit
def _add_to_sums(particles: Particles, contact: Any, gone: tuple[int, int], tables: Tables) -> None:
    """Add the loss of Σ m v²/2 and the gain of Σ m x (v_y − shear x/2), about the pair's centre.

    The energy of the motion relative to a shear flow then changes by just those two.
    """
    (a, b), shear = (tables.before[0], tables.before[1]), tables.ledger.shear
    if not a.m + b.m > 0:
        return
    image = contact.ghost_x, (contact.ghost_vx, contact.ghost_vy, contact.ghost_vz)
    share = a.m / (a.m + b.m)
    apart = subtract(add(velocity_of(a), image[1]), velocity_of(b))
    centre, drift = b.x + share * (a.x + image[0] - b.x), plus(velocity_of(b), share, apart)
    from_b = -centre, subtract(_NONE, drift)
    from_a = from_b[0] + image[0], add(from_b[1], image[1])
    change = _NONE
    for k in range(2):
        seen = from_b if k else from_a
        change = subtract(change, _terms(tables.before[k], seen, shear))
        if not gone[k]:
            change = add(change, _terms(particles[contact.j if k else contact.i], seen, shear))
    for new in range(tables.event.first_new, len(particles)):
        x = particles[new].x
        seen = from_a if abs(x + from_a[0]) < abs(x + from_b[0]) else from_b
        change = add(change, _terms(particles[new], seen, shear))
    array_at(tables.ledger.dissipated, np.float64, 1)[0] -= change[0]
    array_at(tables.ledger.transport, np.float64, 1)[0] += change[1]


@jit
def _terms(p: Any, offsets: tuple[float, Vector], shear: float) -> Vector:
    x, velocity = p.x + offsets[0], add(velocity_of(p), offsets[1])
    return p.m * dot(velocity, velocity) / 2, p.m * x * (velocity[1] - shear * x / 2), 0.0


@jit
def log_event(particles: Particles, sim: Sim, index: int, tables: Tables) -> None:
    """Log the particle that is being removed, or `THE_NEWBORN`."""
    control, ledger, ids = tables.control, tables.ledger, _ids(tables)
    particles = array_at(sim.particles, PARTICLE, control.rows)  # REBOUND may have lowered N
    if index == THE_NEWBORN:
        cause = _cause_of(control.adder, Cause.SCRIPT, tables)
        for new in range(control.rows - (control.next_id - ledger.next_id), control.rows):
            _write(sim, tables, particles[new], ids[new], cause, NOBODY)
            _rows(tables)[-1].is_birth = True
        ledger.next_id = control.next_id
    elif not _was_pending(tables, ids[index]):
        in_a_step = sim.t != control.last_time and sim.status < 0 and sim.boundary != 0
        cause = _cause_of(
            control.current_call, Cause.BOUNDARY if in_a_step else Cause.SCRIPT, tables
        )
        _write(sim, tables, particles[index], ids[index], cause, NOBODY)


@jit
def _cause_of(call: int, otherwise: Cause, tables: Tables) -> int:
    return int(otherwise.value if call == NOBODY else tables.traits[call].cause)


@jit
def _was_pending(tables: Tables, wanted: int) -> bool:
    rows, left = _rows(tables), tables.ledger.pending
    for k in range(len(rows) - 1, -1, -1):
        if not left:
            break
        if rows[k].pending and rows[k].id == wanted:
            rows[k].pending = False
            tables.ledger.pending -= 1
            return True
        left -= rows[k].pending
    return False


@jit
def _write(sim: Sim, tables: Tables, p: Any, own_id: int, cause: int, partner: int) -> None:
    ledger = tables.ledger
    length = array_at(ledger.length, np.int64, 1)
    if length[0] == ledger.room and not ask(tables, Request.ENLARGE_LOG):
        raise MemoryError("there is no room for the log of events")
    length[0] += 1
    row, (origin, drift) = _rows(tables)[-1], _body_of(sim, tables)
    row.id, row.partner, row.cause, row.is_birth, row.pending = own_id, partner, cause, 0, 0
    row.time, row.m, row.r = sim.t, p.m, p.r
    row.x, row.y, row.z = subtract(position_of(p), origin)
    row.vx, row.vy, row.vz = subtract(velocity_of(p), drift)


@jit
def _body_of(sim: Sim, tables: Tables) -> tuple[Vector, Vector]:
    ids = _ids(tables)
    for index in range(0 if tables.ledger.body == NOBODY else len(ids)):
        if ids[index] == tables.ledger.body:
            body = array_at(sim.particles, PARTICLE, len(ids))[index]
            return position_of(body), velocity_of(body)
    return _NONE, _NONE


@jit
def _ids(tables: Tables) -> Any:
    return array_at(tables.columns[0].address, np.int64, tables.control.rows)


@jit
def _rows(tables: Tables) -> Any:
    return array_at(tables.ledger.rows, EVENT, array_at(tables.ledger.length, np.int64, 1)[0])

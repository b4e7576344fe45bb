"""The memory that Python and the compiled dispatchers share. It never moves."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ringplug.bridge.layout import PARTICLE, SLOT_OFFSETS, Slot

MAX_CALLS = 256
MAX_FIELDS = 64
MAX_KICKS = 192  # in two steps; WHFast with both correctors and the composition kernel has 170
MAX_WATCHED = 64
#: From so many particles on, a model with threads shares out the step and the impacts too.
MANY_PARTICLES = 4096
NOBODY = -1
#: In place of an index, for `Helper.LOG`: the particles that have just got their rows.
THE_NEWBORN = -1


class Stage(IntEnum):
    """The parts of a step that plugins fill, in the order in which they run."""

    STEP = 0
    PREPARE = 1
    FORCE = 2
    SYNCHRONIZE = 3
    OPERATE = 4
    SEARCH = 5
    COLLIDE = 6
    COLLIDE_ALL = 7
    MONITOR = 8


class Request(IntEnum):
    """What a dispatcher may ask of Python. None happens in an ordinary step."""

    REBIND = 0
    POLL = 1
    INHERIT = 2
    PROMOTE = 3
    COUNT_SPINS = 4
    SAVE_PARTICLES = 5
    RESTORE_PARTICLES = 6
    ENLARGE_LOG = 7


class Helper(IntEnum):
    """Parts of the bridge that only some settings need, and that are compiled only then."""

    LOOK = 0
    SETTLE = 1
    FRESH_VELOCITIES = 2
    OLD_VELOCITIES = 3
    VARY = 4
    MEGNO = 5
    AUDIT = 6
    LOG = 7
    SURVEY = 8


class Part(IntEnum):
    """What an integrator can be asked to do. Each has its own sequence of kicks."""

    OPENING = 0  # a step from synchronised particles
    CONTINUING = 1
    CLOSING = 2  # the synchronisation


_CONTROL = [
    ("service", "i8"),  # int service(Request): nonzero if it failed
    ("report", "i8"),
    ("synchronize", "i8"),  # reb_simulation_synchronize
    ("current_call", "i8"),  # whom to blame for an exception
    ("failed", "i8"),  # in this integration; later exceptions are only its consequences
    ("stale", "i8"),  # the calls must be built anew before they run again
    # What the calls were built for.
    ("integrator_name", "i8"),
    ("G", "f8"),
    ("follows_particles", "i8"),
    ("velocity_dependent", "i8"),
    ("hybrid", "i8"),
    ("sei", "i8"),
    ("heeds_targets", "i8"),
    ("watched_count", "i8"),
    ("threads", "i8"),  # 0 if no plugin has asked for the team
    ("pool", "i8"),
    ("shares_step", "i8"),  # it stands in for REBOUND's leapfrog or SEI
    ("moved_later", "i8"),  # an operator may move particles after that step
    # What is under way, or left to do.
    ("in_forces", "i8"),
    ("meddled", "i8"),  # a force has removed a particle
    ("modified", "i8"),  # sim.did_modify_particles after the operators, which REBOUND then clears
    ("promotions", "i8"),
    ("spins_changed", "i8"),
    ("checks_later", "i8"),  # the kick will check the accelerations
    ("odd", "i8"),  # a shared pass has met a particle that is not finite, or far outside the box
    ("wrapped", "i8"),  # the step has already put all particles into the box
    ("boundary", "i8"),  # sim.boundary, while REBOUND is kept from applying it again
    ("search_step", "i8"),  # of the latest swept search
    ("search_time", "f8"),
    # The fields.
    ("field_count", "i8"),
    ("rows", "i8"),
    ("born", "i8"),  # further rows, of particles that a kernel has just added, without ids yet
    ("capacity", "i8"),
    ("spare", "i8"),  # the fewest free rows that a source may count on, or 0 if there is no source
    ("next_id", "i8"),
    ("adder", "i8"),  # the call that has added the particles which have no rows yet
    # Progress.
    ("last_step", "i8"),  # these two as of the last heartbeat
    ("last_time", "f8"),
    ("steps", "i8"),
    ("timed_steps", "i8"),
    ("timed_seconds", "f8"),
    ("timed_in_heartbeat", "f8"),  # the part of those that sim.walltime leaves out
    ("loop_seconds", "f8"),  # these two are the team's tally, for the step that is under way
    ("loop_work", "f8"),
    ("step_began", "f8"),
    ("serial_seconds", "f8"),  # and these are its sums over the steps
    ("shared_work", "f8"),
    ("steering", "i8"),  # towards a target time, for Model.run
    ("paused", "i8"),
    ("target", "f8"),
    ("slack", "f8"),  # the part of a step by which the target may be missed
    ("next_poll", "f8"),
]
_SCHEME = [
    # What `schemes` knows of the integrator.
    *((name, "i8") for name in ("family", "safe", "keeps", "coordinates", "undoable")),
    # Addresses in its state, and of a function that changes its coordinates.
    *((name, "i8") for name in ("keep_flag", "own_particles", "barycentre_velocity", "mode")),
    *((name, "i8") for name in ("own_count", "only_test_particles", "transform")),
    ("predictions", "i8"),  # the count of IAS15's
    # The particles' number and the next id, as they were before the step.
    *((name, "i8") for name in ("known_count", "known_id")),
    # Addresses of room for copies of the particles.
    *((name, "i8") for name in ("lagging", "shown", "stash")),
    # The step that is under way.
    *((name, "f8") for name in ("start", "dt")),
    *((name, "i8") for name in ("first_kick", "next_kick", "end_kick", "opening")),
    # Between steps. Particles are exposed once a synchronisation has shown them to the user.
    *((name, "i8") for name in ("looking", "undo", "shown_count", "exposed", "warned")),
]
#: A request for forces: its time and its weight, in steps.
KICK = [("time", "f8"), ("weight", "f8")]
_EVENT = [
    *((name, "i8") for name in ("i", "j", "first_new", "outcome")),
    *((name, "f8") for name in ("mass_i", "mass_j")),  # before the collision
]
_WATCHED = [("address", "i8"), ("value", "i8")]  # of 32 bits
_CALL = [("entry", "i8"), ("arguments", "i8"), ("seconds", "f8")]
_TRAITS = [
    ("is_source", "i8"),  # it may write to the fields of particles that it adds
    ("audited", "i8"),  # a rule whose effects the bridge must book
    ("own_fields", "i8"),  # a bit for each field that a rule sees to itself
    ("cause", "i8"),  # in the log of events
    ("only_fields", "i8"),  # an operator that leaves the particles alone
    ("at_start", "i8"),  # a monitor that runs before the first step too
]
_LEDGER = [
    # Addresses of the contacts' sums, or 0.
    *((name, "i8") for name in ("dissipated", "transport")),
    ("shear", "f8"),
    # The log of events: the addresses of its rows and of its length, and how many rows there are.
    *((name, "i8") for name in ("rows", "length", "room")),
    ("body", "i8"),  # the id of the particle that it counts from, or NOBODY
    ("next_id", "i8"),  # of the first particle whose birth is not in it yet
    ("pending", "i8"),  # ends that are in it, of particles that the search has yet to remove
]
_SLOT = [("offset", "i8"), ("ours", "i8"), ("foreign", "i8")]
_COLUMN = [("address", "i8"), ("width", "i8"), ("default_bits", "i8"), ("combine", "i8")]


class Tables(NamedTuple):
    control: Any
    calls: Any
    traits: Any  # of each call
    stage_starts: Any  # a stage's calls run from its start to the next stage's
    slots: Any
    columns: Any  # the first is the field "id"
    helpers: Any
    watched: Any  # the settings that the calls were built for
    scheme: Any
    kicks: Any
    part_starts: Any
    net_accelerations: Any  # at the start and the end of a step
    event: Any  # a collision that Python is asked about
    ledger: Any
    before: Any  # the two particles as an audited rule got them


def _zeros(count: int, fields: list[tuple[str, str]]) -> Any:
    return np.zeros(count, np.dtype(fields, align=True)).view(np.recarray)


def new_tables() -> Tables:
    slots = _zeros(len(Slot), _SLOT)
    slots.offset = [SLOT_OFFSETS[slot] for slot in Slot]
    return Tables(
        control=_zeros(1, _CONTROL)[0],
        calls=_zeros(MAX_CALLS, _CALL),
        traits=_zeros(MAX_CALLS, _TRAITS),
        stage_starts=np.zeros(len(Stage) + 1, dtype=np.int64),
        slots=slots,
        columns=_zeros(MAX_FIELDS, _COLUMN),
        helpers=_zeros(len(Helper), _CALL),
        watched=_zeros(MAX_WATCHED, _WATCHED),
        scheme=_zeros(1, _SCHEME)[0],
        kicks=_zeros(MAX_KICKS, KICK),
        part_starts=np.zeros(len(Part) + 1, dtype=np.int64),
        net_accelerations=np.zeros((2, 3)),
        event=_zeros(1, _EVENT)[0],
        ledger=_zeros(1, _LEDGER)[0],
        before=np.zeros(2, PARTICLE),
    )

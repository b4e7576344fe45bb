"""What each of REBOUND's integrators keeps to itself, and when it asks for forces."""

import ctypes
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge.layout import address_of, particle_view
from ringplug.bridge.tables import KICK, MAX_KICKS
from ringplug.declare.errors import SetupError


class Family(IntEnum):
    """Where an integrator has the particles between two of its moves."""

    INERTIAL = 0  # in the particles themselves
    WISDOM_HOLMAN = 1  # in a second array, whose first entry is the barycentre
    MERCURIUS = 2  # these two move the particles themselves to the first one's frame
    TRACE = 3
    JANUS = 4  # in a second array, of integers


_FAMILIES = {
    "whfast": Family.WISDOM_HOLMAN,
    "saba": Family.WISDOM_HOLMAN,
    "mercurius": Family.MERCURIUS,
    "trace": Family.TRACE,
    "janus": Family.JANUS,
}
#: They follow close encounters, and resolve collisions, within their step.
HYBRID_INTEGRATORS = frozenset({"mercurius", "trace"})
#: They ask for forces with a wrong sim.t, or cannot accelerate the barycentre.
SCHEDULED_INTEGRATORS = frozenset({*_FAMILIES, "eos"})
_OPTIONS_OF_THE_SCHEDULE = (
    "safe_mode", "coordinates", "kernel", "corrector", "corrector2", "type", "phi0", "order",
)  # fmt: skip
_OPTIONS = (*_OPTIONS_OF_THE_SCHEDULE, "keep_unsynchronized", "concatenate_steps")

_POINTER, _SIZE, _INT, _REAL = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int, ctypes.c_double


@cache
def described_fields(integrator: str) -> dict[str, Any]:
    sim = rebound.Simulation()
    sim.integrator = integrator
    return {each.name.decode(): each for each in sim.integrator.callbacks.field_descriptor_list}


class MercuriusState(ctypes.Structure):
    """REBOUND describes only the part of this that it stores."""

    _fields_ = (
        ("L", _POINTER),
        ("r_crit_hill", _REAL),
        ("safe_mode", _INT),
        ("mode", _INT),
        ("in_encounter", _SIZE),
        ("active_in_encounter", _SIZE),
        ("only_test_particles", _INT),
        ("room", _SIZE * 3),
        ("reaches", ctypes.POINTER(_REAL)),
    )


class TraceState(ctypes.Structure):
    """Likewise. In 5.2.2 its own description also puts S_peri in the place of S."""

    _fields_ = (
        ("S", _POINTER),
        ("S_peri", _POINTER),
        ("peri_mode", _INT),
        ("criteria", _REAL * (2 + ("r_crit_WB" in described_fields("trace")))),
        ("mode", _INT),
        ("in_encounter", _SIZE),
        ("active_in_encounter", _SIZE),
        ("room", _SIZE * 2),
        ("only_test_particles", _INT),
        ("work_space", _POINTER * 5),
        ("barycentre", _REAL * 6),
        ("close_pairs", ctypes.POINTER(_INT)),
    )


#: TRACE's mode while it follows a periapse with another integrator, which keeps the true time.
TRACE_HANDED_OVER = 3
TRACE_WIDE_BINARY = 2  # of its coordinates
_HYBRID_STATES: dict[str, Any] = {"mercurius": MercuriusState, "trace": TraceState}


def hybrid_state(sim: rebound.Simulation) -> Any:
    kind = _HYBRID_STATES.get(str(sim.integrator))
    return kind and kind.from_address(sim.integrator.state)


def option_addresses(sim: rebound.Simulation) -> dict[str, int]:
    """Of the integrator's options that matter to the bridge. Each is a 32-bit number."""
    described = described_fields(str(sim.integrator))
    return {n: sim.integrator.state + described[n].offset for n in _OPTIONS if n in described}


def options_of(sim: rebound.Simulation) -> dict[str, int]:
    return {name: _INT.from_address(at).value for name, at in option_addresses(sim).items()}


def hides_particles(sim: rebound.Simulation) -> bool:
    """Whether, after a step, the particles may lag, or a change to them may be lost."""
    return not options_of(sim).get("safe_mode", 1) or str(sim.integrator) in ("janus", "whfast512")


def synchronize_for_good(sim: rebound.Simulation) -> None:
    """Even with ``keep_unsynchronized``, which would leave half of the old step pending."""
    if sim.is_synchronized:
        return
    keeps = options_of(sim).get("keep_unsynchronized")
    try:
        if keeps:
            sim.integrator.keep_unsynchronized = 0
        sim.synchronize()
    finally:
        if keeps:
            sim.integrator.keep_unsynchronized = keeps


def describe_scheme(sim: rebound.Simulation, scheme: Any) -> None:
    """Fill in the record that the compiled code goes by. An address is 0 if there is none."""
    name, state = str(sim.integrator), sim.integrator.state
    described, options = described_fields(name), options_of(sim)
    family, library = _FAMILIES.get(name, Family.INERTIAL), rebound.clibrebound
    scheme.family = family
    scheme.undoable = name != "whfast512"  # whose arrays are its secret
    scheme.safe = options.get("safe_mode", 1)
    scheme.keeps = options.get("keep_unsynchronized", 0)
    scheme.keep_flag = option_addresses(sim).get("keep_unsynchronized", 0)
    scheme.coordinates = options.get("coordinates", 0)
    scheme.own_particles = scheme.barycentre_velocity = scheme.only_test_particles = 0
    scheme.predictions = state + described["b"].offset_N if name == "ias15" else 0
    if family == Family.WISDOM_HOLMAN:
        scheme.own_particles = state + described["p_jh"].offset
        scheme.transform = address_of(library.reb_integrator_whfast_to_inertial)
    elif family == Family.MERCURIUS:
        scheme.barycentre_velocity = state + described["com_vel"].offset
        scheme.own_count = state + described["dcrit"].offset_N
        scheme.transform = address_of(library.reb_integrator_mercurius_inertial_to_dh)
    elif family == Family.JANUS:
        scheme.own_count = state + described["p_int"].offset_N
    if kind := _HYBRID_STATES.get(name):
        scheme.mode = state + kind.mode.offset
        scheme.only_test_particles = state + kind.only_test_particles.offset


class Kicks(NamedTuple):
    each: NDArray[Any]  # request for forces
    starts: tuple[int, ...]  # of the requests of each `Part`, and the end of the last


NO_KICKS = Kicks(np.zeros(0, KICK), (0, 0, 0, 0))


def kicks_of(sim: rebound.Simulation) -> Kicks:
    options = options_of(sim)
    chosen = tuple((name, options[name]) for name in _OPTIONS_OF_THE_SCHEDULE if name in options)
    return _measure_kicks(str(sim.integrator), chosen)


@cache
def _measure_kicks(integrator: str, options: tuple[tuple[str, int], ...]) -> Kicks:
    """By two steps of free particles, so that no table of REBOUND's coefficients is repeated.

    The way that one has come tells the time of each request. Each of the others is pushed in one
    request only, and its final speed tells the weight of that kick.
    """
    dt, times, starts = 2.0**-8, [], []
    probe = rebound.Simulation()
    probe.integrator, probe.dt, probe.G = integrator, dt, 1e-40
    for name, value in options:
        setattr(probe.integrator, name, value)
    probe.add(m=1)
    for place in range(1, MAX_KICKS + 2):
        probe.add(x=place, vy=1)
    probe.N_active = 1
    particles = particle_view(probe)

    def push(_: object) -> None:
        times.append(particles.y[1] / dt - probe.steps_done)
        particles.az[1 + len(times)] += 1

    probe.additional_forces, probe.heartbeat = push, lambda _: starts.append(len(times))
    try:
        probe.steps(2)
    except RuntimeError as error:
        raise SetupError(f"REBOUND refuses these options of {integrator}: {error}") from None
    kicks = np.zeros(len(times), KICK)
    kicks["time"], kicks["weight"] = np.round([times, particles.vz[2:][: len(times)] / dt], 12)
    return Kicks(kicks, (*starts, len(times)))

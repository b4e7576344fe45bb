"""Facts that plugins state for each other, so that none need know another's class."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import rebound

from ringplug.bridge.layout import Particles
from ringplug.kernels.compiled import Array, Call
from ringplug.kernels.vectors import Vector

Method = TypeVar("Method", bound=Callable[..., Any])

_STATED = "_ringplug_states"
_DOMINANCE = 10  # of a central body's mass, over those of the bodies about it


def states(kind: type) -> Callable[[Method], Method]:
    """Mark ``method(self, context)`` as the one by which a plugin states a fact of this class.

    It returns an instance, or None if it has nothing to say. Of several plugins, the last to be
    attached is asked first. If it asks for the same fact, it gets that of those before it, or of
    REBOUND, and so can amend it.
    """

    def mark(method: Method) -> Method:
        setattr(method, _STATED, kind)
        return method

    return mark


@lru_cache(maxsize=4096)
def stating_method(plugin: type, kind: type) -> str | None:
    """Return the name of the method by which a class of plugin states that fact."""
    for base in plugin.__mro__:
        for name, value in vars(base).items():
            if callable(value) and getattr(value, _STATED, None) is kind:
                return name
    return None


class Frequencies(NamedTuple):
    """Ω, κ and ν: of an orbit, and of radial and vertical oscillations about it."""

    omega: Any
    kappa: Any
    nu: Any


@dataclass(frozen=True)
class CentralBody:
    """The fact of the body that the others orbit.

    ``surface`` has its three semi-axes. ``frequencies(gm, a)`` are those of a circular orbit in its
    equator. It is ``dominant`` if it was named, or is ten times as heavy as all but a companion.
    """

    index: int
    pole: Vector
    surface: Vector
    frequencies: Callable[[Any, Any], Frequencies]
    dominant: bool


def about_a_point(gm: Any, a: Any) -> Frequencies:
    kepler = (gm / a**3) ** 0.5
    return Frequencies(kepler, kepler, kepler)


def first_dominates(masses: Array) -> bool:
    rivals = int((_DOMINANCE * masses[1:] > masses[0]).sum())
    return rivals <= (1 if len(masses) > 2 else 0)


@dataclass(frozen=True)
class Gravity:
    """The fact that the particles pull on each other.

    The first ``pulling`` of them pull on all; that may be more than there are. ``stress()`` returns
    a `Call` whose kernel gives Σ Δx F_y over all pairs, or None if that is Newton's. With
    ``spares_absorbed`` it leaves the first body's pairs to an integrator that absorbs them, and
    with ``spares_close`` the near part of every pair to one that states a changeover.
    """

    source: str
    pulling: int
    stress: Callable[[], Call | None] = lambda: None
    spares_absorbed: bool = False
    spares_close: bool = False


def gravity_of(sim: rebound.Simulation) -> Gravity | None:
    if sim.gravity == "none" or not sim.G:
        return None
    # REBOUND's tree takes no notice of N_active.
    pulling = max(sim.N_active, 2**63 - 1) if sim.gravity == "tree" else sim.N_active
    return Gravity(f"sim.gravity = '{sim.gravity}'", pulling)


@dataclass(frozen=True)
class Contacts:
    """The fact that particles touch, within their radii.

    They are ``swept`` if all that meet during a step are found. ``totals`` is a record of sums over
    all contacts so far, if they are kept: the energy ``dissipated``, and ``transport``, the sum of
    Δx times the y-momentum that the outer sphere has gained. If spheres stick, ``binding(a, b)``
    gives the energies that it takes to part them, for two arrays of particles.
    """

    source: str
    swept: bool = False
    totals: Any = None
    binding: Callable[[Particles, Particles], Array] | None = None


def contacts_of(sim: rebound.Simulation, integrator: str) -> Contacts | None:
    if sim.collision == "none":
        return None
    swept = sim.collision in ("line", "linetree") or integrator in ("mercurius", "trace")
    return Contacts(f"sim.collision = '{sim.collision}'", swept)

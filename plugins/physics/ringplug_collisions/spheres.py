"""What hard and soft spheres have in common: their spin, Bridges' law, and their sums."""

from abc import abstractmethod
from dataclasses import replace
from math import cos, sin
from typing import Any, NamedTuple

import ringplug
from ringplug import (
    LENGTH,
    TIME,
    Array,
    Call,
    Contacts,
    Context,
    Measurement,
    Particles,
    Sim,
    Team,
    blocks_in,
    in_parallel,
    jit,
)

#: I / mR² of a uniform sphere.
MOMENT_OF_INERTIA = 0.4
SPIN = ringplug.Field(
    "spin",
    components=3,
    combine="mean",
    dimension=TIME**-1,
    help="inertial angular velocity",
    vector=True,
)
_BLOCK = 4096  # spheres
_BRIDGES_COEFFICIENT, _BRIDGES_EXPONENT = 0.32, -0.234


class Restitution(NamedTuple):
    """ε_n = min(coefficient (v / speed)^exponent, 1)"""

    coefficient: float
    speed: float = 1.0
    exponent: float = 0.0


class Recent(ringplug.Record):
    """Sums over the contacts since the last record. Overlaps are in radii of the smaller sphere."""

    contacts: float
    overlap: float
    peak: float
    lifted: float


def recent_overlaps(context: Context) -> dict[str, Measurement]:
    """Return what the overlaps were since the last record, and begin to count anew."""
    recent, since = (
        context.record("recent", Recent),
        "since the last record, in radii of the smaller",
    )
    mean, peak = recent.overlap / max(recent.contacts, 1), recent.peak
    context.state("recent")[0] = 0
    return {
        "recent_overlap": Measurement(mean, f"mean overlap {since}"),
        "peak_overlap": Measurement(peak, f"greatest overlap {since}"),
    }


class Spheres(ringplug.Operator, ringplug.Diagnostic):
    """A plugin that makes spheres bounce. It states their totals in `ringplug.Contacts`."""

    only_fields = True

    headline = ("recent_overlap",)

    @abstractmethod
    def totals(self, context: Context) -> Any:
        """Return a record of sums over all contacts so far, given this plugin's own context.

        It has the energy ``dissipated``, and ``transport``: the sum of Δx times the y-momentum
        that the outer sphere has gained.
        """

    def operate(self, context: Context) -> Call | None:
        return (
            Call(turn_spins, context.field("spin"), context.team) if context.space.omega else None
        )

    @ringplug.states(Contacts)
    def _contacts_made(self, context: Context) -> Contacts:
        found = context.contacts or Contacts(self.title)
        return replace(found, source=self.title, totals=self.totals(context))


def bridges_speed_parameter() -> Any:
    return ringplug.parameter(
        None,
        help="the 1 cm/s of Bridges' law, if sim.units is not set",
        dimension=LENGTH / TIME,
        gt=0,
    )


def bridges_law(context: Context, one_cm_per_s: float | None) -> Restitution:
    if one_cm_per_s is None:
        import astropy.units as u

        if context.sim.units["length"] is None:
            raise ringplug.SetupError(
                f"{context.plugin.title}: Bridges' law is in cm/s. Set sim.units, or give "
                "bridges_speed, which is 1 cm/s in your units."
            )
        one_cm_per_s = float(context.convert("bridges_speed", 1 * u.cm / u.s, LENGTH / TIME))
    return Restitution(_BRIDGES_COEFFICIENT, one_cm_per_s, _BRIDGES_EXPONENT)


@jit
def restitution_at(law: Restitution, speed: float) -> float:
    if law.exponent == 0:
        return law.coefficient
    return min(law.coefficient * (speed / law.speed) ** law.exponent, 1.0) if speed > 0 else 1.0


@jit
def turn_spins(particles: Particles, sim: Sim, spin: Array, team: Team) -> None:
    """Turn the spins' components, as they stay fixed in space while the axes turn."""
    angle, blocks = sim.OMEGA * sim.dt_last_done, blocks_in(len(particles), _BLOCK)
    in_parallel(team, _turn_block, blocks, spin[: len(particles)], cos(angle), sin(angle))


@jit
def _turn_block(block: int, _: int, spin: Array, c: float, s: float) -> None:
    own = spin[block * _BLOCK : (block + 1) * _BLOCK]
    for i in range(len(own)):
        own[i, 0], own[i, 1] = c * own[i, 0] + s * own[i, 1], c * own[i, 1] - s * own[i, 0]

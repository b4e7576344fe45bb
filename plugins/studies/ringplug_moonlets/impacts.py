"""First impacts on the moonlet, and captures by it (Section 3.3)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import TIME, Call, Context, Measurement, Particles, Record, Sim, jit, parameter
from ringplug.vectors import dot, position_of, scaled, subtract, velocity_of
from ringplug_moonlets.encounters import CAPTURED, HIT, MISSED, energy
from ringplug_spaces import YASUI_2014, require_moonlet


class Counts(Record):
    """Impacts and captures so far, and as they were at the last record."""

    impacts: float
    captures: float
    since: float
    impacts_then: float
    captures_then: float


class Impacts(ringplug.Operator, ringplug.Diagnostic):
    """Counts the particles that hit the moonlet itself, and those of them that it captures.

    Each counts once. It is captured when it is in their mutual Hill sphere with E < 0:

        E = v²/2 − 3x²/2 + z²/2 − 3/r + 9/2,  in mutual Hill radii and 1/Ω

    That neglects the gravity of any aggregate. The rates are means since the
    record before. The field `encounter` is 1 after an impact, and 2 after capture.
    """

    remove_captured: bool = parameter(False, help="whether to keep the moonlet bare, for Fig. 3.2")

    headline = ("impact_rate",)
    exclusive = True
    needs = ("turning frame",)
    references = (YASUI_2014,)

    def declare_fields(self) -> list[ringplug.Field]:
        return [ringplug.Field("encounter", MISSED, help="1 after an impact, 2 after capture")]

    def check(self, context: Context) -> None:
        require_moonlet(context)

    def operate(self, context: Context) -> Call:
        encounter = context.field("encounter")
        removal = (np.zeros_like(encounter), context.fields.table)
        return Call(count_impacts, encounter, _counts(context), self.remove_captured, *removal)

    def measure(self, context: Context) -> dict[str, Measurement]:
        counts = _counts(context)
        duration = (context.sim.t - counts.since) or np.nan
        impacts, captures = counts.impacts, counts.captures
        measured = {
            "first_impacts": Measurement(int(impacts), "particles that have hit the moonlet"),
            "captures": Measurement(int(captures), "particles that it has captured"),
            "impact_rate": Measurement(
                (impacts - counts.impacts_then) / duration, "of first impacts", TIME**-1
            ),
            "capture_rate": Measurement(
                (captures - counts.captures_then) / duration, "of captures", TIME**-1
            ),
        }
        counts.since, counts.impacts_then, counts.captures_then = context.sim.t, impacts, captures
        return measured


def _counts(context: Context) -> Counts:
    return context.record("counts", Counts, since=context.sim.t)


@jit
def count_impacts(
    particles: Particles,
    sim: Sim,
    encounter: NDArray[np.int64],
    counts: Counts,
    remove: bool,
    captured: NDArray[np.int64],
    table: Any,
) -> None:
    moonlet, count = particles[0], 0
    for i in range(1, len(particles)):
        p = particles[i]
        apart = subtract(position_of(p), position_of(moonlet))
        if encounter[i] == MISSED and dot(apart, apart) < (moonlet.r + p.r) ** 2:
            encounter[i] = HIT
            counts.impacts += 1
        elif encounter[i] == HIT:
            per_hill = (3 * sim.OMEGA**2 / (sim.G * (moonlet.m + p.m))) ** (1 / 3)
            place = scaled(per_hill, apart)
            velocity = scaled(per_hill / sim.OMEGA, subtract(velocity_of(p), velocity_of(moonlet)))
            if dot(place, place) < 1 and energy(place, velocity) < 0:
                encounter[i], captured[count] = CAPTURED, i
                count += 1
    counts.captures += count
    if remove:
        ringplug.remove_particles(sim, table, captured[:count])

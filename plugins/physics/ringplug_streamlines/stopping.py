"""The rule by which Hahn et al. end a ringlet's run (Section 4.5)."""

from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import TIME, Array, Call, Context, Measurement, Particles, Sim, parameter
from ringplug_streamlines.geometry import Geometry
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.streamlines import shared_geometry, streamlines_of

SETTLED = "enough dynamical times"
_STRIDE = 32  # steps between looks


class Rule(NamedTuple):
    times: float
    q: float
    at_least: float


class DynamicalTimes(ringplug.Monitor, ringplug.Diagnostic):
    """Ends the run after so many dynamical times, which is how long q takes to first exceed 0.6.

    Here q is that of the streamlines' spacing, which goes as 1 − q cos φ, averaged over the ring.
    Times count from attaching. dynamical_time is NaN in the records until it is known.
    """

    count: float = parameter(10.0, help="of dynamical times", ge=1)
    q: float = parameter(0.6, help="that defines one", gt=0, lt=1)
    at_least: float = parameter(0.0, help="shortest length of the run", dimension=TIME, ge=0)

    headline = ()
    exclusive = True
    needs_particles = False
    references = (HAHN_2025,)

    def check(self, context: Context) -> None:
        streamlines_of(context)

    def monitor(self, context: Context) -> Call:
        rule = Rule(self.count, self.q, self.at_least)
        return Call(count_dynamical_times, shared_geometry(context), rule, *_times(context))

    def measure(self, context: Context) -> dict[str, Measurement]:
        return {"dynamical_time": Measurement(_times(context)[1][0], "until q was high", TIME)}


def _times(context: Context) -> tuple[Array, Array]:
    return context.state("start", context.sim.t), context.state("dynamical time", np.nan)


@ringplug.jit
def count_dynamical_times(
    particles: Particles, sim: Sim, geometry: Geometry, rule: Rule, start: Array, dynamical: Array
) -> None:
    elapsed = abs(sim.t - start[0])
    if not np.isnan(dynamical[0]):
        if elapsed >= max(rule.times * dynamical[0], rule.at_least):
            raise ringplug.Stop(SETTLED)
    elif sim.steps_done % _STRIDE == 0 and _mean_q(geometry) > rule.q:
        dynamical[0] = elapsed


@ringplug.jit
def _mean_q(geometry: Geometry) -> float:
    faces, total = len(geometry.counts) - 1, 0.0
    for line in range(faces):
        narrowest, widest = np.inf, 0.0
        for i in range(geometry.counts[line]):
            gap = geometry.outside.r[line, i] - geometry.padded.r[line, i + 1]
            narrowest, widest = min(narrowest, gap), max(widest, gap)
        total += (widest - narrowest) / (widest + narrowest)
    return total / faces

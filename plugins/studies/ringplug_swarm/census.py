"""Counting a swarm."""

from typing import Any

import numpy as np

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Array,
    Context,
    Measurement,
    parameter,
)
from ringplug_integrators import EMBRYO
from ringplug_orbits import elements_of, planes_of

#: The bins of Fig. 2 of Beaugé et al. The last bin of e holds all above it too.
A_BINS = 40
E_STEP, E_BINS = 0.005, 17


class SwarmCensus(ringplug.Diagnostic):
    """Records a swarm's numbers, masses and orbits, as in Figs. 2 to 9 of Beaugé et al.

    Histograms have 40 bins of a, centred on multiples of a_step, and 17 bins of e, 0.005 wide.
    A body beyond the last bin of a is in none, but counts in swarm_mass.
    With ``listed``, every record also adds each body's id, mass, a and e to the axis "member".
    """

    unit_mass: float = parameter(help="m₀; a body over 10 m₀ is an embryo", dimension=MASS, gt=0)
    a_step: float = parameter(help="width of a bin of the semimajor axis", dimension=LENGTH, gt=0)
    first: int = parameter(2, help="the swarm is the particles from this id on", ge=1)
    body: int | str = ringplug.body_parameter()
    listed: bool = parameter(False, help="whether to record each body too")

    headline = ("largest_mass", "rms_e", "bodies")
    exclusive = True
    spaces = ("open",)
    needs = ("central body",)

    def measure(self, context: Context) -> dict[str, Measurement]:
        members, centre = context.fields["id"] >= self.first, context.body_index()
        members[centre] = False
        elements = elements_of(context.particles, context.sim.G, centre)
        m, a, e = context.particles.m[members], elements.a[members], elements.e[members]
        inclination = planes_of(
            context.body(context.require_central_body().pole).view(context.particles), centre
        )[0][members]
        mass_by_a = np.histogram(a, self.a_step * (np.arange(A_BINS + 1) - 0.5), weights=m)[0]
        count_by_e = np.bincount(
            np.rint(np.minimum(e / E_STEP, E_BINS - 1)).astype(int), minlength=E_BINS
        )
        counts = {
            "bodies": Measurement(len(m), "bodies in the swarm"),
            "embryos": Measurement(
                (m > EMBRYO * self.unit_mass * (1 + 1e-9)).sum(), "bodies over 10 m₀"
            ),
            "swarm_mass": Measurement(m.sum(), "mass of the swarm", MASS),
            "mass_by_a": Measurement(mass_by_a, "mass in each bin of a", MASS, ("a_bin",)),
            "count_by_e": Measurement(count_by_e, "bodies in each bin of e", dims=("e_bin",)),
        }
        if self.listed:
            counts |= _listed(context.sim.t, context.fields["id"][members], m, a, e)
        if not len(m):
            m = a = e = inclination = np.array([np.nan])
        largest = np.argmax(m)
        return counts | {
            "mean_mass": Measurement(m.mean(), "mean mass", MASS),
            "mass_dispersion": Measurement(m.std(), "standard deviation of the masses", MASS),
            "mean_e": Measurement(e.mean(), "mean eccentricity"),
            "rms_e": Measurement(np.sqrt(np.mean(e**2)), "rms eccentricity"),
            "rms_inclination": Measurement(np.sqrt(np.mean(inclination**2)), "rms inclination"),
            "largest_mass": Measurement(m[largest], "mass of the largest body", MASS),
            "largest_a": Measurement(a[largest], "its semimajor axis", LENGTH),
            "largest_e": Measurement(e[largest], "its eccentricity"),
        }


def _listed(time: float, ids: Any, m: Array, a: Array, e: Array) -> dict[str, Measurement]:
    """As a log, since a table by time and id would be nearly empty once most have merged."""
    log: dict[str, Any] = {"dims": ("member",), "events": True}
    return {
        "member_time": Measurement(np.full(len(m), time), "time of the record", TIME, **log),
        "member_id": Measurement(ids, "id of the body", **log),
        "member_mass": Measurement(m, "its mass", MASS, **log),
        "member_a": Measurement(a, "its semimajor axis", LENGTH, **log),
        "member_e": Measurement(e, "its eccentricity", **log),
    }

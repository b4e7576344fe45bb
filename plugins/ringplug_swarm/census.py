"""Counting a swarm, and removing those that leave it."""

import numpy as np

import ringplug
from ringplug import LENGTH, MASS, Body, Call, Context, Measurement, Particles, Sim, parameter
from ringplug.vectors import dot, plus, position_of
from ringplug_orbits import elements_of
from ringplug_swarm.far_field import EMBRYO

#: The bins of Fig. 2 of Beaugé et al. The last bin of e holds all above it too.
A_BINS = 40
E_STEP, E_BINS = 0.005, 17


class RemoveDistant(ringplug.Operator, ringplug.Diagnostic):
    """Removes particles beyond a distance from one, and records the mass that they took."""

    distance: float = parameter(help="from the central body", dimension=LENGTH, gt=0)
    body: int | str | None = ringplug.body_parameter(default=None)

    exclusive = True

    def operate(self, context: Context) -> Call:
        return Call(remove_distant, self.distance, context.body(), context.state("ejected"))

    def measure(self, context: Context) -> dict[str, Measurement]:
        return {
            "mass_ejected": Measurement(context.state("ejected")[0], "mass removed so far", MASS)
        }


@ringplug.jit
def remove_distant(
    particles: Particles, sim: Sim, distance: float, body: Body, ejected: np.ndarray
) -> None:
    centre = position_of(particles[ringplug.index_of(particles, body)])
    for i in range(len(particles) - 1, -1, -1):
        p = particles[i]
        apart = plus(position_of(p), -1.0, centre)
        if dot(apart, apart) > distance**2:
            ejected[0] += p.m
            ringplug.remove_particle(sim, i)


class SwarmCensus(ringplug.Diagnostic):
    """Records a swarm's numbers, masses and orbits, as in Figs. 2 to 9 of Beaugé et al.

    Histograms have 40 bins of a, centred on multiples of a_step, and 17 bins of e, 0.005 wide.
    """

    unit_mass: float = parameter(help="m₀; a body over 10 m₀ is an embryo", dimension=MASS, gt=0)
    a_step: float = parameter(help="width of a bin of the semimajor axis", dimension=LENGTH, gt=0)
    first: int = parameter(2, help="the swarm is the particles from this id on", ge=1)
    body: int | str = ringplug.body_parameter()

    exclusive = True

    def check(self, context: Context) -> None:
        context.require_central_body()

    def measure(self, context: Context) -> dict[str, Measurement]:
        members, centre = context.fields["id"] >= self.first, context.body_index()
        members[centre] = False
        elements = elements_of(context.particles, context.sim.G, centre)
        m, a, e = context.particles.m[members], elements.a[members], elements.e[members]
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
        if not len(m):
            m = a = e = np.array([np.nan])
        largest = np.argmax(m)
        return counts | {
            "mean_mass": Measurement(m.mean(), "mean mass", MASS),
            "mass_dispersion": Measurement(m.std(), "standard deviation of the masses", MASS),
            "mean_e": Measurement(e.mean(), "mean eccentricity"),
            "largest_mass": Measurement(m[largest], "mass of the largest body", MASS),
            "largest_a": Measurement(a[largest], "its semimajor axis", LENGTH),
            "largest_e": Measurement(e[largest], "its eccentricity"),
        }

"""What a chain of collision rules costs, and a step of a disc that makes a moon."""

from collections.abc import Iterator

import numpy as np
import rebound

import ringplug
from benchmarks.measure import Figure, best_seconds, growth, step_seconds
from ringplug.plugins import HardSpheres, Merge
from ringplug.scenarios import MoonDisc

_PAIRS = 5000


@ringplug.jit
def meet_again(particles: ringplug.Particles, sim: ringplug.Sim, contacts: np.ndarray) -> None:
    for k in range(len(contacts)):
        particles[2 * k].vx, particles[2 * k + 1].vx = 1.0, -1.0
    ringplug.resolve_contacts(sim, contacts)


class SamePairs(ringplug.CollisionSearch):
    """It hands the same pairs to the rules in every step, so that they take nearly all the time."""

    def search(self, context: ringplug.Context) -> ringplug.Call:
        contacts = ringplug.new_contacts(_PAIRS)
        contacts.i, contacts.j = np.arange(2 * _PAIRS).reshape(-1, 2).T
        return ringplug.Call(meet_again, contacts)


def impacts(*rules: ringplug.Plugin) -> rebound.Simulation:
    sim, k = rebound.Simulation(), np.arange(2 * _PAIRS)
    ringplug.add_particles(
        sim, {"x": 1.999 * (k % 2), "y": 9.0 * (k // 2), "m": 1 + 0 * k, "r": 1 + 0 * k}
    )
    sim.integrator, sim.gravity, sim.dt = "none", "none", 1e-3
    return ringplug.attach(sim, SamePairs(), *rules).sim


def disc(n: int) -> ringplug.Model:
    model = MoonDisc(n=n).build()
    model.sim.steps(20)
    return model


def figures() -> Iterator[Figure]:
    sticking, bouncing = Merge(slower_than=1e-9), HardSpheres()
    sims = impacts(sticking, bouncing), impacts(sticking), impacts(bouncing)
    chain, *alone = best_seconds(*(lambda sim=sim: sim.steps(50) for sim in sims))
    detail = "{:.0f} ns against {:.0f} and {:.0f}".format(
        *(1e9 / 50 / _PAIRS * np.r_[chain, alone])
    )
    yield Figure(
        "an impact under two rules / under each alone", chain / sum(alone), 1, detail=detail
    )

    model = disc(30_000)
    model.sim.steps(400)
    tree = model.copy()
    tree.detach()
    tree.sim.gravity, tree.sim.opening_angle2, tree.sim.root_size = "tree", 0.3, 200
    ours, stock = step_seconds((model.sim, 10), (tree.sim, 1))
    detail = f"{ours * 1e3:.3g} ms with {model.sim.N:,} left, against {stock * 1e3:.3g}"
    yield Figure(
        "REBOUND's tree alone / a disc with gravity and impacts", stock / ours, detail=detail
    )
    yield from growth("a disc", disc, 30_000, 300_000)

"""Each mode of each integrator against each role: the problem, the plugins and what is claimed."""

import math
from functools import cache

import numpy as np
import rebound

import ringplug
from ringplug.plugins import Merge
from ringplug.testing import Mode, integrator_modes
from tests.support import state

MODES = [*integrator_modes(crossed=True), Mode("whfast512", {"concatenate_steps": 1})]
END, STEP, RATE = 2.0, 1 / 8, 0.02
ROUND_OFF = 2e-10  # and BS's tolerance
ADAPTIVE = ("ias15", "bs")


def planets():
    """In a plane and nearly on circles, so that every integrator can take them."""
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-3, a=1, e=0.05, f=0.3)
    sim.add(m=2e-3, a=2.2, e=0.03, f=2)
    sim.move_to_com()
    sim.dt = STEP
    return sim


def crossing():
    """Two planets that touch at t = 0.72, on their way through each other."""
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=2e-7, r=0.03, a=1)
    sim.add(m=1e-7, r=0.03, a=1.04, e=0.3, omega=2.6, f=-2.4)
    sim.move_to_com()
    sim.dt = STEP / 8
    return sim


def shared_phase(context):
    return np.zeros(1)


def find_phase(particles, sim, phase):
    phase[0] = math.cos(3 * sim.t)


def shake(particles, sim, phase):
    """It varies with time and place, and has a net force."""
    particles.ax[:] += RATE * phase[0] * (1 + particles.y)
    particles.ay[:] -= RATE * particles.y


class Shake(ringplug.Preparation, ringplug.Force):
    velocity_dependent = False

    def prepare(self, context):
        return ringplug.Call(find_phase, context.shared(shared_phase))

    def force(self, context):
        return ringplug.Call(shake, context.shared(shared_phase))


@ringplug.force
def drag(particles, t):
    particles.ax[1:] -= RATE * particles.vx[1:]
    particles.ay[1:] -= RATE * particles.vy[1:]


def damp(particles, sim):
    particles.vx[1:] *= math.exp(-RATE * sim.dt_last_done)
    particles.vy[1:] *= math.exp(-RATE * sim.dt_last_done)


class Damping(ringplug.Operator):
    def operate(self, context):
        return ringplug.Call(damp)


def note(particles, sim, seen):
    if abs(sim.t - END / 2) < 1e-9:
        seen[:] = np.column_stack([particles[name] for name in ("x", "y", "z", "vx", "vy", "vz")])


class Witness(ringplug.Monitor):
    def monitor(self, context):
        return ringplug.Call(note, context.state("seen", np.zeros((3, 6))))


def try_all_pairs(particles, sim, contacts):
    a, b = particles[-2:]
    if len(particles) == 3 and math.hypot(a.x - b.x, a.y - b.y) < a.r + b.r:
        contacts[0].i, contacts[0].j = 1, 2
        ringplug.resolve_contacts(sim, contacts)


class LastPair(ringplug.CollisionSearch):
    def search(self, context):
        return ringplug.Call(try_all_pairs, ringplug.new_contacts(1))


def attached(sim, mode, refinement, *plugins):
    integrators = mode.apply(sim)
    if mode.integrator == "bs":
        sim.integrator.eps_abs = sim.integrator.eps_rel = 1e-12
    sim.dt /= refinement
    return ringplug.attach(sim, *integrators, *plugins)


def short_steps(mode, sim):
    """Records hold an adaptive integrator to the step, for what acts only between steps."""
    return sim.dt if mode.integrator in ADAPTIVE else None


def with_force(plugin):
    def trial(mode, refinement):
        model = attached(planets(), mode, refinement, plugin)
        model.run(END, record=(), progress=False)
        return state(model.sim)

    return trial


def with_operator(mode, refinement):
    model = attached(planets(), mode, refinement, Damping())
    model.run(END, short_steps(mode, model.sim), record=(), progress=False)
    return state(model.sim)


def with_monitor(mode, refinement):
    model = attached(planets(), mode, refinement, Witness())
    model.run(END, short_steps(mode, model.sim), record=(), progress=False)
    return model.context(Witness).state("seen")


def with_records(mode, refinement):
    data = attached(planets(), mode, 2 * refinement).run(END, every=0.3 + 1 / 512, progress=False)
    return np.column_stack([data[name][-2] for name in ("x", "y", "z", "vx", "vy", "vz")])


def with_rule(*search):
    def trial(mode, refinement):
        sim = crossing()
        sim.collision = "none" if search or mode.integrator == "Hybrid" else "direct"
        model = attached(sim, mode, refinement, *search, Merge())
        model.run(END, short_steps(mode, sim), record=(), progress=False)
        return state(sim)

    return trial


def stock(until, force=None):
    """IAS15 and REBOUND's own callback, with no ringplug."""
    sim = planets()

    def add(pointer):
        for index, p in enumerate(pointer.contents.particles):
            force(index, p, pointer.contents.t)

    if force:
        sim.additional_forces, sim.force_is_velocity_dependent = add, 1
    sim.integrate(until)
    return state(sim)


def stock_shake(index, p, t):
    p.ax += RATE * math.cos(3 * t) * (1 + p.y)
    p.ay -= RATE * p.y


def stock_drag(index, p, t):
    p.ax -= RATE * p.vx * bool(index)
    p.ay -= RATE * p.vy * bool(index)


def stock_merger():
    sim = crossing()
    sim.collision, sim.collision_resolve = "direct", "merge"
    for t in np.linspace(0, END, 2001):
        sim.integrate(t)
    assert sim.N == 2
    return state(sim)


# Each role's trial, and its independent answer.
ROLES = {
    "force": (with_force(Shake()), cache(lambda: stock(END, stock_shake))),
    "drag": (with_force(drag), cache(lambda: stock(END, stock_drag))),
    "operator": (with_operator, cache(lambda: stock(END, stock_drag))),
    "rule": (with_rule(), cache(stock_merger)),
    "search": (with_rule(LastPair()), cache(stock_merger)),
    "monitor": (with_monitor, cache(lambda: stock(END / 2))),
    "records": (with_records, cache(lambda: stock(6 * (0.3 + 1 / 512)))),
}
EXACT, REFUSED, MERGES, APPROXIMATE = "exact", "refused", "merges", "to order e"


def order_of(mode):
    """That of the scheme for a perturbation that is not small, or 4 if it is higher."""
    name, options = mode
    if name == "Euler":
        return 1
    if name in ("leapfrog", "janus"):
        return min(options.get("order", 6 if name == "janus" else 2), 4)
    high = options.get("phi0") in ("lf4", "lf6", "lf8", "lf8_6_4", "plf7_6_4")
    return (
        4
        if high
        or (
            name == "saba"
            and options.get("type", "_4").endswith("_4")
            and not options.get("type", "").startswith("c")
        )
        else 2
    )


def claim(mode, role):
    """An order of convergence, or a word."""
    name = mode.integrator
    if (name, role) in {("whfast512", "force"), ("whfast512", "drag"), ("Hybrid", "search")}:
        return REFUSED
    if mode == Mode("Epicyclic", {}):
        return APPROXIMATE
    if role in ("rule", "search"):
        return MERGES
    if role == "operator":
        return 1
    if name in ADAPTIVE:
        return EXACT
    return 1 if role == "drag" else order_of(mode)

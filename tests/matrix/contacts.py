"""Each search against each rule: one oblique impact in all but free flight."""

import math

import numpy as np
import rebound

import ringplug
from ringplug.plugins import (
    BeaugeAarseth,
    CellSearch,
    CustomOutcome,
    HardSpheres,
    Hybrid,
    LeinhardtStewart,
    Merge,
)
from ringplug_fragmentation import Result

# In SI. The bodies' gravity changes their speed by 1e-6.
MASSES, RADII, SPEED, MISS, START = (3e13, 1e13), (3e4, 2e4), 1000.0, 3e4, 2.4137e5
TOUCH = (START - math.sqrt(sum(RADII) ** 2 - MISS**2)) / SPEED
NORMAL = np.array([-math.sqrt(1 - (MISS / sum(RADII)) ** 2), MISS / sum(RADII), 0])
END, RESTITUTION = 600.0, 0.6
SHORT, LONG = 0.05, 150.0  # steps; the long one passes over the whole contact

# Each search's integrator, sim.collision, plugins and step.
SEARCHES = {
    "direct": ("leapfrog", "direct", (), SHORT),
    "tree": ("leapfrog", "tree", (), SHORT),
    "line": ("leapfrog", "line", (), LONG),
    "linetree": ("leapfrog", "linetree", (), LONG),
    "`CellSearch`": ("leapfrog", "none", (CellSearch(),), SHORT),
    "`CellSearch`, swept": ("leapfrog", "none", (CellSearch(swept=True),), LONG),
    "`Hybrid`": ("ias15", "none", (Hybrid(),), LONG),
    "MERCURIUS, direct": ("mercurius", "direct", (), SHORT),
    "MERCURIUS, line": ("mercurius", "line", (), SHORT),
    "TRACE, direct": ("trace", "direct", (), SHORT),
    "TRACE, line": ("trace", "line", (), SHORT),
    "TRACE, tree": ("trace", "tree", (), SHORT),
}
REFUSED = ("MERCURIUS, line", "TRACE, tree")


def chip(impact, masses):
    masses[:3] = impact.target_mass, 0.9 * impact.projectile_mass, 0.1 * impact.projectile_mass
    return Result.ERODE, RESTITUTION


RULES = {
    "`HardSpheres`": HardSpheres(RESTITUTION),
    "`Merge`": Merge(),
    "`BeaugeAarseth`": BeaugeAarseth(min_fragment_mass=1e12),
    "`LeinhardtStewart`": LeinhardtStewart(min_fragment_mass=4e12),
    "`CustomOutcome`": CustomOutcome(chip),
    "no rule": None,
}


def impact(search, rule):
    integrator, collision, plugins, dt = SEARCHES[search]
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    sim.root_size, sim.rand_seed = 4e9, 1
    sim.add(m=1e18)
    sim.add(m=MASSES[0], r=RADII[0], x=1e9)
    sim.add(m=MASSES[1], r=RADII[1], x=1e9 - START, y=MISS, vx=SPEED)
    sim.integrator, sim.collision, sim.dt = integrator, collision, dt
    return ringplug.attach(sim, *plugins, *filter(None, [RULES[rule]]))


def claim(search, rule):
    if RULES[rule] is None:  # REBOUND's own searches then act as if we were not there
        if search == "`CellSearch`, swept":
            return "halts after that step"
        return "halts at contact" if SEARCHES[search][2] else "as in REBOUND"
    if search in REFUSED:
        return "refused"
    return "at contact" if SEARCHES[search][3] == LONG else "within a step"

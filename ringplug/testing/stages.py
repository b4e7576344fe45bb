"""A contact between planets, for a collision rule or a search to act on."""

import numpy as np
import rebound

from ringplug.bridge.kernel_api import KEEP_BOTH
from ringplug.bridge.layout import Contact, Particles, Sim
from ringplug.kernels.compiled import Array, Call
from ringplug.model.context import Context
from ringplug.model.roles import CollisionRule


class CountContacts(CollisionRule):
    """Counts the contacts that a search finds, and leaves the spheres as they are."""

    heeds = ("coefficient_of_restitution", "minimum_collision_velocity")

    def collide(self, context: Context) -> Call:
        return Call(_count, context.state("count"))


def _count(particles: Particles, sim: Sim, contact: Contact, count: Array) -> int:
    count[0] += 1
    return KEEP_BOTH


def stage_a_contact(sim: rebound.Simulation) -> None:
    """Add a body that runs into the first planet within a few steps, well off centre."""
    planet = sim.particles[1]
    planet.r = 0.1
    other = rebound.Particle(m=planet.m / 2, r=planet.r)
    other.xyz = np.add(planet.xyz, 0.205 * np.array([0.6, 0.0, 0.8]))
    other.vxyz = np.add(planet.vxyz, [0.0, 0.05, -0.2])
    sim.add(other)

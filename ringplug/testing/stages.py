"""Simulations that make a plugin act: a contact between planets, and a cluster in each space."""

import numpy as np
import rebound

from ringplug.bridge.kernel_api import KEEP_BOTH
from ringplug.bridge.layout import Contact, Particles, Sim
from ringplug.catalogue.registry import installed
from ringplug.kernels.compiled import Array, Call
from ringplug.model.context import Context
from ringplug.model.roles import CollisionRule, Plugin
from ringplug.model.space import Kind, Space

#: The spaces with images, in which no particle is a central body.
BOXES: tuple[Kind, ...] = ("box", "sheet", "eccentric box", "open cell")

_SIDE, _Q = 24.0, 0.25
# x, y, z, vx and the mass of spheres of radius 1/2. The second and third touch and close. None
# is near the planes x = 0 and y = 0, which a shift by half the box takes to its walls.
_CLUSTER = np.array(
    [
        (-1.1, 1.2, 0.3, 0.0, 2.0),
        (-0.3990, -0.2985, 0.0, 0.01, 3.0),
        (0.3990, 0.2985, 0.0, -0.01, 1.0),
        (1.4, -1.0, -0.2, 0.002, 1.5),
        (-1.6, -1.5, 0.1, -0.003, 2.5),
        (1.2, 1.7, 0.4, 0.001, 1.2),
        (2.9, 0.6, -0.1, 0.0, 1.8),
    ]
)
_MASS = 1e-3  # the unit of those, so that their gravity is gentle


class CountContacts(CollisionRule):
    """Counts the contacts that a search finds, and leaves the spheres as they are."""

    heeds = ("coefficient_of_restitution", "minimum_collision_velocity")

    def collide(self, context: Context) -> Call:
        return Call(_count, context.state("count"))


def _count(particles: Particles, sim: Sim, contact: Contact, count: Array) -> int:
    count[0] += 1
    return KEEP_BOTH


def stage_a_contact(sim: rebound.Simulation) -> None:
    """Add a body that overlaps the first planet a little and closes on it, off centre."""
    planet = sim.particles[1]
    planet.r = 0.05
    place = np.add(planet.xyz, 0.099 * np.array([0.6, 0.0, 0.8]))
    velocity = np.add(planet.vxyz, [-0.1, 0.02, -0.2])
    other = rebound.Particle(m=planet.m / 2, r=planet.r)
    other.xyz, other.vxyz = place, velocity
    sim.add(other)


def cluster_in(
    kind: Kind, dt: float, *, swapped: bool = False, shifted: bool = False
) -> tuple[rebound.Simulation, list[Plugin]]:
    """Return a few spheres of like masses in a space, and its boundary if that is a plugin.

    ``swapped`` exchanges the first and the last. ``shifted`` moves them all by half the box, with
    the flow, so that the walls run between them. Neither changes the physics.
    """
    sim, boundary = rebound.Simulation(), []
    sim.integrator, sim.gravity, sim.dt, sim.rand_seed = "sei", "none", dt, 1
    sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = _SIDE, "shear", 1, 1
    width, shear = _SIDE, -1.5 * 0.1
    if kind == "box":
        sim.integrator, sim.boundary, sim.N_ghost_z, shear = "leapfrog", "periodic", 1, 0.0
    else:
        sim.OMEGA = 0.1
    if kind == "eccentric box":
        sim.boundary, boundary = "none", [installed().plugins["EccentricBox"].kind(_Q)]
        width, shear = _SIDE * (1 - _Q), (shear + 2 * _Q * sim.OMEGA) / (1 - _Q)
    if kind == "open cell":
        sim.N_ghost_y = 0
        boundary = [installed().plugins["OpenCell"].kind(1e-9, 0.5, _MASS, 0.1)]
    rows = _CLUSTER[[-1, *range(1, len(_CLUSTER) - 1), 0]] if swapped else _CLUSTER
    for x, y, z, vx, mass in rows:
        if shifted:
            x -= np.sign(x) * width / 2
            y -= np.sign(y) * _SIDE / 2 * (kind != "open cell")
        sim.add(m=_MASS * mass, r=0.5, x=x, y=y, z=z, vx=vx, vy=shear * x)
    return sim, boundary


def within_the_box(changes: Array, space: Space, t: float) -> Array:
    """Return changes of state without the jumps of those that have gone through a wall."""
    cos, sin = np.cos(space.frequency * t), np.sin(space.frequency * t)
    place = 1 - space.q * cos, space.shear * t + space.sway * sin, 0
    velocity = space.q * space.frequency * sin, space.shear + space.sway * space.frequency * cos, 0
    next_image = _SIDE * np.array([*place, *velocity, 0, 0])
    changes = changes - np.rint(changes[:, :1] / next_image[0]) * next_image
    changes[:, 1:3] -= _SIDE * np.rint(changes[:, 1:3] / _SIDE)
    return changes

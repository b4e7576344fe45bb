"""Bound clumps of spheres, with their masses, axes and spins."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Context, Measurement, Model, parameter
from ringplug_clumps.groups import Touching, groups_of, relative_motion, touching_now
from ringplug_collisions import MOMENT_OF_INERTIA


class Clump(NamedTuple):
    """One clump, whose ``axes`` and ``spin`` are as `Clumps` says.

    ``members`` are indices into sim.particles, which removals shift; records go by the field id.
    """

    members: NDArray[np.int64]
    mass: float
    position: Array
    velocity: Array
    axes: Array
    spin: Array


class Clumps(ringplug.Diagnostic):
    """Finds the bound clumps of hard or soft spheres, and records the heaviest.

    A clump is a group of spheres that are linked by touch. A link counts if its spheres close or
    part more slowly than the escape speed of the masses in the group that pull, or if cohesion
    holds them. So a grain that only bounces off is no member, nor is one in orbit about a clump.
    With neither gravity nor cohesion there are no clumps.

    The axes are the semi-axes of the uniform ellipsoid with the same moments of inertia. The spin
    is that of a rigid body with the same angular momentum, in the inertial frame. A clump that
    spans over half of a periodic box has NaN for all but its mass and members. Places in the
    records that no clump fills have NaN, and a mass of 0. ringplug_clumps.clumps_of gives them all.
    """

    gap: float = parameter(
        0.2, help="up to which two spheres touch, in radii of the smaller", ge=0, le=2
    )
    fewest: int = parameter(3, help="spheres in a clump", ge=2)
    kept: int = parameter(20, help="clumps in each record", ge=1, le=10_000)
    gravity: bool | None = parameter(None, help="whether it binds them; by default if any acts")

    headline = ("clump_mass", "clumps")
    exclusive = True

    def measure(self, context: Context) -> dict[str, Measurement]:
        groups = self.groups(context)
        clumps = [clump_of(context, each) for each in groups[: self.kept]]

        def column(name: str, *shape: int) -> Array:
            values = np.full((self.kept, *shape), np.nan if shape else 0.0)
            values[: len(clumps)] = np.reshape(
                [getattr(each, name) for each in clumps], (-1, *shape)
            )
            return values

        masses, along = context.particles.m, ("clump", "axis")
        return {
            "clumps": Measurement(len(groups), "number of clumps"),
            "mass_in_clumps": Measurement(
                float(sum(masses[each].sum() for each in groups)), "of all of them", MASS
            ),
            "clump_mass": Measurement(column("mass"), "from the heaviest down", MASS, ("clump",)),
            "clump_position": Measurement(column("position", 3), "centre of mass", LENGTH, along),
            "clump_axes": Measurement(
                column("axes", 3), "semi-axes, from the longest down", LENGTH, ("clump", "rank")
            ),
            "clump_spin": Measurement(column("spin", 3), "angular velocity", TIME**-1, along),
        }

    def groups(self, context: Context) -> list[NDArray[np.int64]]:
        """Return the members of each clump, from the heaviest down."""
        particles, count = context.particles, len(context.particles)
        if not count:
            return []
        touching = touching_now(context, self.gap, particles.r > 0)
        bound = self._held_by_gravity(context, touching) | _held_by_cohesion(context, touching)
        labels = groups_of(touching.pairs[bound], count)
        masses, sizes = np.bincount(labels, particles.m), np.bincount(labels)
        order, ends = np.argsort(labels, kind="stable"), np.cumsum(sizes)
        ranked = np.argsort(-masses, kind="stable")
        return [order[ends[k] - sizes[k] : ends[k]] for k in ranked[sizes[ranked] >= self.fewest]]

    def _held_by_gravity(self, context: Context, touching: Touching) -> NDArray[np.bool_]:
        particles, masses = context.particles, context.particles.m.copy()
        if gravity := context.gravity:
            masses[gravity.pulling :] = 0
        if self.gravity is False or not (gravity or self.gravity or _may_be_gravity(context)):
            masses[:] = 0
        labels = groups_of(touching.pairs, len(particles))
        pulling, cubes = np.bincount(labels, masses), np.bincount(labels, particles.r**3)
        own = labels[touching.pairs[:, 0]]
        return touching.speeds**2 * np.cbrt(cubes[own]) < 2 * context.sim.G * pulling[own]


def _may_be_gravity(context: Context) -> bool:
    """Tell whether a force that declares nothing acts, and warn that it is taken for gravity."""
    forces = context.find_all(ringplug.Force)
    unknown = [each.title for each in forces if not (each.spaces or each.needs)]
    unknown += ["sim.additional_forces"] * context.user_forces
    if unknown and not context.kept.get("warned"):
        context.kept["warned"] = True
        warnings.warn(
            f"Clumps knows of no gravity, and takes {' and '.join(unknown)} for it. Give it "
            "gravity=True or False.",
            stacklevel=2,
        )
    return bool(unknown)


def _held_by_cohesion(context: Context, touching: Touching) -> NDArray[np.bool_]:
    if not ((contacts := context.contacts) and contacts.binding):
        return np.zeros(len(touching.pairs), dtype=bool)
    a, b = (context.particles[each] for each in touching.pairs.T)
    kinetic = a.m * b.m / (a.m + b.m) * touching.speeds**2 / 2
    return np.asarray((touching.depths > 0) & (kinetic < contacts.binding(a, b)))


def clumps_of(model: Model) -> list[Clump]:
    """Return all the clumps that the model's `Clumps` finds now, from the heaviest down."""
    context = model.context(Clumps)
    return [clump_of(context, each) for each in context.plugin.groups(context)]


def clump_of(context: Context, members: NDArray[np.int64]) -> Clump:
    """Return the mass, place, shape and spin of any particles, given by their indices."""
    first, own = context.particles[members[0]], context.particles[members]
    motion = relative_motion(context, np.c_[np.full_like(members, members[0]), members])
    centre = np.average(motion, axis=1, weights=own.m)
    places, velocities = motion - centre[:, None]
    if _spans_the_box(context, places):
        return Clump(members, own.m.sum(), *np.full((4, 3), np.nan))
    velocities += np.cross([0, 0, context.space.omega], places)
    grains = MOMENT_OF_INERTIA * own.m * own.r**2
    moments = (own.m * places.T) @ places + grains.sum() / 2 * np.eye(3)
    momentum = own.m @ np.cross(places, velocities)
    if "spin" in context.fields:
        momentum += grains @ context.fields["spin"][members]
    return Clump(
        members,
        own.m.sum(),
        centre[0] + [first.x, first.y, first.z],
        centre[1] + [first.vx, first.vy, first.vz],
        np.sqrt(5 * np.linalg.eigvalsh(moments)[::-1] / own.m.sum()),
        np.linalg.solve(np.trace(moments) * np.eye(3) - moments, momentum),
    )


def _spans_the_box(context: Context, places: Array) -> bool:
    box = context.space
    wide = np.ptp(places, axis=0) > np.array([box.width * (1 - box.q), box.length, box.height]) / 2
    return bool((wide & [box.periodic_x, box.periodic_y, box.periodic_z]).any())

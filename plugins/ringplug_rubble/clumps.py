"""Bound clumps of spheres, with their masses, axes and spins."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Context, Measurement, Model, parameter
from ringplug_collisions import MOMENT_OF_INERTIA
from ringplug_neighbours import geometry_of
from ringplug_rubble.groups import groups_of, relative_motion, touching_now


class Clump(NamedTuple):
    """``members`` are indices into sim.particles, which removals shift; records go by the field id.

    ``axes`` and ``spin`` are as `Clumps` says.
    """

    members: NDArray[np.int64]
    mass: float
    position: Array
    velocity: Array
    axes: Array
    spin: Array


class Clumps(ringplug.Diagnostic):
    """Finds the bound clumps of hard or soft spheres, and records the heaviest.

    A clump is a group of spheres that are linked by touch. A link does not count if its spheres
    close or part faster than the escape speed of the group, so a grain that only bounces off is no
    member. Grains in orbit about a clump are none either.

    The axes are the semi-axes of the uniform ellipsoid with the same moments of inertia. The spin
    is that of a rigid body with the same angular momentum, in the inertial frame. A clump that
    spans over half of a periodic box has NaN for all but its mass and members. Places in the
    records that no clump fills have NaN, and a mass of 0. ringplug_rubble.clumps_of gives them all.
    """

    gap: float = parameter(
        0.2, help="up to which two spheres touch, in radii of the smaller", ge=0, le=2
    )
    fewest: int = parameter(3, help="spheres in a clump", ge=2)
    kept: int = parameter(20, help="clumps in each record", ge=1, le=10_000)

    exclusive = True

    def measure(self, context: Context) -> dict[str, Measurement]:
        groups = self.groups(context)
        clumps = [describe(context, each) for each in groups[: self.kept]]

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
        """The members of each clump, from the heaviest down."""
        particles, count = context.particles, len(context.particles)
        if not count:
            return []
        pairs, _, speeds = touching_now(context, self.gap, particles.r > 0)
        labels = groups_of(pairs, count)
        masses, cubes = (np.bincount(labels, each) for each in (particles.m, particles.r**3))
        own = labels[pairs[:, 0]]
        labels = groups_of(
            pairs[speeds**2 * np.cbrt(cubes[own]) < 2 * context.sim.G * masses[own]], count
        )
        masses, sizes = np.bincount(labels, particles.m), np.bincount(labels)
        order, ends = np.argsort(labels, kind="stable"), np.cumsum(sizes)
        ranked = np.argsort(-masses, kind="stable")
        return [order[ends[k] - sizes[k] : ends[k]] for k in ranked[sizes[ranked] >= self.fewest]]


def clumps_of(model: Model) -> list[Clump]:
    """All the clumps that the model's `Clumps` finds now, from the heaviest down."""
    context = model.context(Clumps)
    return [describe(context, each) for each in context.plugin.groups(context)]


def describe(context: Context, members: NDArray[np.int64]) -> Clump:
    first, own = context.particles[members[0]], context.particles[members]
    motion = relative_motion(context, np.c_[np.full_like(members, members[0]), members])
    centre = np.average(motion, axis=1, weights=own.m)
    places, velocities = motion - centre[:, None]
    if _spans_the_box(context, places):
        return Clump(members, own.m.sum(), *np.full((4, 3), np.nan))
    if context.integrator == "sei":
        velocities += np.cross([0, 0, context.sim.OMEGA], places)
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
    box = geometry_of(context)
    wide = np.ptp(places, axis=0) > np.array([box.width * (1 - box.q), box.length, box.height]) / 2
    return bool((wide & [box.periodic_x, box.periodic_y, box.periodic_z]).any())

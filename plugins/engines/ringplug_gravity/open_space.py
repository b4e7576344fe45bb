"""Self-gravity in open space: the heaviest bodies directly, and all the others through a tree."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import (
    Array,
    Call,
    Context,
    Particles,
    SetupError,
    Sim,
    blocks_in,
    in_parallel,
    jit,
    parameter,
)
from ringplug.vectors import add, plus, position_of, row_of, set_row, subtract
from ringplug_gravity.pairs import pull_across
from ringplug_gravity.role import SelfGravity
from ringplug_gravity.stride import held, stride_parameter
from ringplug_gravity.tree import set_body
from ringplug_gravity.walk import Walker, new_walker, tree_pulls
from ringplug_spaces import Images

_BLOCK = 1024  # particles
# A body is heavy if it has this share of the mass that is left without the heavier ones.
_HEAVY_SHARE, _MOST_HEAVY = 0.05, 32
# The values of sim.gravity_ignore: what an integrator has in its drift, of the first body's pairs.
_NO_PAIR, _FIRST_PAIR, _EVERY_PAIR = range(3)
_NO_IMAGES = Images((0.0, 0.0, 0.0), 0.0, 0.0)


class Work(NamedTuple):
    walker: Walker
    masses: Array  # in the tree
    pulls: Array
    pulls_of_test_particles: Array
    heavy: NDArray[np.int64]
    reactions: Array  # on each heavy body, from each block
    block_masses: Array  # the sum and the greatest of each block's active masses in the tree


class TreeGravity(SelfGravity):
    """Self-gravity in open space, in N log N, with or without a dominant body (Barnes & Hut 1986).

        a_i = Σ G m_j (r_j − r_i) / (|r_j − r_i|² + b²)^(3/2),  with b = sim.softening

    A clump whose size over its distance is below the opening angle pulls as one body. A planet,
    a star or any other that holds over 5% of the remaining mass is summed exactly. As in REBOUND's
    direct sum, only the first sim.N_active pull, unless sim.testparticle_type is 1. It takes the
    place of REBOUND's gravity, so it needs sim.gravity = "none".
    """

    opening_angle2: float = parameter(
        0.3, help="square of the opening angle; 0 sums all pairs", ge=0, le=1
    )
    stride: int = stride_parameter()

    exclusive = True
    velocity_dependent = False
    spares_absorbed = True
    conserves = ("mass",)
    spaces = ("open", "Hill's frame")
    integrators = ("leapfrog", "sei", "janus", "whfast", "saba", "WisdomHolman")
    references = (
        ringplug.Reference(
            "Barnes, J. & Hut, P.",
            1986,
            "A hierarchical O(N log N) force-calculation algorithm",
            "Nature 324, 446",
        ),
    )

    def check(self, context: Context) -> None:
        super().check(context)
        scheme = context.sim.integrator
        if (context.integrator == "whfast" and scheme.kernel in ("MODIFIEDKICK", "LAZY")) or (
            context.integrator == "saba" and scheme.type.startswith(("CM", "CL"))
        ):
            raise SetupError(
                "With a modified or lazy kick, REBOUND turns its own gravity on again, so "
                "TreeGravity would count twice. Use the default kernel or type."
            )

    def force(self, context: Context) -> Call:
        room = len(context.field("id"))
        work = Work(
            new_walker(context, self.opening_angle2),
            np.zeros(room),
            np.zeros((room, 3)),
            np.zeros((room if context.sim.testparticle_type else 0, 3)),
            np.zeros(_MOST_HEAVY, dtype=np.int64),
            np.zeros((room // _BLOCK + 1, _MOST_HEAVY, 3)),
            np.zeros((room // _BLOCK + 1, 2)),
        )
        return held(context, self.stride, Call(tree_gravity, work, context.absorbed("first body")))


@jit
def tree_gravity(particles: Particles, sim: Sim, work: Work, first_absorbed: bool) -> None:
    count, active, walker = len(particles), ringplug.active_count(sim), work.walker
    ignored = _EVERY_PAIR if first_absorbed else sim.gravity_ignore
    heavy, blocks = _choose_heavy(particles, active, ignored, work), blocks_in(count, _BLOCK)
    for of_test_particles in range(1 + (sim.testparticle_type and active < count)):
        in_parallel(walker.team, _set_bodies, blocks, particles, work, active, of_test_particles)
        wanted, pulls = (
            (active, work.pulls_of_test_particles) if of_test_particles else (count, work.pulls)
        )
        tree_pulls(walker, count, wanted, _NO_IMAGES, sim.softening, pulls)
    for i in range(active if sim.testparticle_type and active < count else 0):
        set_row(work.pulls, i, add(row_of(work.pulls, i), row_of(work.pulls_of_test_particles, i)))
    for i in heavy:  # they feel the others exactly
        set_row(work.pulls, i, (0.0, 0.0, 0.0))
    in_parallel(walker.team, _accelerate, blocks, particles, sim, work, heavy, ignored)
    for k in range(len(heavy)):
        p = particles[heavy[k]]
        for block in range(blocks):
            p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), sim.G, row_of(work.reactions[block], k))


@jit
def _choose_heavy(particles: Particles, active: int, ignored: int, work: Work) -> NDArray[np.int64]:
    """Return the bodies to sum exactly, and take their masses out of the tree.

    Those with a pair that the integrator has in its drift are among them.
    """
    masses, count = work.masses, min(active, 0 if ignored == _NO_PAIR else 2)
    blocks = work.block_masses[: blocks_in(len(particles), _BLOCK)]
    in_parallel(work.walker.team, _copy_masses, len(blocks), particles, work, count, active)
    for i in range(count):
        work.heavy[i] = i
    while True:
        before, least = count, _HEAVY_SHARE * blocks[:, 0].sum()
        for block in range(len(blocks)):
            if blocks[block, 1] > least:
                for i in _members(block, active):
                    if masses[i] > least and count < _MOST_HEAVY:
                        work.heavy[count], masses[i], count = i, 0.0, count + 1
                _sum_masses(block, work, active)
        if count == before:
            return work.heavy[:count]


@jit
def _members(block: int, count: int) -> range:
    return range(block * _BLOCK, min((block + 1) * _BLOCK, count))


@jit
def _copy_masses(
    block: int, _: int, particles: Particles, work: Work, heavy: int, active: int
) -> None:
    for i in _members(block, len(particles)):
        if particles[i].m < 0:
            raise ValueError("a mass is negative")
        work.masses[i] = particles[i].m if i >= heavy else 0.0
    _sum_masses(block, work, active)


@jit
def _sum_masses(block: int, work: Work, active: int) -> None:
    total = greatest = 0.0
    for i in _members(block, active):
        total, greatest = total + work.masses[i], max(greatest, work.masses[i])
    work.block_masses[block, 0], work.block_masses[block, 1] = total, greatest


@jit
def _set_bodies(
    block: int, _: int, particles: Particles, work: Work, active: int, of_test_particles: int
) -> None:
    check = 0.0
    for i in _members(block, len(particles)):
        mass = work.masses[i] if (i >= active) == of_test_particles else 0.0
        set_body(work.walker.tree, i, position_of(particles[i]), mass)
        check += 0.0 * particles[i].x + 0.0 * particles[i].y + 0.0 * particles[i].z
    if check != 0:
        raise FloatingPointError("a particle's place is not finite")


@jit
def _accelerate(
    block: int,
    _: int,
    particles: Particles,
    sim: Sim,
    work: Work,
    heavy: NDArray[np.int64],
    ignored: int,
) -> None:
    members = _members(block, len(particles))
    felt = len(particles) if sim.testparticle_type else ringplug.active_count(sim)
    for k in range(len(heavy)):
        j, reaction = heavy[k], (0.0, 0.0, 0.0)
        place, mass = position_of(particles[j]), particles[j].m
        for i in members:
            if i == j or (min(i, j) == 0 and (ignored == _EVERY_PAIR or ignored == max(i, j))):
                continue
            pull = pull_across(subtract(place, position_of(particles[i])), sim.softening**2)
            if mass:
                set_row(work.pulls, i, plus(row_of(work.pulls, i), mass, pull))
            if i < felt and work.masses[i]:
                reaction = plus(reaction, -work.masses[i], pull)
        set_row(work.reactions[block], k, reaction)
    for i in members:
        p = particles[i]
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), sim.G, row_of(work.pulls, i))

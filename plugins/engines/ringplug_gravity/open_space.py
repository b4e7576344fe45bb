"""Self-gravity in open space: the heaviest bodies directly, and all the others through a tree.

Test particles have a tree of their own, so that they change no bit of the pull on the others.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import (
    Array,
    Call,
    Context,
    Particles,
    Record,
    SetupError,
    Sim,
    blocks_in,
    fetch_soon,
    in_parallel,
    jit,
    parameter,
)
from ringplug.vectors import Vector, norm, plus, position_of, row_of, scaled, set_row, subtract
from ringplug_gravity.changeover import Changeover, far_share
from ringplug_gravity.pairs import pull_across
from ringplug_gravity.role import SelfGravity
from ringplug_gravity.stride import held, stride_parameter
from ringplug_gravity.tree import INDEX, MASS, Tree, enter_body, grow, new_tree
from ringplug_gravity.walk import Walker, new_walker, walk
from ringplug_spaces import Images

_BLOCK = 1024  # particles
# A body is heavy if it has this share of the mass that is left without the heavier ones.
_HEAVY_SHARE, _MOST_HEAVY = 0.05, 32
# The values of sim.gravity_ignore: what an integrator has in its drift, of the first body's pairs.
_NO_PAIR, _FIRST_PAIR, _EVERY_PAIR = range(3)
_HEAVY = -1.0  # in place of its mass in a tree
_LOOK_AHEAD = 16
_NO_IMAGES = Images((0.0, 0.0, 0.0), 0.0, 0.0)


class Block(Record):
    """The bodies that pull through the tree, among a block of particles."""

    mass: float
    greatest: float
    count: int
    heavy: int
    first: int  # of their rows in that tree
    first_test: int  # of the rows of the block's test particles, in theirs


class Active(NamedTuple):
    end: int
    also_massless: bool


class Work(NamedTuple):
    walker: Walker
    tests: Tree
    masses: Array  # in the trees
    pulls: Array
    heavy: NDArray[np.int64]
    reactions: Array  # on each heavy body, from each block of a tree
    blocks: Any
    groups: NDArray[np.int64]  # how many each tree has
    needed: NDArray[np.int64]  # test particles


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
    spares_absorbed = spares_close = True
    conserves = ("mass",)
    spaces = ("open", "Hill's frame")
    integrators = ("leapfrog", "sei", "janus", "whfast", "saba", "WisdomHolman", "Hybrid")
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
        room, changeover = len(context.field("id")), context.ask(Changeover)
        needed = context.kept.setdefault("room for test particles", np.zeros(1, dtype=np.int64))
        walker = new_walker(context, self.opening_angle2)
        reaches = changeover.reaches if changeover else None
        if reaches is not None:
            walker = walker._replace(tree=walker.tree._replace(reaches=reaches))
        work = Work(
            walker,
            new_tree(context, int(needed[0]), walker.tree.reaches),
            np.zeros(room),
            np.zeros((room, 3)),
            np.zeros(_MOST_HEAVY, dtype=np.int64),
            np.zeros((room // _BLOCK + 1, _MOST_HEAVY, 3)),
            Block.zeros(room // _BLOCK + 1),
            np.zeros(2, dtype=np.int64),
            needed,
        )
        call = Call(tree_gravity, work, context.absorbed("first body"), reaches)
        return held(context, self.stride, call)


@jit
def tree_gravity(
    particles: Particles, sim: Sim, work: Work, first_absorbed: bool, reaches: Array | None
) -> None:
    walker, team = work.walker, work.walker.team
    # If test particles are felt, so they are by a body without mass that comes before N_active.
    active = Active(ringplug.active_count(sim), sim.testparticle_type != 0)
    ignored = _EVERY_PAIR if first_absorbed else sim.gravity_ignore
    heavy = _choose_heavy(particles, active, ignored, work)
    counts, trees = _share_rows(len(particles), work), (walker.tree, work.tests)
    in_parallel(team, _enter_block, blocks_in(len(particles), _BLOCK), particles, work, active)
    groups = work.groups
    for k in range(2):
        groups[k] = len(grow(trees[k], counts[k])) if counts[k] and counts[0] else 0
    for pulled, pulling in ((0, 0), (1, 0), (0, 1)):
        if groups[pulling] and (sim.testparticle_type or not pulling):
            given = trees[pulled], trees[pulling], len(particles), _NO_IMAGES, sim.softening
            in_parallel(team, walk, groups[pulled], walker, *given, work.pulls, reaches)
    for k in range(2):
        bodies, felt = trees[k].bodies[: counts[k]], k == 0 or sim.testparticle_type != 0
        blocks, rest = blocks_in(len(bodies), _BLOCK), (work, heavy, ignored, reaches)
        in_parallel(team, _accelerate, blocks, particles, sim, bodies, *rest)
        for each in range(len(heavy) if felt else 0):
            for block in range(blocks):
                _push(particles[heavy[each]], sim.G, row_of(work.reactions[block], each))
    for i in heavy:
        for j in heavy:
            if i != j and particles[j].m:
                pull = _exact_pull(
                    particles, sim, position_of(particles[i]), i, j, ignored, reaches
                )
                _push(particles[i], sim.G * particles[j].m, pull)


@jit
def _push(p: Any, factor: float, pull: Vector) -> None:
    p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), factor, pull)


@jit
def _choose_heavy(
    particles: Particles, active: Active, ignored: int, work: Work
) -> NDArray[np.int64]:
    """Return the bodies to sum exactly, and take their masses out of the tree.

    Those with a pair that the integrator has in its drift are among them.
    """
    masses = work.masses
    count = min(active.end, 0 if ignored == _NO_PAIR else 2 if ignored == _FIRST_PAIR else 1)
    blocks = work.blocks[: blocks_in(len(particles), _BLOCK)]
    in_parallel(work.walker.team, _copy_masses, len(blocks), particles, work, count, active)
    for i in range(count):
        work.heavy[i] = i
    while True:
        before, least = count, 0.0
        for each in blocks:
            least += _HEAVY_SHARE * each.mass
        for block in range(len(blocks)):
            if blocks[block].greatest > least:
                for i in _members(block, active.end):
                    if masses[i] > least and count < _MOST_HEAVY:
                        work.heavy[count], masses[i], count = i, _HEAVY, count + 1
                _sum_masses(block, work, active)
        if count == before:
            return work.heavy[:count]


@jit
def _members(block: int, count: int) -> range:
    return range(block * _BLOCK, min((block + 1) * _BLOCK, count))


@jit
def _copy_masses(
    block: int, _: int, particles: Particles, work: Work, heavy: int, active: Active
) -> None:
    for i in _members(block, len(particles)):
        if particles[i].m < 0:
            raise ValueError("a mass is negative")
        work.masses[i] = particles[i].m if i >= heavy else _HEAVY
    _sum_masses(block, work, active)


@jit
def _sum_masses(block: int, work: Work, active: Active) -> None:
    total, greatest, count, heavy = 0.0, 0.0, 0, 0
    for i in _members(block, active.end):
        mass = work.masses[i]
        total, greatest = total + max(mass, 0.0), max(greatest, mass)
        count, heavy = count + _pulls(mass, active), heavy + (mass < 0)
    own = work.blocks[block]
    own.mass, own.greatest, own.count, own.heavy = total, greatest, count, heavy


@jit
def _pulls(mass: float, active: Active) -> bool:
    return mass >= 0 if active.also_massless else mass > 0


@jit
def _share_rows(particles: int, work: Work) -> tuple[int, int]:
    """Tell each block where its rows begin, and return how many each of the trees has."""
    pulling = tests = 0
    for block in range(blocks_in(particles, _BLOCK)):
        own = work.blocks[block]
        own.first, own.first_test = pulling, tests
        pulling, tests = (
            pulling + own.count,
            tests + len(_members(block, particles)) - own.count - own.heavy,
        )
    if tests > len(work.tests.bodies):
        work.needed[0] = tests + tests // 4
        raise ringplug.Rebuild
    return pulling, tests


@jit
def _enter_block(block: int, _: int, particles: Particles, work: Work, active: Active) -> None:
    row, test_row, check = work.blocks[block].first, work.blocks[block].first_test, 0.0
    for i in _members(block, len(particles)):
        place, mass = position_of(particles[i]), work.masses[i]
        if i < active.end and _pulls(mass, active):
            enter_body(work.walker.tree, row, i, place, mass)
            row += 1
        elif mass != _HEAVY:
            enter_body(work.tests, test_row, i, place, mass)
            test_row += 1
        set_row(work.pulls, i, (0.0, 0.0, 0.0))
        check += 0.0 * place[0] + 0.0 * place[1] + 0.0 * place[2]
    if check != 0:
        raise FloatingPointError("a particle's place is not finite")


@jit
def _exact_pull(
    particles: Particles,
    sim: Sim,
    place: Vector,
    i: int,
    j: int,
    ignored: int,
    reaches: Array | None,
) -> Vector:
    """Return the pull of a unit GM at particle j, on particle i at that place."""
    if min(i, j) == 0 and (ignored == _EVERY_PAIR or ignored == max(i, j)):
        return 0.0, 0.0, 0.0
    apart = subtract(position_of(particles[j]), place)
    if reaches is None:
        return pull_across(apart, sim.softening**2)
    share = far_share(norm(apart) / max(reaches[i], reaches[j]))
    return scaled(share, pull_across(apart, 0.0)) if share > 0 else (0.0, 0.0, 0.0)


@jit
def _accelerate(
    block: int,
    _: int,
    particles: Particles,
    sim: Sim,
    bodies: Array,
    work: Work,
    heavy: NDArray[np.int64],
    ignored: int,
    reaches: Array | None,
) -> None:
    """Add the heavy bodies' pull to that of the trees, for a block of one tree's bodies."""
    own = bodies[block * _BLOCK : (block + 1) * _BLOCK]
    for each in range(len(heavy)):
        j, reaction = heavy[each], (0.0, 0.0, 0.0)
        for k in range(0 if j == 0 and ignored == _EVERY_PAIR else len(own)):
            i = int(own[k, INDEX])
            pull = _exact_pull(particles, sim, row_of(own, k), i, j, ignored, reaches)
            if particles[j].m:
                set_row(work.pulls, i, plus(row_of(work.pulls, i), particles[j].m, pull))
            if own[k, MASS]:
                reaction = plus(reaction, -own[k, MASS], pull)
        set_row(work.reactions[block], each, reaction)
    for k in range(len(own)):
        fetch_soon(particles, int(own[min(k + _LOOK_AHEAD, len(own) - 1), INDEX]))
        _push(particles[int(own[k, INDEX])], sim.G, row_of(work.pulls, int(own[k, INDEX])))

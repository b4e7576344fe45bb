"""Contacts in batches, laid out so that the processor works on several at once."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Record, jit
from ringplug.vectors import Vector

LANES = 32  # contacts in a batch
#: In place of a squeeze: before a contact's first step, and for spheres that go through each other.
NEW, PASSING = -1.0, -2.0

#: The rows of a batch's further memory: the law's last stiffness and force, and then its own.
STIFFNESS, FORCE, OWN = range(3)

Numbers = Annotated[Array, (LANES,)]
Vectors = Annotated[Array, (3, LANES)]


class Memory(Record):
    """What each contact knows of its past. Forces and torques are per reduced mass."""

    key: Annotated[NDArray[np.int64], (LANES,), int]
    squeeze: Numbers  # the dashpot's impulse so far, over the damping
    damped: Numbers  # its last force
    slide: Vectors  # the stretch of the tangential spring
    rubbed: Vectors  # the last friction
    turn: Vectors  # the stretch of the springs for rolling and twisting
    braked: Vectors  # their last torque
    speed: Numbers  # under Bridges' law, the fastest approach so far
    damping: Numbers  # and the damping for it


class Pairs(Record):
    """Sphere b as seen from sphere a, with their motion since the last kick."""

    r_a: Numbers
    r_b: Numbers
    m_a: Numbers
    m_b: Numbers
    overlap: Numbers
    approach: Numbers
    elapsed: Numbers  # since the last kick, or the first touch
    radius: Numbers  # reduced
    mass: Numbers  # reduced
    counted: Numbers  # that mass, or 0 in the spare lanes of the last batch, which repeat a contact
    arm_a: Numbers  # a's share of the way between the centres
    spin_a: Numbers  # what a unit of torque adds to its spin in this step
    spin_b: Numbers
    damping: Numbers  # as a share of the critical
    acts: Numbers  # 0 for spheres that pass through each other, or that are only near
    reach: Numbers  # the gap at which the contact ends
    force: Numbers  # of the law, as are the next three
    energy: Numbers
    ahead: Numbers  # the overlap at the end of this step
    compression: Numbers  # there
    pull: Numbers  # of cohesion
    jump: Numbers  # what mends the kick where a force begins or ends with a jump
    relaxed: Numbers  # the share of their stretch that the springs keep as they stiffen
    stiffness: Numbers  # the normal force over the overlap
    dashpot: Numbers  # the normal force over the speed
    load: Numbers  # the force of the normal spring
    apart: Vectors
    velocity: Vectors
    rims: Vectors  # r_a ω_a + r_b ω_b
    rolling: Vectors  # ω_b − ω_a
    normal: Vectors
    slip: Vectors  # the relative velocity of the surfaces
    friction: Vectors
    turned: Vectors  # the angle through which the pair has turned


class Effects(Record):
    """What each contact does, and sums over the batch."""

    share_a: Numbers  # of the push
    depth: Numbers  # the overlap, in radii of the smaller sphere
    rate_to_the_tenth: Numbers  # of the fastest motion that a step must resolve; a root is slow
    push: Vectors  # the acceleration of b relative to a
    spin_a: Vectors  # the change in this step
    spin_b: Vectors
    stress: Annotated[Array, (3, 3)]
    pressed: float
    stretched: float
    work: float
    transport: float
    new: float
    touching: float
    depths: float


class Sums(Record):
    """The sums or the greatest of the `Effects`, over all contacts."""

    pressed: float
    stretched: float
    work: float
    transport: float
    new: float
    depths: float
    touching: float
    deepest: float
    rate_to_the_tenth: float
    stress: Annotated[Array, (3, 3)]


@jit
def lane(vectors: Array, k: int) -> Vector:
    return vectors[0, k], vectors[1, k], vectors[2, k]


@jit
def set_lane(vectors: Array, k: int, a: Vector) -> None:
    vectors[0, k], vectors[1, k], vectors[2, k] = a

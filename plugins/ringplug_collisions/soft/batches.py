"""Contacts in batches, laid out so that the processor works on several at once."""

from typing import Any

import numpy as np

from ringplug import jit
from ringplug.vectors import Vector

LANES = 32  # contacts in a batch


def _batch(numbers: str, vectors: str, *others: Any) -> np.dtype[Any]:
    return np.dtype(
        [(name, "f8", (LANES,)) for name in numbers.split()]
        + [(name, "f8", (3, LANES)) for name in vectors.split()]
        + list(others)
    )


#: What a contact knows of its past. Forces and torques are per reduced mass.
#:   speed, damping   under Bridges' law, the fastest approach so far, and the damping for it
#:   squeeze          the dashpot's impulse so far, over the damping; NEW before its first step,
#:                    and PASSING for spheres that go through each other
#:   slide, turn      the stretch of the tangential spring, and of those for rolling and twisting
#:   damped, rubbed, braked   the last force of the dashpot, and the last friction and torque
MEMORY = np.dtype(
    [
        ("key", "i8", (LANES,)),
        *_batch("squeeze damped", "slide rubbed turn braked").descr,
        *_batch("speed damping", "").descr,
    ]
)
NEW, PASSING = -1.0, -2.0

#: Sphere b as seen from sphere a, with their motion since the last kick.
#:   rims, rolling    r_a ω_a + r_b ω_b, and ω_b − ω_a
#:   slip, turned     the relative velocity of the surfaces, and the angle that the pair has turned
#:   elapsed          since the last kick, or the first touch
#:   radius, mass     reduced
#:   counted          that mass, or 0 in the spare lanes of the last batch, which repeat a contact
#:   spin_a, spin_b   what a unit of torque adds to each spin in this step
#:   damping          as a share of the critical
#:   stiffness, dashpot, load   of the normal spring: force over overlap and over speed, and force
PAIRS = _batch(
    "r_a r_b m_a m_b overlap approach elapsed radius mass counted arm_a spin_a spin_b "
    "damping stiffness dashpot load",
    "apart velocity rims rolling normal slip turned",
)

#: Over contacts. ``depth`` is an overlap in radii of the smaller sphere, and ``pace10`` the tenth
#: power of the fastest rate that a step must resolve.
SUMS = np.dtype(
    [
        *((name, "f8") for name in ("pressed", "stretched", "work", "transport", "new", "depths")),
        *((name, "f8") for name in ("contacts", "deepest", "pace10")),
        ("stress", "f8", (3, 3)),
    ]
)

#: What each contact does, and sums over the batch.
#:   push, share_a    the acceleration of b relative to a, and a's share of it
#:   spin_a, spin_b   the changes in this step
EFFECTS = _batch(
    "share_a depth pace10",
    "push spin_a spin_b",
    ("stress", "f8", (3, 3)),
    *((name, "f8") for name in ("pressed", "stretched", "work", "transport", "new")),
)


def new_batches(count: int, kind: np.dtype[Any]) -> Any:
    return np.zeros(count, kind).view(np.recarray)


@jit
def lane(vectors: Any, k: int) -> Vector:
    return vectors[0, k], vectors[1, k], vectors[2, k]


@jit
def set_lane(vectors: Any, k: int, a: Vector) -> None:
    vectors[0, k], vectors[1, k], vectors[2, k] = a

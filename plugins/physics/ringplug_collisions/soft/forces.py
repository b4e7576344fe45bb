"""How the spheres of a batch meet, and their friction. All forces are per reduced mass.

The loops take whole batches. A scalar remainder would round differently, and a contact's bits would
then depend on how many others there are.
"""

from collections.abc import Callable
from math import log, pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from ringplug import jit, simd
from ringplug.vectors import Vector, add, cross, dot, norm, plus, scaled, set_row, subtract
from ringplug_collisions.soft.batches import LANES, Effects, Memory, Pairs, lane, set_lane
from ringplug_collisions.soft.law import SLIP_INERTIA, Response
from ringplug_collisions.spheres import MOMENT_OF_INERTIA, Restitution
from ringplug_spaces import Folding, folded

#: A step times a contact's pace must stay below this, which is about ten steps for an impact.
LONGEST_STEP = 1 / 3
_NONE = (0.0, 0.0, 0.0)


class Law(NamedTuple):
    """A `ContactLaw`, with all that `SoftSpheres` adds to it."""

    press: Callable[..., Response]
    arguments: tuple[Any, ...]
    reach: Callable[..., float]
    reach_arguments: tuple[Any, ...]
    reaches: bool
    exponent: float
    elastic: bool
    steady: bool  # whether its stiffness is always the same
    massless: float  # the mass that spheres without one count as
    remembers: bool  # whether it needs the further memory
    shear: float  # the tangential stiffness, over the normal force per overlap
    restitution: Restitution
    friction: float
    rolling: float
    twisting: float
    cohesion: float
    shape: float
    rubs: bool  # whether anything acts on the spins
    brakes: bool  # against rolling or twisting


class Moment(NamedTuple):
    """The kick in the middle of a step, or else a look at the end of one, which has no step."""

    last_step: float
    step: float
    omega: float  # of the frame
    omega_z: float


class Spring(NamedTuple):
    """A spring with a dashpot beside it, and a slider behind them."""

    stiffness: float
    dashpot: float
    limit: float


@jit
def damping_for(eps_n: float) -> float:
    """Return the damping, as a share of the critical, that gives this restitution."""
    return -log(eps_n) / sqrt(pi**2 + log(eps_n) ** 2)


@jit
def damped_pace(damping: float) -> float:
    """Return the rate that a step must resolve, over ω. A strong dashpot raises it."""
    return max(1.0, 2.2 * damping)


@simd
def meet(
    law: Law, now: Moment, folding: Folding, gap: float, count: int, pairs: Pairs, effects: Effects
) -> int:
    """Find how the spheres meet, and return a bit for each pair that is over ``gap`` apart.

    The loops are short, so that the processor overlaps their turns.
    """
    # Rates are those of the middle of the drift that has just ended. Taken at its end, they would
    # make a pile that turns, or that feels a tide, slip a little in every step.
    elapsed, least = (now.last_step + now.step) / 2, -np.inf if law.reaches else 0.0
    for k in range(LANES):
        apart, slide = folded(folding, lane(pairs.apart, k))
        velocity = add(lane(pairs.velocity, k), slide)
        velocity = plus(velocity, -elapsed / 2, _hill(now, apart, velocity))
        per_reach, distance = 1 / (pairs.r_a[k] + pairs.r_b[k]), norm(apart)
        normal = scaled(1 / distance, apart)
        spin = plus((0.0, 0.0, -now.omega), per_reach, lane(pairs.rims, k))
        slip = subtract(velocity, cross(spin, plus(apart, -elapsed / 2, velocity)))
        turning = plus(scaled(1 / distance, cross(normal, velocity)), dot(spin, normal), normal)
        set_lane(pairs.apart, k, apart)
        set_lane(pairs.normal, k, normal)
        set_lane(pairs.slip, k, slip)
        set_lane(pairs.turned, k, scaled(elapsed, turning))
        overlap = pairs.r_a[k] + pairs.r_b[k] - distance
        pairs.overlap[k], pairs.acts[k] = max(overlap, least), 0.0 if overlap < -gap else 1.0
        pairs.approach[k], pairs.arm_a[k] = -dot(slip, normal), pairs.r_a[k] * per_reach
    parted = 0
    for k in range(LANES):
        r_a, r_b, m_a, m_b = pairs.r_a[k], pairs.r_b[k], pairs.m_a[k], pairs.m_b[k]
        overlap, approach, per_area = pairs.overlap[k], pairs.approach[k], 1 / (r_a * r_b)
        share_a, step = m_b / (m_a + m_b) if m_a + m_b > 0 else 0.5, now.step / MOMENT_OF_INERTIA
        pairs.radius[k], pairs.mass[k] = pairs.arm_a[k] * r_b, m_a * share_a
        pairs.counted[k] = m_a * share_a * pairs.acts[k] if k < count else 0.0
        pairs.spin_a[k] = step * share_a * (r_b * per_area) ** 2
        pairs.spin_b[k] = step * (1 - share_a) * (r_a * per_area) ** 2
        pairs.elapsed[k] = overlap / approach if 0 <= overlap < approach * elapsed else elapsed
        effects.share_a[k], effects.depth[k] = share_a, max(overlap, 0.0) * max(r_a, r_b) * per_area
        parted |= int((k < count) & (pairs.acts[k] == 0)) << k
    return parted


@simd
def rub(law: Law, now: Moment, pairs: Pairs, memory: Memory, effects: Effects) -> None:
    """Stretch the tangential springs, let them slide, and apply their friction."""
    for k in range(LANES):
        normal = lane(pairs.normal, k)
        slip = _across(normal, lane(pairs.slip, k))
        slide = _across(normal, _turn(lane(pairs.turned, k), lane(memory.slide, k)))
        set_lane(memory.slide, k, plus(scaled(pairs.relaxed[k], slide), pairs.elapsed[k], slip))
        set_lane(pairs.slip, k, slip)
    for k in range(LANES):
        spring = _tangential(law, pairs, k)
        slide, rubbed = _resist(spring, lane(memory.slide, k), lane(pairs.slip, k))
        set_lane(memory.slide, k, slide)
        set_lane(pairs.friction, k, rubbed)
    stretched = work = transport = 0.0
    for k in range(LANES):
        mass, spring, leaving = (
            pairs.counted[k],
            _tangential(law, pairs, k),
            is_leaving(now, pairs, k),
        )
        slip, slide, rubbed = lane(pairs.slip, k), lane(memory.slide, k), lane(pairs.friction, k)
        stretched += mass * spring.stiffness * dot(slide, slide) / 2
        impulse = plus(
            scaled(now.last_step / 2, lane(memory.rubbed, k)), working_time(now, leaving), rubbed
        )
        work += mass * dot(slip, impulse)
        transport += mass * pairs.apart[0, k] * rubbed[1]
        set_lane(memory.rubbed, k, _NONE if leaving else rubbed)
        set_lane(effects.push, k, add(lane(effects.push, k), rubbed))
        # Both arms reach to one point between the centres, which keeps the angular momentum.
        lever, arm_a = cross(rubbed, lane(pairs.apart, k)), pairs.arm_a[k]
        set_lane(effects.spin_a, k, scaled(pairs.spin_a[k] * arm_a, lever))
        set_lane(effects.spin_b, k, scaled(pairs.spin_b[k] * (1 - arm_a), lever))
    effects.stretched += stretched
    effects.work += work
    effects.transport += transport


@simd
def brake(law: Law, now: Moment, pairs: Pairs, memory: Memory, effects: Effects) -> None:
    """Add the torques against rolling and twisting, after Zhang et al. (2017)."""
    stretched = work = 0.0
    for k in range(LANES):
        normal, rate = lane(pairs.normal, k), lane(pairs.rolling, k)
        size, pressing = law.shape * pairs.radius[k], _normal(pairs, k)
        rolling = _at_arm(pressing, size**2, law.rolling * size)
        twisting = _at_arm(_tangential(law, pairs, k), 2 * size**2, law.twisting * size)
        turn = scaled(pairs.relaxed[k], _turn(lane(pairs.turned, k), lane(memory.turn, k)))
        turn = plus(turn, pairs.elapsed[k], rate)
        roll, roll_rate = _across(normal, turn), _across(normal, rate)
        twist, twist_rate = subtract(turn, roll), subtract(rate, roll_rate)
        roll, against_roll = _resist(rolling, roll, roll_rate)
        twist, against_twist = _resist(twisting, twist, twist_rate)
        braked = add(against_roll, against_twist)

        stored = rolling.stiffness * dot(roll, roll) + twisting.stiffness * dot(twist, twist)
        stretched += pairs.counted[k] * stored / 2
        impulse = plus(scaled(now.last_step / 2, lane(memory.braked, k)), now.step / 2, braked)
        work += pairs.counted[k] * dot(rate, impulse)
        set_lane(memory.turn, k, add(roll, twist))
        set_lane(memory.braked, k, braked)
        set_lane(effects.spin_a, k, plus(lane(effects.spin_a, k), -pairs.spin_a[k], braked))
        set_lane(effects.spin_b, k, plus(lane(effects.spin_b, k), pairs.spin_b[k], braked))
    effects.stretched += stretched
    effects.work += work


@jit
def sum_stress(count: int, pairs: Pairs, effects: Effects) -> None:
    for axis in range(3):
        stress = _NONE
        for k in range(count):
            stress = plus(stress, pairs.mass[k] * pairs.apart[axis, k], lane(effects.push, k))
        set_row(effects.stress, axis, stress)


@jit
def _hill(now: Moment, apart: Vector, velocity: Vector) -> Vector:
    """Return the relative acceleration that is in the drift of SEI."""
    outwards = now.omega * (3 * now.omega * apart[0] + 2 * velocity[1])
    return outwards, -2 * now.omega * velocity[0], -(now.omega_z**2) * apart[2]


@jit
def is_leaving(now: Moment, pairs: Pairs, k: int) -> bool:
    return bool(pairs.overlap[k] + pairs.reach[k] + pairs.approach[k] * now.step < 0)


@jit
def working_time(now: Moment, leaving: bool) -> float:
    """Return the time over which a kick does work now. A contact's last has no drift after it."""
    return now.step if leaving else now.step / 2


@jit
def _normal(pairs: Pairs, k: int) -> Spring:
    return Spring(pairs.stiffness[k], pairs.dashpot[k], pairs.load[k])


@jit
def _tangential(law: Law, pairs: Pairs, k: int) -> Spring:
    """Return the tangential spring, which is damped by the same share of the critical."""
    dashpot = sqrt(SLIP_INERTIA * law.shear) * pairs.dashpot[k]
    return Spring(law.shear * pairs.stiffness[k], dashpot, law.friction * pairs.load[k])


@jit
def _at_arm(spring: Spring, area: float, arm: float) -> Spring:
    return Spring(area * spring.stiffness, area * spring.dashpot, arm * spring.limit)


@jit
def _resist(spring: Spring, stretch: Vector, rate: Vector) -> tuple[Vector, Vector]:
    """Return the stretch that is left after any sliding, and the force."""
    force = plus(scaled(-spring.stiffness, stretch), -spring.dashpot, rate)
    size = norm(force)
    held = spring.limit / size if size > spring.limit else 1.0
    return scaled(held, stretch), scaled(held, force)


@jit
def _across(normal: Vector, a: Vector) -> Vector:
    return plus(a, -dot(a, normal), normal)


@jit
def _turn(angle: Vector, a: Vector) -> Vector:
    """Return a vector turned through a small angle, to second order."""
    return add(a, cross(angle, plus(a, 0.5, cross(angle, a))))

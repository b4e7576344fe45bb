"""The normal forces of a batch: those of the law, the dashpot and cohesion, per reduced mass."""

from math import sqrt
from typing import Any

from ringplug import Array, jit, simd
from ringplug.vectors import scaled
from ringplug_collisions.soft.batches import (
    FORCE,
    LANES,
    NEW,
    OWN,
    STIFFNESS,
    Effects,
    Memory,
    Pairs,
    lane,
    set_lane,
)
from ringplug_collisions.soft.forces import Law, Moment, damped_pace, is_leaving, working_time
from ringplug_collisions.soft.law import Touch


@jit
def no_reach(radius: float) -> float:
    return 0.0


@jit
def cohesive_force(law: Law, reduced_radius: Any) -> Any:
    """Return the pull between spheres that overlap: the cohesion times an area of 4L²."""
    return 4 * law.cohesion * (law.shape * reduced_radius) ** 2


@simd
def ask_law(
    law: Law, now: Moment, pairs: Pairs, further: Array, scratch: Array, effects: Effects
) -> None:
    """Have the law's answers for the spheres as they are, and as they will be after this step."""
    for k in range(LANES):
        overlap, radius, mass = pairs.overlap[k], pairs.radius[k], pairs.mass[k] or law.massless
        touch, per_mass = (
            Touch(overlap, pairs.approach[k], radius, mass, pairs.elapsed[k]),
            1 / mass,
        )
        response = law.press(touch, further[OWN:, k], *law.arguments)
        acts = pairs.acts[k] if (overlap > 0) | (response.force != 0) else 0.0
        pull = cohesive_force(law, radius) * per_mass if law.cohesion and overlap > 0 else 0.0
        pairs.acts[k], pairs.pull[k] = acts, pull
        pairs.force[k], pairs.energy[k] = response.force * per_mass, response.energy * per_mass
        pairs.load[k] = acts * response.load * per_mass
        pairs.stiffness[k] = response.stiffness * per_mass * (1 / law.exponent)
        pairs.reach[k] = law.reach(radius, *law.reach_arguments)
        pairs.ahead[k] = (
            0.0 if is_leaving(now, pairs, k) else overlap + touch.approach * now.step / 2
        )
        damping = (damped_pace(pairs.damping[k]) ** 2) ** 5
        effects.rate_to_the_tenth[k] = acts * response.rate_to_the_tenth * damping
    for row in range(OWN, len(further)):
        for k in range(LANES):
            scratch[row, k] = further[row, k]
    for k in range(LANES):
        ahead, mass = max(pairs.ahead[k], 0.0), pairs.mass[k] or law.massless
        touch = Touch(ahead, pairs.approach[k], pairs.radius[k], mass, now.step / 2)
        response = law.press(touch, scratch[OWN:, k], *law.arguments)
        pairs.ahead[k], pairs.compression[k] = ahead, response.compression * (1 / mass)


@jit
def mend_jumps(now: Moment, pairs: Pairs, memory: Memory, further: Array) -> None:
    """Give a pull that begins or ends with a jump just the time for which it acts.

    A whole kick would make or lose energy by the moment of the first touch, far beyond that of a
    slow impact. Under a steady pull a, leapfrog keeps v²/2 − aδ, and so do these kicks.
    """
    for k in range(LANES):
        pull, dt = pairs.pull[k] + max(-pairs.force[k], 0.0), now.step
        overlap, approach, extra_time = pairs.overlap[k], pairs.approach[k], 0.0
        if memory.squeeze[k] == NEW and 0 < overlap <= 1.01 * approach * now.last_step:
            inside = 2 * overlap / (approach + sqrt(approach**2 + 2 * pull * overlap))
            extra_time += inside - dt / 2
        way_out, speed = overlap + pairs.reach[k], -approach - pull * dt / 2
        if (speed - pull * dt / 2) * dt > way_out > 0:
            extra_time += 2 * way_out / (speed + sqrt(speed**2 - 2 * pull * way_out)) - dt / 2
        pairs.jump[k] = -pull * extra_time / dt if dt else 0.0
        if not pairs.acts[k]:
            further[:, k] = 0.0


@simd
def press(
    law: Law,
    now: Moment,
    count: int,
    pairs: Pairs,
    memory: Memory,
    further: Array,
    effects: Effects,
) -> None:
    """Add the dashpot and cohesion to the law's force, and keep the books."""
    pressed = stretched = work = transport = new = touching = depths = 0.0
    for k in range(LANES):
        acts, leaving = pairs.acts[k], is_leaving(now, pairs, k)
        mass, critical = acts * pairs.counted[k], sqrt(2 * (law.exponent + 1) * pairs.stiffness[k])
        squeeze, damped = _dashpot(law, now, pairs, memory, k, critical)
        own = pairs.force[k] + (0.0 if law.elastic else pairs.jump[k])
        force = pairs.force[k] + pairs.jump[k] + damped - pairs.pull[k]
        push = scaled(acts * force, lane(pairs.normal, k))

        # What an elastic law has stored is known exactly. Any other's losses come from its work.
        stored, impulse = mass * pairs.energy[k], now.last_step / 2 * memory.damped[k]
        impulse += working_time(now, leaving) * damped
        after_kick = pairs.approach[k] - force * now.step
        ends = pairs.overlap[k] + pairs.reach[k] + after_kick * now.step < 0
        if not law.elastic:
            impulse += now.last_step / 2 * further[FORCE, k] + now.step / 2 * own
            work -= mass * after_kick * now.step / 2 * own if ends else 0.0
            further[FORCE, k] = 0.0 if ends else acts * own
        pressed += (stored if law.elastic else 0.0) - mass * pairs.pull[k] * pairs.overlap[k]
        stretched += 0.0 if law.elastic else stored
        work -= mass * pairs.approach[k] * impulse
        transport += mass * pairs.apart[0, k] * push[1] + 0 * effects.depth[k]  # NaN for a point
        real = acts if k < count else 0.0
        new += real if memory.squeeze[k] == NEW else 0.0
        touching, depths = touching + real, depths + real * effects.depth[k]
        memory.squeeze[k], memory.damped[k] = squeeze if acts else NEW, 0.0 if leaving else damped
        pairs.dashpot[k] = pairs.damping[k] * critical
        set_lane(effects.push, k, push)
    effects.pressed, effects.stretched, effects.work = pressed, stretched, work
    effects.transport, effects.new, effects.touching, effects.depths = (
        transport,
        new,
        touching,
        depths,
    )


@simd
def relax(pairs: Pairs, further: Array) -> None:
    """Have springs that stiffen keep their force, as keeping their stretch would make energy."""
    for k in range(LANES):
        before, stiffness = further[STIFFNESS, k], pairs.stiffness[k]
        pairs.relaxed[k] = before / stiffness if 0 < before < stiffness else 1.0
        further[STIFFNESS, k] = stiffness


@jit
def _dashpot(
    law: Law, now: Moment, pairs: Pairs, memory: Memory, k: int, critical: float
) -> tuple[float, float]:
    """Return a contact's squeeze at the end of this step, and the dashpot's force during it.

    The dashpot's impulse is the change of the squeeze, which is 0 at both ends of an impact. From
    the velocity, half a step late, restitution would depend on the moment of the first touch. With
    the squeeze 2√(2E/m), any spring of energy E has the restitution of a linear one.
    """
    overlap, damping, squeeze = pairs.overlap[k], pairs.damping[k], sqrt(8 * pairs.compression[k])
    # Spheres that were placed in each other have no past.
    unseen = overlap - pairs.approach[k] * (now.last_step + now.step) / 2
    first = squeeze - critical * (pairs.ahead[k] - unseen) if unseen > overlap / 2 else 0.0
    impulse = damping * (squeeze - (first if memory.squeeze[k] == NEW else memory.squeeze[k]))
    impulse *= 1 - pairs.stiffness[k] * now.step**2 * _overdamping(damping) if law.steady else 1.0
    return squeeze, impulse * (1 / now.step) if now.step else memory.damped[k]


@jit
def _overdamping(damping: float) -> float:
    """Return the share by which steps make the linear law damp too much, over (ω dt)².

    It comes from the roots of the step's difference equation.
    """
    return 11 / 24 - 5 / 6 * damping**2

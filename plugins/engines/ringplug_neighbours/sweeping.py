"""The pairs that met during a step, on straight paths.

A ring's particles move by many radii in a step, but together. So each gets only as much reach as
its motion relative to a linear flow needs. Any flow would give the same pairs, only more slowly.
"""

from typing import NamedTuple

import numpy as np

from ringplug import Array, Context, Particles, Sim, Space, blocks_in, fetch_soon, in_parallel, jit
from ringplug.vectors import (
    Axes,
    Vector,
    add,
    dot,
    norm,
    onto,
    plus,
    position_of,
    velocity_of,
)
from ringplug_neighbours.bins import BLOCK, STREAM_AHEAD, require_room
from ringplug_neighbours.finder import Finder, candidates, chosen, put_in_order
from ringplug_neighbours.pairs import relative
from ringplug_neighbours.scan import Pairs
from ringplug_spaces import Images, flow_at

_SAMPLE = 2000  # particles that the flow is fitted to
_STEEPEST = 0.5  # strain in a step, beyond which the flow would cost more reach than it saves


class Sweep(NamedTuple):
    drift: Vector  # the flow at the origin
    gradient: Axes  # a row for each of its components; a box has the flow of its images
    strain_rate: float  # the largest that the gradient has in any direction
    radii: Array
    spare: Pairs


def new_sweep(context: Context, geometry: Space, finder: Finder) -> Sweep:
    sample = context.particles[:: context.sim.N // _SAMPLE + 1]
    places, velocities = np.c_[sample.x, sample.y, sample.z], np.c_[sample.vx, sample.vy, sample.vz]
    gradient, drift = np.zeros((3, 3)), np.zeros(3)
    tame = len(sample) and (abs(np.c_[places, velocities]) < 1e100).all()
    if tame and not (geometry.periodic_x or geometry.periodic_y or geometry.periodic_z):
        centred = places - places.mean(0), velocities - velocities.mean(0)
        fitted = np.linalg.lstsq(*centred, rcond=0.1)[0].T  # nothing across a thin ring
        if np.linalg.norm(fitted, 2) * abs(context.sim.dt) < _STEEPEST:
            gradient = fitted
    if tame and not geometry.sheared:
        drift = np.median(velocities - places @ gradient.T, axis=0)
    origin, x, y, z = ((row[0], row[1], row[2]) for row in (drift, *gradient))
    scratch = np.zeros(len(finder.bins.points)), np.zeros_like(finder.pairs)
    return Sweep(origin, (x, y, z), float(np.linalg.norm(gradient, 2)), *scratch)


@jit
def swept_pairs(
    sweep: Sweep, finder: Finder, particles: Particles, sim: Sim, images: Images
) -> Pairs:
    """If two have met, then |Δx| ≤ r₁ + r₂ + |Δv| dt, and |Δv| ≤ w₁ + w₂ + strain rate × |Δx|."""
    require_room(finder.bins, len(particles), 0)
    span = abs(sim.dt_last_done)
    # The step may have grown since the flow was fitted. The shear of a box cannot be left out.
    flows, shear = sweep.strain_rate * span < _STEEPEST, flow_at(images, 1.0)
    stretch = (1 + 1e-9) / (1 - (flows * sweep.strain_rate + norm(shear)) * span)
    if not 0 < stretch < np.inf:
        raise ValueError("the step is too long to be swept in a shearing sheet. Lower sim.dt")
    given = particles, sweep, flows, shear, stretch, span
    in_parallel(finder.bins.team, _reach_block, blocks_in(len(particles), BLOCK), *given)
    pairs = candidates(finder, particles, sweep.radii, images)
    pairs = chosen(finder, pairs, pairs, _met, particles, (particles, images, sim.dt_last_done))
    put_in_order(finder, pairs, sweep.spare, len(particles))  # whatever the flow was
    return pairs


@jit
def _reach_block(
    block: int,
    _: int,
    particles: Particles,
    sweep: Sweep,
    flows: bool,
    shear: Vector,
    stretch: float,
    span: float,
) -> None:
    own, radii = particles[block * BLOCK : (block + 1) * BLOCK], sweep.radii[block * BLOCK :]
    for k in range(len(own)):
        fetch_soon(own, k + STREAM_AHEAD)
        p = own[k]
        fitted = add(sweep.drift, onto(sweep.gradient, position_of(p)))
        peculiar = plus(plus(velocity_of(p), -1.0 * flows, fitted), -p.x, shear)
        radii[k] = stretch * (p.r + span * norm(peculiar))


@jit
def _met(i: int, j: int, particles: Particles, images: Images, dt: float) -> bool:
    (apart, velocity), reach = (
        relative(images, particles[i], particles[j]),
        particles[i].r + particles[j].r,
    )
    share = dot(apart, velocity) / (dt * dot(velocity, velocity) or 1.0)
    closest = plus(apart, -dt * min(max(share, 0.0), 1.0), velocity)
    return (dot(closest, closest) <= reach * reach) & (reach > 0)

"""A spinning body at one moment: its pull on the particles."""

from collections.abc import Sequence
from math import cos, sin, sqrt
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import (
    Array,
    Body,
    Particles,
    Record,
    Sim,
    Space,
    Team,
    blocks_in,
    fetch_soon,
    in_parallel,
    jit,
    simd,
)
from ringplug.vectors import (
    Axes,
    Vector,
    back_from,
    dot,
    onto,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    subtract,
)
from ringplug_oblateness.spinning.ellipsoid import ellipsoid_pull
from ringplug_oblateness.spinning.expansion import expanded_pull
from ringplug_spaces import across_images

BLOCK = 128  # particles
_NEAR = 2  # times the body's reach. A step that carries a particle further cannot resolve it
_NONE = (0.0, 0.0, 0.0)


class Figure(NamedTuple):
    body: Body
    axes: Vector
    spin: float
    anomaly: float
    anomaly_distance: float
    ramp: float
    box: Space | None


class Moment(NamedTuple):
    centre: int
    place: Vector  # of the centre of mass
    axes: Axes  # the body's own
    anomaly: float
    offset: float  # of the ellipsoid's centre along the long axis


_Lane = Annotated[Array, (BLOCK,)]


class Lanes(Record):
    """A block's places, radii and pulls."""

    x: _Lane
    y: _Lane
    z: _Lane
    r: _Lane
    gx: _Lane
    gy: _Lane
    gz: _Lane


class Seen(Record):
    """What the force has seen in this step."""

    near: int  # whether any particle has been near the body
    next_id: int  # the particles from this id on were made afterwards


class Work(NamedTuple):
    table: Array  # of the expansion
    expanded_from: float
    scratch: Sequence[Lanes]  # for each thread
    reactions: Array  # of each block
    seen: Seen
    next_id: NDArray[np.int64]
    team: Team


@jit
def grown(t: float, ramp: float) -> float:
    return max(t, 0.0) / ramp if ramp > max(t, 0.0) else 1.0


@jit
def moment_at(particles: Particles, figure: Figure, t: float) -> Moment:
    centre, (x, y, pole) = ringplug.index_of(particles, figure.body), figure.body.axes
    c, s = cos(figure.spin * t), sin(figure.spin * t)
    axes = plus(scaled(c, x), s, y), plus(scaled(c, y), -s, x), pole
    anomaly = figure.anomaly * grown(t, figure.ramp)
    offset = -anomaly * figure.anomaly_distance
    return Moment(centre, position_of(particles[centre]), axes, anomaly, offset)


@jit
def rotating_gravity(particles: Particles, sim: Sim, figure: Figure, work: Work) -> None:
    blocks, now = blocks_in(len(particles), BLOCK), moment_at(particles, figure, sim.t)
    if blocks > len(work.reactions):
        raise ringplug.Rebuild
    work.seen.next_id = work.next_id[0]
    in_parallel(work.team, _pull_on_block, blocks, particles, sim, figure, now, work)
    body = particles[now.centre]
    for block in range(blocks):
        reaction = back_from(now.axes, row_of(work.reactions, block))
        body.ax, body.ay, body.az = plus((body.ax, body.ay, body.az), -sim.G, reaction)


@jit
def _pull_on_block(
    block: int, thread: int, particles: Particles, sim: Sim, figure: Figure, now: Moment, work: Work
) -> None:
    first, lanes = block * BLOCK, work.scratch[thread]
    own, (a, b, c) = particles[first : first + BLOCK], figure.axes
    has_body = now.centre // BLOCK == block
    if (
        _gather(own, sim, figure.box, now, _NEAR * (max(figure.axes) - now.offset), lanes)
        > has_body
    ):
        work.seen.near = True
    if a == b == c:
        _sphere(a, lanes)
    elif work.expanded_from == np.inf or _expanded(work.table, work.expanded_from, lanes):
        for k in range(len(own)):
            place = lanes.x[k], lanes.y[k], lanes.z[k]
            if dot(place, place) < work.expanded_from**2:
                lanes.gx[k], lanes.gy[k], lanes.gz[k] = ellipsoid_pull((a * a, b * b, c * c), place)
    _add_points(now, figure.anomaly_distance, lanes)
    if has_body:
        itself = now.centre - first
        lanes.gx[itself], lanes.gy[itself], lanes.gz[itself] = _NONE
    _scatter(own, sim.G * particles[now.centre].m, now.axes, lanes)
    felt, reaction = len(particles) if sim.testparticle_type else ringplug.active_count(sim), _NONE
    for k in range(min(felt - first, len(own))):
        reaction = plus(reaction, own[k].m, (lanes.gx[k], lanes.gy[k], lanes.gz[k]))
    set_row(work.reactions, block, reaction)


@simd
def _gather(
    own: Particles, sim: Sim, box: Space | None, now: Moment, reach: float, lanes: Lanes
) -> int:
    """Fill the lanes with places from the ellipsoid's centre, and count those within reach.

    Whole blocks are worked on, so that all lanes round alike.
    """
    near = 0
    for k in range(len(own)):
        lanes.x[k], lanes.y[k], lanes.z[k] = position_of(own[k])
        lanes.r[k] = own[k].r
    for k in range(BLOCK):
        direct = subtract((lanes.x[k], lanes.y[k], lanes.z[k]), now.place)
        x, y, z = onto(now.axes, across_images(box, sim, direct)[0])
        lanes.x[k], lanes.y[k], lanes.z[k] = x - now.offset, y, z
        near += (x * x + y * y + z * z < (reach + lanes.r[k]) ** 2) & (k < len(own))
    return near


@simd
def _sphere(radius: float, lanes: Lanes) -> None:
    for k in range(BLOCK):
        place = lanes.x[k], lanes.y[k], lanes.z[k]
        r2 = max(dot(place, place), radius * radius)
        lanes.gx[k], lanes.gy[k], lanes.gz[k] = scaled(-1 / (r2 * sqrt(r2)), place)


@simd
def _expanded(table: Array, least: float, lanes: Lanes) -> int:
    """Fill in the pulls of the expansion, and return how many lanes are too near for it."""
    near = 0
    for k in range(BLOCK):
        place = lanes.x[k], lanes.y[k], lanes.z[k]
        lanes.gx[k], lanes.gy[k], lanes.gz[k] = expanded_pull(table, place)
        near += dot(place, place) < least * least
    return near


@simd
def _add_points(now: Moment, distance: float, lanes: Lanes) -> None:
    """Add the anomaly, and take off the point that REBOUND has for the whole."""
    for k in range(BLOCK):
        x, y, z = lanes.x[k], lanes.y[k], lanes.z[k]
        across2, from_anomaly, from_centre = y * y + z * z, x - distance, x + now.offset
        anomaly2, centre2 = from_anomaly**2 + across2, from_centre**2 + across2
        anomaly = now.anomaly / (anomaly2 * sqrt(anomaly2)) if now.anomaly else 0.0
        pull = scaled(1 - now.anomaly, (lanes.gx[k], lanes.gy[k], lanes.gz[k]))
        pull = plus(pull, -anomaly, (from_anomaly, y, z))
        pull = plus(pull, 1 / (centre2 * sqrt(centre2)), (from_centre, y, z))
        lanes.gx[k], lanes.gy[k], lanes.gz[k] = pull


@simd
def _scatter(own: Particles, gm: float, axes: Axes, lanes: Lanes) -> None:
    for k in range(BLOCK):
        pull = back_from(axes, (lanes.gx[k], lanes.gy[k], lanes.gz[k]))
        lanes.x[k], lanes.y[k], lanes.z[k] = scaled(gm, pull)
    for k in range(len(own)):
        fetch_soon(own, k + BLOCK)  # for the next block
        p = own[k]
        p.ax, p.ay, p.az = p.ax + lanes.x[k], p.ay + lanes.y[k], p.az + lanes.z[k]

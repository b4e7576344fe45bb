"""Which pairs come within each other's reach during a drift.

Bodies move by hundreds of reaches in a step, but together. So the search gives each only as much
more reach as its motion relative to circular orbits needs, and each pair found is then tried.
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Array, Context, Rebuild, Record, blocks_in, in_parallel, jit, simd
from ringplug.vectors import Vector, add, cross, dot, norm, plus, scaled, subtract
from ringplug_integrators.hybrid.bodies import BLOCK, NOBODY, Bodies
from ringplug_neighbours import Finder, Sorter, candidates, new_finder, new_sorter, sort_words
from ringplug_orbits import State, position_in, velocity_in
from ringplug_spaces import Images

#: A pair is a word, with its later body in the upper half. They are listed in order.
Pairs = NDArray[np.int64]
HALF = 32  # bits

_FEW = 160  # bodies with a mass or a size, up to which it is quicker to try every pair
_SAMPLE = 64  # bodies, for the pole of the orbits
_SAFETY = 1.2
_NO_IMAGES = Images((0.0, 0.0, 0.0), 0.0, 0.0)


class Point(Record):
    x: float
    y: float
    z: float
    padding: float  # or numba would take any record that begins with x, y and z for a Point


class Search(NamedTuple):
    finder: Finder
    sorter: Sorter
    points: Any


class Meetings(NamedTuple):
    radii: Array  # two bodies can have met only if these spheres overlap at the end
    pairs: Pairs
    spare: Pairs
    search: Search | None
    needed: NDArray[np.int64]  # pairs, and whether a search


def new_meetings(context: Context, room: int) -> Meetings:
    needed, search = context.kept.setdefault("room for meetings", np.zeros(2, dtype=np.int64)), None
    if needed[1] or np.count_nonzero(context.particles.m + context.particles.r) > _FEW:
        search = Search(new_finder(context), new_sorter(context.team), Point.zeros(room))
    pairs, spare = np.zeros((2, 2 * int(needed[0]) + 1024), dtype=np.int64)
    return Meetings(np.zeros(room), pairs, spare, search, needed)


@jit
def pole_of(bodies: Bodies) -> Vector:
    """Return the pole that most orbits have. Any other would find the same pairs, more slowly."""
    total, count = (0.0, 0.0, 0.0), bodies.frame.count
    for k in range(0, count, count // _SAMPLE + 1):
        total = add(total, cross(position_in(bodies.state, k), velocity_in(bodies.state, k)))
    return scaled(1 / norm(total), total) if norm(total) > 0 else (0.0, 0.0, 1.0)


@simd
def set_radii(
    count: int,
    gm: float,
    dt: float,
    pole: Vector,
    start: State,
    state: State,
    reach: Array,
    radii: Array,
) -> None:
    """If two have met, they were never further apart than their reach and the way between them.

    That is less than the way of each relative to the flow, which itself shears by Ω dt.
    """
    for k in range(count):
        before, after = position_in(start, k), position_in(state, k)
        rate_before, rate_after = _rate_at(gm, before), _rate_at(gm, after)
        first_own = plus(velocity_in(start, k), -rate_before, cross(pole, before))
        last_own = plus(velocity_in(state, k), -rate_after, cross(pole, after))
        own = sqrt(max(dot(first_own, first_own), dot(last_own, last_own)))
        strain = min(1.5 * max(rate_before, rate_after) * abs(dt), 2.0)
        radii[k] = (
            _SAFETY
            * (reach[k] + own * abs(dt))
            * (1 + strain * (1 + strain * (0.5 + 0.3 * strain)))
        )


@jit
def _rate_at(gm: float, place: Vector) -> float:
    r2 = dot(place, place)
    return sqrt(gm / (r2 * sqrt(r2)))


@jit
def find_pairs(
    meetings: Meetings, search: Search | None, bodies: Bodies, start: State, dt: float
) -> Pairs:
    """Return the pairs that meet as Kepler's motion takes them from ``start`` to their state."""
    if search is None:
        count = _try_every_pair(meetings, bodies, start, dt)
    else:
        count = _search(meetings, search, bodies, start, dt)
    return meetings.pairs[:count]


@jit
def _require_room(meetings: Meetings, pairs: int) -> None:
    if pairs > len(meetings.pairs):
        meetings.needed[0] = pairs
        raise Rebuild


@jit
def _try_every_pair(meetings: Meetings, bodies: Bodies, start: State, dt: float) -> int:
    frame, state, count = bodies.frame, bodies.state, 0
    if frame.massive + frame.first_point - frame.first_test > 2 * _FEW:
        meetings.needed[1] = True
        raise Rebuild
    for j in range(frame.count):
        solid = frame.first_point > frame.first_test and j >= frame.first_test
        end = min(j, frame.first_point if solid else frame.massive)
        if bodies.particle[j] != NOBODY and _count_overlaps(
            end, j, state.x, state.y, state.z, meetings.radii
        ):
            for i in range(end):
                if _overlap(i, j, state.x, state.y, state.z, meetings.radii) and meet(
                    bodies, start, i, j, dt
                ):
                    _require_room(meetings, count + 1)
                    meetings.pairs[count], count = j << HALF | i, count + 1
    return count


@simd
def _count_overlaps(end: int, j: int, x: Array, y: Array, z: Array, radii: Array) -> int:
    count = 0
    for i in range(end):
        count += _overlap(i, j, x, y, z, radii)
    return count


@jit
def _overlap(i: int, j: int, x: Array, y: Array, z: Array, radii: Array) -> bool:
    apart = x[i] - x[j], y[i] - y[j], z[i] - z[j]
    return bool(dot(apart, apart) <= (radii[i] + radii[j]) ** 2)


@jit
def _search(meetings: Meetings, search: Search, bodies: Bodies, start: State, dt: float) -> int:
    frame, team, count = bodies.frame, bodies.team, 0
    points = search.points[: frame.count]
    in_parallel(team, _set_points, blocks_in(frame.count, BLOCK), bodies.state, points)
    near = candidates(search.finder, points, meetings.radii, _NO_IMAGES, frame.first_point)
    words = near.reshape(-1).view(np.int64)
    in_parallel(team, _strike_out, blocks_in(len(words), BLOCK), bodies, start, dt, words)
    for k in range(len(words)):
        words[count] = words[k]
        count += words[k] != NOBODY
    _require_room(meetings, count)
    pairs = meetings.pairs[:count]
    for k in range(count):
        pairs[k] = words[k]
    for lowest in (0, HALF):
        sort_words(
            search.sorter, pairs, meetings.spare, lowest, int(np.log2(frame.count + 1.0)) + 1
        )
    return count


@jit
def _set_points(block: int, _: int, state: State, points: Any) -> None:
    for k in range(block * BLOCK, min((block + 1) * BLOCK, len(points))):
        points[k].x, points[k].y, points[k].z = position_in(state, k)


@jit
def _strike_out(block: int, _: int, bodies: Bodies, start: State, dt: float, words: Pairs) -> None:
    for k in range(block * BLOCK, min((block + 1) * BLOCK, len(words))):
        if not meet(bodies, start, *bodies_of(words[k]), dt):
            words[k] = NOBODY


@jit
def bodies_of(pair: int) -> tuple[int, int]:
    return pair & (1 << HALF) - 1, pair >> HALF


@jit
def meet(bodies: Bodies, start: State, i: int, j: int, dt: float) -> bool:
    """Tell whether body i and a later one have come within their reach, as far as chords show."""
    end, reach = bodies.state, max(bodies.reach[i], bodies.reach[j])
    before = subtract(position_in(start, j), position_in(start, i))
    chord = subtract(subtract(position_in(end, j), position_in(end, i)), before)
    along = min(max(-dot(before, chord) / (dot(chord, chord) or 1.0), 0.0), 1.0)
    change = subtract(velocity_in(end, j), velocity_in(end, i))
    change = subtract(change, subtract(velocity_in(start, j), velocity_in(start, i)))
    # A path strays from its chord by half of this, under a steady acceleration.
    bend = norm(change) * abs(dt) / 4
    matters = reach > 0 and (bodies.collisions or bodies.mass[i] != 0 or bodies.mass[j] != 0)
    real = bodies.particle[i] != NOBODY and bodies.particle[j] != NOBODY
    return bool(real and matters and norm(plus(before, along, chord)) < reach + bend)

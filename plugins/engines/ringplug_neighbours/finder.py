"""The search itself, shared among threads: from particles to the pairs of them that overlap."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Context, Particles, Rebuild, blocks_in, fetch_soon, in_parallel, jit
from ringplug_neighbours.bins import BLOCK, Bins, collect, new_bins
from ringplug_neighbours.levels import new_levels, sort_by_level
from ringplug_neighbours.scan import Pairs, scan, to_particles
from ringplug_neighbours.sorting import HALF, bits_for, sort_words
from ringplug_spaces import Images

MAX_PAIRS = 100_000_000
_TOO_MANY = (
    f"over {MAX_PAIRS:,} pairs are within reach of each other, which is the limit. Check the units "
    "of the radii or the reach, and that the particles are not all in one place"
)
_NOBODY = 2**62
_SPARE, _LEAST_ROOM = 1.5, 16  # for the pairs of a block
_PAIR_BLOCK, _RUN, _LOOK_AHEAD = 2048, 64, 12


class Finder(NamedTuple):
    """Work space for `candidates`."""

    bins: Bins
    levels: Any
    pairs: Pairs
    starts: NDArray[np.int64]  # of each block's room among the pairs
    wanted: NDArray[np.int64]  # by each block, the last time
    counts: NDArray[np.int64]
    by_thread: NDArray[np.int64]  # the pairs that each has found, to give up in time
    needed: NDArray[np.int64]


def new_finder(context: Context) -> Finder:
    """Return work space for `candidates`, with room for the simulation's particles."""
    bins = new_bins(context)
    needed = context.kept.setdefault("room for pairs", np.zeros(1, dtype=np.int64))
    pairs = np.zeros((int(_SPARE * needed[0]) + len(bins.points), 2), dtype=np.int32)
    blocks = max(len(bins.points) // BLOCK, len(pairs) // _PAIR_BLOCK) + 2
    starts, wanted, counts = np.zeros((3, blocks), dtype=np.int64)
    by_thread = np.zeros(bins.team.size, dtype=np.int64)
    return Finder(
        bins, new_levels(bins.team.size), pairs, starts, wanted, counts, by_thread, needed
    )


@jit
def candidates(
    finder: Finder, particles: Particles, radii: Any, images: Images, aloof: int = _NOBODY
) -> Pairs:
    """Return the pairs i < j whose spheres of these radii overlap, each once.

    Their order follows from the particles alone, and not from the threads or from earlier calls.
    In a space without images, the particles from index ``aloof`` on make no pairs among themselves.
    """
    bins = finder.bins
    count, least, largest = collect(bins, particles, radii, images, (2.0, 0.0))
    if least < 0:
        raise ValueError("a radius or a reach is negative")
    for period in images.periods:
        if 0 < period < 4 * largest:
            raise ValueError(
                "the box is too small for its particles: it must be two diameters across, or twice "
                "the reach with its skin. A swept search adds the way of each in a step to its "
                "radius, so there lower sim.dt"
            )
    if not largest > 0:
        return finder.pairs[:0]
    levels, blocks = (
        sort_by_level(bins, finder.levels, count, least, largest, aloof),
        blocks_in(count, BLOCK),
    )
    while True:
        _share_room(finder, blocks)
        finder.by_thread[:] = 0
        in_parallel(bins.team, _scan_block, blocks, finder, levels, len(particles), count)
        fits, total = True, 0
        for block in range(blocks):
            fits &= finder.counts[block] <= finder.starts[block + 1] - finder.starts[block]
            total += finder.wanted[block]
        if total > MAX_PAIRS:
            finder.wanted[:] = 0
            raise MemoryError(_TOO_MANY)
        if fits:
            return _joined(finder, finder.pairs, blocks)


@jit
def _share_room(finder: Finder, blocks: int) -> None:
    """In proportion to what each block found the last time."""
    total = _LEAST_ROOM * blocks
    for block in range(blocks):
        total += finder.wanted[block]
    if total > len(finder.pairs):
        finder.needed[0] = total
        raise Rebuild
    finder.starts[0] = 0
    for block in range(blocks):
        share = (finder.wanted[block] + _LEAST_ROOM) * len(finder.pairs) // total
        finder.starts[block + 1] = finder.starts[block] + share


@jit
def _scan_block(
    block: int, thread: int, finder: Finder, levels: Any, particles: int, points: int
) -> None:
    room = finder.pairs[finder.starts[block] : finder.starts[block + 1]]
    first, last = block * BLOCK, min((block + 1) * BLOCK, points)
    found = scan(finder.bins, levels, first, last, room, MAX_PAIRS - finder.by_thread[thread])
    finder.by_thread[thread] += found
    finder.wanted[block] = found
    fits = found <= len(room)
    finder.counts[block] = to_particles(finder.bins, particles, room[:found]) if fits else found


@jit
def _joined(finder: Finder, pairs: Pairs, blocks: int) -> Pairs:
    """Close the gaps between the blocks' lists."""
    whole, total = pairs.reshape(-1).view(np.int64), 0
    for block in range(blocks):
        source, target = whole[finder.starts[block] :], whole[total:]
        for k in range(finder.counts[block]):
            target[k] = source[k]
        total += finder.counts[block]
    return pairs[:total]


@jit
def chosen(
    finder: Finder,
    pairs: Pairs,
    to: Pairs,
    test: Callable[..., bool],
    particles: Particles | None,
    given: Any,
) -> Pairs:
    """Those for which ``test(i, j, *given)`` holds, in their order. ``to`` may be ``pairs``.

    If the test reads ``particles``, they are fetched ahead of it.
    """
    blocks = blocks_in(len(pairs), _PAIR_BLOCK)
    in_parallel(finder.bins.team, _choose_block, blocks, finder, pairs, to, test, particles, given)
    return _joined(finder, to, blocks)


@jit
def _choose_block(
    block: int,
    _: int,
    finder: Finder,
    pairs: Pairs,
    to: Pairs,
    test: Any,
    particles: Particles | None,
    given: Any,
) -> None:
    first, kept = block * _PAIR_BLOCK, 0
    own = pairs[first : first + _PAIR_BLOCK]
    whole, target = own.reshape(-1).view(np.int64), to.reshape(-1).view(np.int64)[first:]
    # A run of tests first, as a store to a place that hangs on one test would stall the next.
    for start in range(0, len(own), _RUN):
        run, passed = own[start : start + _RUN], np.int64(0)
        for k in range(len(run)):
            if particles is not None:
                soon = own[np.uint64(min(start + k + _LOOK_AHEAD, len(own) - 1))]
                fetch_soon(particles, soon[0])
                fetch_soon(particles, soon[1])
            passed |= np.int64(test(np.uint32(run[k, 0]), np.uint32(run[k, 1]), *given)) << k
        for k in range(len(run)):
            target[np.uint64(kept)] = whole[np.uint64(start + k)]
            kept += int(passed >> k) & 1
    finder.starts[block], finder.counts[block] = first, kept


@jit
def put_in_order(finder: Finder, pairs: Pairs, spare: Pairs, particles: int) -> None:
    """Sort the pairs by i, and then by j. As a word, a pair has j in its upper half."""
    words, other = pairs.reshape(-1).view(np.int64), spare.reshape(-1).view(np.int64)
    for lowest in (HALF, 0):
        sort_words(finder.bins.sorter, words, other, lowest, bits_for(particles))

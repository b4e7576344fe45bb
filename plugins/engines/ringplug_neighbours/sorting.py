"""Sorting words of 64 bits by some of their bits, on all threads.

A word mostly has a key in its upper half, and in its lower half the index of what has that key.
Every sort is stable, so its result does not depend on how the work is shared.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import Team, blocks_in, in_parallel, jit

Words = NDArray[np.int64]

HALF = 32  # bits
#: A pass deals into at most 2 to the power of this piles, whose ends then all stay in the cache.
DIGIT = 11
_LEAST_CHUNK = 4096  # words


class Sorter(NamedTuple):
    """Work space for `sort_words`."""

    cursors: NDArray[np.uint32]  # by chunk and pile
    piles: NDArray[np.uint32]  # where each begins after a deal, and the last ends
    team: Team


def new_sorter(team: Team) -> Sorter:
    """Return work space for `sort_words` on those threads."""
    cursors = np.zeros((max(2 * team.size, 8), 2**DIGIT), dtype=np.uint32)
    return Sorter(cursors, np.zeros(2**DIGIT + 1, dtype=np.uint32), team)


@jit
def bits_for(count: int) -> int:
    """Return how many bits the numbers below ``count`` need."""
    bits = 0
    while 1 << bits < count:
        bits += 1
    return bits


@jit
def sort_words(sorter: Sorter, words: Words, spare: Words, lowest: int, bits: int) -> None:
    """Sort words by ``bits`` of their bits, from ``lowest`` up. ``spare`` must be as long."""
    passes = 2 * blocks_in(bits, 2 * DIGIT)  # even, so that they end where they began
    source, target = words, spare[: len(words)]
    for each in range(passes):
        low, high = bits * each // passes, bits * (each + 1) // passes
        deal(sorter, source, target, lowest + low, high - low)
        source, target = target, source


@jit
def deal(sorter: Sorter, words: Words, to: Words, lowest: int, bits: int) -> None:
    """Copy words in the order of at most `DIGIT` of their bits, and note where each pile begins."""
    cursors = sorter.cursors[: min(blocks_in(len(words), _LEAST_CHUNK), len(sorter.cursors))]
    in_parallel(sorter.team, _count_chunk, len(cursors), cursors, words, lowest, bits)
    total = np.uint32(0)
    for pile in range(1 << bits):
        sorter.piles[pile] = total
        for chunk in range(len(cursors)):
            cursors[chunk, pile], total = total, total + cursors[chunk, pile]
    sorter.piles[1 << bits] = total
    in_parallel(sorter.team, _deal_chunk, len(cursors), cursors, words, to, lowest, bits)


@jit
def _chunk_of(words: Words, chunk: int, chunks: int) -> Words:
    return words[len(words) * chunk // chunks : len(words) * (chunk + 1) // chunks]


@jit
def _count_chunk(
    chunk: int, _: int, cursors: NDArray[np.uint32], words: Words, lowest: int, bits: int
) -> None:
    counts, own, mask = cursors[chunk], _chunk_of(words, chunk, len(cursors)), (1 << bits) - 1
    counts[: mask + 1] = 0
    for k in range(len(own)):
        counts[np.uint64(own[k] >> lowest & mask)] += 1


@jit
def _deal_chunk(
    chunk: int, _: int, cursors: NDArray[np.uint32], words: Words, to: Words, lowest: int, bits: int
) -> None:
    places, own, mask = cursors[chunk], _chunk_of(words, chunk, len(cursors)), (1 << bits) - 1
    for k in range(len(own)):
        pile = np.uint64(own[k] >> lowest & mask)
        to[places[pile]] = own[k]
        places[pile] += 1

"""The process's helper threads, which share the blocks of a loop with whoever runs it.

numba's own threading layers would not do: OpenMP does not survive a fork, the work queue aborts if
two Python threads use it, and both lose exceptions.

A helper starts when a loop first needs it, and ends once it has been idle for a moment. The caller
takes whatever blocks are left, so a loop never waits for a helper to turn up.
"""

import atexit
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import numpy as np
from numba.core import types

from ringplug.kernels.compiled import jit
from ringplug.kernels.cores import MAX_THREADS
from ringplug.kernels.machine import array_at, atomic_add, atomic_read, atomic_swap, call_int, clock
from ringplug.kernels.native import recipe_of, soon

#: Nanoseconds of a loop's work for each thread. Less would not repay the handing over.
LEAST_SHARE = 15_000
_SPINNING, _DOZING = 2e-3, 0.1  # seconds of idleness after which a helper dozes, and then ends
_NAP = 100  # microseconds

# The pool is rows of words, each on cache lines of its own: three, and then a seat for each thread.
_ROW = 16
# The loop that is under way. _OPEN is its number while helpers may join it, and otherwise 0.
_OPEN, _BODY, _ARGUMENTS, _THREADS, _CLOSING = range(5)
_INSIDE = _ROW  # how many helpers have joined
_BUSY, _LOOPS, _HELPER, _LEAST_SHARE, RUN_LOOP = range(2 * _ROW, 2 * _ROW + 5)
_SEATS = 3 * _ROW
# Within a seat: its own range of blocks, and the first that failed on this thread, with its error.
_NEXT, _END, _FAILED, _STATUS, _EXCEPTION, _TAKEN, _POOL, _THREAD_ID = range(8)
_WORDS = _SEATS + MAX_THREADS * _ROW
_NONE = 2**62

_ADDRESS = types.int64
_start_thread = types.ExternalFunction("pthread_create", types.int32(*[_ADDRESS] * 4))
_detach_thread = types.ExternalFunction("pthread_detach", types.int32(_ADDRESS))
_give_way = types.ExternalFunction("sched_yield", types.int32())
_sleep = types.ExternalFunction("usleep", types.int32(types.int32))

words = np.zeros(_WORDS, dtype=np.int64)
words[_LEAST_SHARE] = LEAST_SHARE


@cache
def start() -> None:
    """Put the addresses of the pool's functions in its words, by the time that a kernel has one."""
    soon(recipe_of(_help, types.int64(_ADDRESS)), partial(words.__setitem__, _HELPER))
    run_loop = recipe_of(_run_loop, types.int32(*[types.int64] * 8))
    soon(run_loop, partial(words.__setitem__, RUN_LOOP))


@contextmanager
def sharing_every_loop() -> Iterator[None]:
    """However short it is, so that a small test meets what a large run would."""
    words[_LEAST_SHARE] = 0
    try:
        yield
    finally:
        words[_LEAST_SHARE] = LEAST_SHARE


def shared_loops() -> int:
    """How many loops have been offered to helpers so far."""
    return int(words[_LOOPS])


@jit
def _run_loop(
    address: int,
    limit: int,
    body: int,
    arguments: int,
    blocks: int,
    pace: int,
    exception: int,
    tally: int,
) -> int:
    """Run ``int body(arguments, block, thread, exception)``, and return the first failure's status.

    At ``pace`` are the nanoseconds that a block of this loop took the last time. A loop that is
    long enough to share adds to the two sums at ``tally``: its seconds, and those of its blocks.
    """
    if blocks < 2:
        return int(call_int(body, (arguments, 0, 0, exception))) if blocks > 0 else 0
    pool, nanoseconds = array_at(address, np.int64, _WORDS), array_at(pace, np.int64, 1)
    threads, sums = min(limit, blocks), array_at(tally, np.float64, 2)
    if pool[_LEAST_SHARE]:
        threads = min(threads, nanoseconds[0] * blocks // pool[_LEAST_SHARE])
    before, start = (sums[0], sums[1]) if tally else (0.0, 0.0), clock()
    # The pool is busy for a loop within a loop, and while another Python thread uses it.
    if threads < 2 or atomic_swap(pool, _BUSY, 1):
        for block in range(blocks):
            status = call_int(body, (arguments, block, 0, exception))
            if status:
                return int(status)
        seconds = clock() - start
        nanoseconds[0] = seconds * 1e9 / blocks
    else:
        status = _share(pool, body, arguments, blocks, threads, nanoseconds, exception)
        if status:
            return int(status)
        seconds = clock() - start
    if tally and nanoseconds[0] * blocks >= 2 * LEAST_SHARE:
        # This takes the place of what any loops within it have added.
        sums[0], sums[1] = before[0] + seconds, before[1] + 1e-9 * nanoseconds[0] * blocks
    return 0


@jit
def _share(
    pool: Any,
    body: int,
    arguments: int,
    blocks: int,
    threads: int,
    nanoseconds: Any,
    exception: int,
) -> int:
    _open(pool, body, arguments, blocks, threads)
    start, done = clock(), _take_blocks(pool, 0)
    if done:
        nanoseconds[0] = (clock() - start) * 1e9 / done
    atomic_swap(pool, _OPEN, 0)
    while atomic_read(pool, _INSIDE):
        _give_way()
    first = _seat(pool, 0)
    for thread in range(1, threads):
        if _seat(pool, thread)[_FAILED] < first[_FAILED]:
            first = _seat(pool, thread)
    status, array_at(exception, np.int64, 1)[0] = first[_STATUS], first[_EXCEPTION]
    atomic_swap(pool, _BUSY, 0)
    return int(status)


@jit
def _seat(pool: Any, thread: int) -> Any:
    return pool[_SEATS + thread * _ROW :]


@jit
def _open(pool: Any, body: int, arguments: int, blocks: int, threads: int) -> None:
    pool[_BODY], pool[_ARGUMENTS], pool[_THREADS] = body, arguments, threads
    for thread in range(threads):
        seat = _seat(pool, thread)
        seat[_NEXT], seat[_END] = blocks * thread // threads, blocks * (thread + 1) // threads
        seat[_FAILED], seat[_STATUS] = _NONE, 0
    pool[_LOOPS] += 1
    atomic_swap(pool, _OPEN, pool[_LOOPS])
    for thread in range(1, threads):
        seat = _seat(pool, thread)
        if not (atomic_read(seat, _TAKEN) or atomic_read(pool, _CLOSING)):
            seat[_TAKEN], seat[_POOL], place = True, pool.ctypes.data, np.int64(seat.ctypes.data)
            if _start_thread(place + 8 * _THREAD_ID, 0, pool[_HELPER], place):
                seat[_TAKEN] = False  # the system has no thread to spare
            else:
                _detach_thread(seat[_THREAD_ID])


@jit
def _take_blocks(pool: Any, thread: int) -> int:
    """Its own first, whose data its cache may still hold, and then what the others have left."""
    own, threads, done = _seat(pool, thread), pool[_THREADS], 0
    exception = np.int64(own.ctypes.data) + 8 * _EXCEPTION
    for turn in range(threads):
        seat = _seat(pool, (thread + turn) % threads)
        block = atomic_add(seat, _NEXT, 1)
        while block < seat[_END]:
            if block < own[_FAILED]:
                status = call_int(pool[_BODY], (pool[_ARGUMENTS], block, thread, exception))
                if status:
                    own[_FAILED], own[_STATUS] = block, status
            done, block = done + 1, atomic_add(seat, _NEXT, 1)
    return done


@jit
def _help(place: int) -> int:
    seat = array_at(place, np.int64, _ROW)
    pool = array_at(seat[_POOL], np.int64, _WORDS)
    thread, last_loop, last_work = ((place - seat[_POOL]) // 8 - _SEATS) // _ROW, 0, clock()
    while clock() - last_work < _DOZING and not atomic_read(pool, _CLOSING):
        loop = atomic_read(pool, _OPEN)
        if loop and loop != last_loop:
            last_loop = loop
            atomic_add(pool, _INSIDE, 1)
            if atomic_read(pool, _OPEN) == loop and thread < pool[_THREADS]:
                _take_blocks(pool, thread)
                last_work = clock()
            atomic_add(pool, _INSIDE, -1)
        elif clock() - last_work < _SPINNING:
            _give_way()
        else:
            _sleep(_NAP)
    atomic_swap(seat, _TAKEN, 0)
    return 0


def _dismiss_helpers() -> None:
    """They must not outlive their machine code, and a fork is safest with none."""
    words[_CLOSING] = True
    while words[_SEATS + _TAKEN :: _ROW].any():
        time.sleep(_NAP * 1e-6)


def _readmit_helpers() -> None:
    words[_CLOSING] = False


def _forget_loops() -> None:
    """Another Python thread may have been in one at the fork."""
    words[[_OPEN, _INSIDE, _BUSY, _CLOSING]] = words[_SEATS:] = 0


atexit.register(_dismiss_helpers)
os.register_at_fork(
    before=_dismiss_helpers, after_in_parent=_readmit_helpers, after_in_child=_forget_loops
)

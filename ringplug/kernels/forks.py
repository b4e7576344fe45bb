"""Tasks shared with forks of this process, which start at once and know all that it knows."""

import os
import select
import signal
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress

_TICKET = struct.Struct("H")
_HEADER = struct.Struct("QQ")  # a task's index, and the length of its result
_MOST_FORKS = 7
_PATIENCE = 600  # seconds. A fork hangs if another thread held a lock that it needs.


def in_forks(task: Callable[[int], bytes], count: int, processes: int) -> list[bytes]:
    """``task(index)`` for each index, begun in order. What a fork fails to do is done here."""
    results: dict[int, bytes] = {}
    if min(processes, count) > 1:
        with ExitStack() as stack:
            tickets, feed = os.pipe()
            stack.callback(os.close, tickets)
            os.write(feed, b"".join(map(_TICKET.pack, range(1, count))))
            os.close(feed)
            answers = []
            with suppress(OSError):  # at a limit on processes or memory
                for _ in range(min(processes - 1, count - 1, _MOST_FORKS)):
                    answers.append(_fork(task, tickets, stack))
            results[0] = task(0)
            results |= {index: task(index) for index in _taken(tickets)}
            for pipe in answers:
                results |= _results_from(pipe)
    return [results[index] if index in results else task(index) for index in range(count)]


def _taken(tickets: int) -> Iterator[int]:
    while ticket := os.read(tickets, _TICKET.size):
        yield _TICKET.unpack(ticket)[0]


def _fork(task: Callable[[int], bytes], tickets: int, stack: ExitStack) -> int:
    ours, theirs = os.pipe()
    stack.callback(os.close, ours)
    with os.fdopen(theirs, "wb") as answer, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of threads, which it does not use
        if child := os.fork():
            stack.callback(_end, child)
            return ours
        try:
            os.close(ours)
            for index, result in [(each, task(each)) for each in _taken(tickets)]:
                answer.write(_HEADER.pack(index, len(result)) + result)
            answer.flush()
        finally:
            os._exit(0)  # with none of the parent's cleaning up


def _results_from(pipe: int) -> Iterator[tuple[int, bytes]]:
    waiting = select.poll()
    waiting.register(pipe)
    with os.fdopen(pipe, "rb", closefd=False) as answer:
        while (
            waiting.poll(1000 * _PATIENCE)
            and len(header := answer.read(_HEADER.size)) == _HEADER.size
        ):
            index, length = _HEADER.unpack(header)
            if len(result := answer.read(length)) == length:
                yield index, result


def _end(child: int) -> None:
    with suppress(OSError):  # the user's own handler may have reaped it
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)

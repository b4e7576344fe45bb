"""Signals, whose effects are held back until the run is at a place where it can be saved.

Python runs a handler inside whichever callback of REBOUND's comes next, where an exception would be
printed and ignored. In a step that never returns it runs none at all, so a thread keeps watch.
"""

import os
import select
import signal
import socket
import threading
import time
from contextlib import ExitStack, suppress
from types import FrameType
from typing import Any, Self

#: How long a step may go on after a signal.
GRACE_SECONDS = 5.0
_STOPPING = (signal.SIGINT, signal.SIGTERM)
_STANDARD_ERROR = 2


class Interrupts:
    """While it is entered, `error` holds what a signal would have raised."""

    def __init__(self) -> None:
        self.error: BaseException | None = None
        #: Whether the run is inside REBOUND's loop, which is where it could be stuck.
        self.stepping = False
        self._number = 0  # of the signal that has raised the error
        self._overdue = False
        self._previous: dict[int, Any] = {}
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._start_watch()
            for number in signal.valid_signals():
                if number in _STOPPING or callable(signal.getsignal(number)):
                    self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        with self._stack:
            for number, handler in self._previous.items():
                if signal.getsignal(number) == self._handle:  # a handler may have set another
                    signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if kind is None:
            self.raise_if_received()

    def raise_if_received(self) -> None:
        if self.error:
            raise self.error

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self.error and self._overdue:  # the watch has sent it again, to stop Python code
            self._overdue = False
            raise self.error
        try:
            if callable(handler := self._previous[number]):
                handler(number, frame)
            if number in _STOPPING:
                raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)
        except BaseException as error:
            if not self.error or number == signal.SIGTERM:
                self.error, self._number = error, number

    def _start_watch(self) -> None:
        """Python's own handler, in C, writes each signal's number to a socket at once."""
        heard, told = map(self._stack.enter_context, socket.socketpair())
        told.setblocking(False)
        before = signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)
        watch = threading.Thread(target=self._watch, args=(heard, before), daemon=True)
        watch.start()
        self._stack.callback(watch.join)
        self._stack.callback(told.shutdown, socket.SHUT_WR)
        self._stack.callback(signal.set_wakeup_fd, before)

    def _watch(self, heard: socket.socket, listener: int) -> None:
        waiting, terminated, deadline = select.poll(), False, None
        waiting.register(heard, select.POLLIN)
        while True:
            if waiting.poll(deadline and 1000 * max(deadline - time.monotonic(), 0)):
                if not (numbers := heard.recv(256)):
                    return
                with suppress(OSError):  # there is none, unless it is asyncio's loop
                    os.write(listener, numbers)
                terminated |= signal.SIGTERM in numbers
                deadline = deadline or time.monotonic() + GRACE_SECONDS
            if deadline and time.monotonic() >= deadline:
                deadline = time.monotonic() + GRACE_SECONDS if terminated or self.error else None
                if self.stepping:
                    self._give_up(terminated)

    def _give_up(self, terminated: bool) -> None:
        if terminated:
            with suppress(OSError):
                message = (
                    b"ringplug: a step has not ended since SIGTERM. The last checkpoint stays.\n"
                )
                os.write(_STANDARD_ERROR, message)
            os._exit(128 + signal.SIGTERM)
        if self.error:
            self._overdue = True
            signal.pthread_kill(threading.main_thread().ident or 0, self._number)

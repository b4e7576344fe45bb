"""A process that runs one case after another, so that a crash costs only the case at hand.

Requests and answers pass through two pipes, so nothing listens on any address.
"""

import json
import os
import queue
import random
import signal
import subprocess
import sys
import threading
import traceback
import warnings
from collections.abc import Mapping
from functools import lru_cache
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle
import numpy as np

from ringplug.kernels.cores import threads_by_default

Answer = dict[str, Any]  # status, and then summary and warnings, or error

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SERVE = "import sys; from ringplug.sweeps.worker import serve; serve(*map(int, sys.argv[1:]))"
_STANDARD_ERROR = 2


class Worker:
    """Its process starts with the first case, and again after a crash."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, function: bytes, case: bytes, seed: int) -> Answer:
        """``function`` and ``case``, its arguments, come from cloudpickle."""
        with self._lock:
            if self._closed:
                raise RuntimeError("The sweep has ended.")
            if self._process is None or self._process.poll() is not None:
                self._process = self._start()
        try:
            self._requests.send((function, case, seed))
            return dict(json.loads(self._answers.recv_bytes()))
        except (EOFError, OSError):
            code = self._process.wait()
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            return {"status": "crashed", "error": f"The process ended: {cause}."}

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._process is not None:
                self._process.kill()
                self._process.wait()

    def _start(self) -> subprocess.Popen[bytes]:
        (their_requests, requests), (answers, their_answers) = os.pipe(), os.pipe()
        self._requests, self._answers = (
            Connection(requests, False),
            Connection(answers, True, False),
        )
        theirs = their_requests, their_answers
        try:
            return subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE, *map(str, theirs)],
                stdin=subprocess.DEVNULL,
                stdout=_STANDARD_ERROR,  # standard output is for the sweep's summary alone
                pass_fds=theirs,
                env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                start_new_session=True,  # Ctrl-C is for the sweep, which then ends its workers
            )
        finally:
            for each in theirs:
                os.close(each)


def serve(requests: int, answers: int) -> None:
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        """In a thread, so as to end even in mid-case once nobody waits for the answer."""
        with Connection(requests, writable=False) as pipe:
            try:
                while True:
                    waiting.put(pipe.recv())
            finally:
                os._exit(0)

    for each in (requests, answers):
        os.set_inheritable(each, False)
    threading.Thread(target=listen, daemon=True).start()
    with Connection(answers, readable=False) as pipe:
        while True:
            answer = _answer(*waiting.get())
            sys.stdout.flush()
            pipe.send_bytes(answer.encode())


def _answer(function: bytes, case: bytes, seed: int) -> str:
    try:
        run, arguments = _loaded(function), cloudpickle.loads(case)
        random.seed(seed)
        np.random.seed(seed)  # noqa: NPY002 (for a function that uses the global generators)
        with warnings.catch_warnings(record=True) as caught, threads_by_default(1):
            result = run(**arguments)
        summary = dict(result) if isinstance(result, Mapping) else {"result": result}
        said = " ".join(dict.fromkeys(str(each.message) for each in caught))
        return json.dumps({"status": "done", "summary": summary, "warnings": said}, default=_plain)
    except (Exception, SystemExit) as error:
        return json.dumps({"status": "failed", "error": _described(error)})


def _described(error: BaseException) -> str:
    """With the line of the job at which it came, and the notes that say which plugin and when."""
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    places = [f"(in {each.name}, line {each.lineno})" for each in frames]
    return " ".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", places)])


_loaded = lru_cache(maxsize=1)(cloudpickle.loads)


def _plain(value: Any) -> Any:
    array = np.asarray(value)
    if hasattr(value, "unit"):
        raise TypeError(f"a summary has no units, so return {value} as .to_value('{value.unit}')")
    if array.dtype.kind not in "biufU":
        raise TypeError(f"a summary holds numbers, text and lists, but no {type(value).__name__}")
    return array.tolist()

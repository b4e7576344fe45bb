"""Where cases run: in workers on this machine, or in workers beside those of a Dask cluster."""

import threading
import uuid
from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from ringplug.declare.errors import SetupError
from ringplug.sweeps.jobs import seed_of
from ringplug.sweeps.worker import Answer, Worker

Answers = Generator[tuple[str, Answer], None, None]  # by key, as they come

_CONNECT_SECONDS = 10
# In a Dask worker: the process beside each of its threads, by sweep. An ended sweep has None.
_beside: dict[str, dict[int, Worker] | None] = {}
_lock = threading.Lock()


def run_here(function: bytes, cases: Mapping[str, bytes], count: int) -> Answers:
    workers: dict[int, Worker] = {}
    idle = [Worker() for _ in range(count)]
    everyone = list(idle)

    def run(key: str) -> tuple[str, Answer]:
        if (thread := threading.get_ident()) not in workers:
            workers[thread] = idle.pop()
        return key, workers[thread].run(function, cases[key], seed_of(key))

    with ThreadPoolExecutor(count) as threads:
        try:
            for future in as_completed([threads.submit(run, key) for key in cases]):
                yield future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            for worker in everyone:
                worker.close()


def client_of(scheduler: Any, stack: ExitStack) -> Any:
    """The user's own client, or one for an address, which lasts as long as ``stack``."""
    try:
        import distributed
    except ImportError:
        raise SetupError("A cluster needs Dask. Install ringplug with its extra [dask].") from None
    if isinstance(scheduler, distributed.Client):
        return scheduler
    if not (isinstance(scheduler, str) and scheduler.strip()):
        raise SetupError(f"scheduler must be an address or a Dask Client, not {scheduler!r}.")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    return stack.enter_context(client)


def run_on_cluster(function: bytes, cases: Mapping[str, bytes], client: Any) -> Answers:
    """Dask gives the cases of a lost worker to the others."""
    import distributed

    sweep = uuid.uuid4().hex
    futures = client.map(
        # Dask would make a large keyword argument a task, under a name that all sweeps share.
        partial(_run_beside, function=function, sweep=sweep),
        list(cases),
        list(cases.values()),
        key=[f"case-{sweep}-{key}" for key in cases],
    )
    keys = dict(zip(futures, cases, strict=True))
    try:
        for future, answer in distributed.as_completed(
            futures, loop=client.loop, with_results=True, raise_errors=False
        ):
            if isinstance(answer, dict):
                yield keys[future], answer
            elif future.status == "error":  # it has cost several workers, or cannot start
                yield keys[future], {"status": "crashed", "error": repr(answer[1])}
            else:
                raise SetupError("The cluster has gone. Run the sweep again to do the rest.")
    finally:
        if client.status == "running":
            client.cancel(futures)  # which leaves those that have begun to run on
            with suppress(OSError):
                client.run(_end_sweep, sweep, on_error="ignore")


def _run_beside(key: str, case: bytes, function: bytes, sweep: str) -> Answer:
    """Each sweep has new processes, since the user's modules may have changed."""
    with _lock:
        if (workers := _beside.setdefault(sweep, {})) is None:
            raise RuntimeError("The sweep has ended.")
        worker = workers.setdefault(threading.get_ident(), Worker())
    return worker.run(function, case, seed_of(key))


def _end_sweep(sweep: str) -> None:
    with _lock:
        workers, _beside[sweep] = _beside.get(sweep) or {}, None
    for worker in workers.values():
        worker.close()

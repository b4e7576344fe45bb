"""A real Dask scheduler and two worker processes, all on loopback."""

import os
import signal
import socket
import time
from unittest.mock import patch

import numpy as np
import pytest

import ringplug
from ringplug.sweeps import pools
from ringplug.sweeps.ledger import Ledger

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")


def assert_an_interruption_ends_the_cases(client, folder):
    def job(k):
        if k:
            (folder / f"{os.getpid()}.pid").touch()
            time.sleep(300)
        while not list(folder.glob("*.pid")):
            time.sleep(0.05)

    with (
        patch.object(Ledger, "add", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        ringplug.sweep(job, {"k": range(2)}, scheduler=client)
    (note,) = folder.glob("*.pid")
    with pytest.raises(ProcessLookupError):
        os.kill(int(note.stem), 0)


@pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")
@pytest.mark.filterwarnings("ignore:1 of the cases failed")
def test_a_cluster_that_loses_a_worker_gives_the_table_of_a_serial_run(tmp_path):
    dask_workers, killed = [], tmp_path / "killed"

    def job(k):
        if k == 20 and os.getppid() in dask_workers and not killed.exists():
            killed.touch()
            os.kill(os.getppid(), signal.SIGKILL)
            os._exit(1)
        if k == 3:
            os._exit(3)
        return {"square": k * k, "draw": np.random.random()}  # noqa: NPY002

    serial = ringplug.sweep(job, {"k": range(40)}, workers=1)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            local_directory=tmp_path,
            scheduler_kwargs={"dashboard": False},
            **local,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        dask_workers.extend(client.run(os.getpid).values())
        by_address = ringplug.sweep(job, {"k": range(40)}, scheduler=cluster.scheduler_address)
        by_client = ringplug.sweep(job, {"k": range(3)}, scheduler=client)
        profile = np.arange(40_000.0)  # over the 100 kB that Dask treats apart
        large = ringplug.sweep(lambda k: {"y": profile[k]}, {"k": [1, 2]}, scheduler=client)
        assert large.y.values.tolist() == [1, 2]
        client.wait_for_workers(2)
        assert_an_interruption_ends_the_cases(client, tmp_path)
    assert killed.exists()
    assert by_address.equals(serial)
    assert by_client.square.values.tolist() == [0, 1, 4]


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_an_address_with_no_scheduler_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(ringplug.SetupError, match="No Dask scheduler answers"):
            ringplug.sweep("ringlet", scheduler=address, output=tmp_path / "out")
    assert not (tmp_path / "out").exists()

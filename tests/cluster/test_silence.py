"""Schedulers that stop answering, and workers that die of what they have installed."""

import os
import socket
import threading

import pytest
from distributed import Client, Worker, versions

import gpushape
from gpushape import GpushapeError
from gpushape.running.cluster.local import local_cluster

MARS = "scan --from earth --to mars --depart 62000 --tof 700 -o a.h5"
PATIENCE_S = 60  # after which a test fails, where the product would have waited for ever


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr("gpushape.running.cluster.connecting._GRACE_SECONDS", 0.5)


def test_a_scheduler_that_accepts_and_never_answers(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        address = f"tcp://127.0.0.1:{mute.getsockname()[1]}"
        (rescue := threading.Timer(PATIENCE_S, mute.close)).start()
        message = cli(f"{MARS} --scheduler {address} --wait 0.2", status=1).stderr
        assert rescue.is_alive()
        rescue.cancel()
    assert f"No Dask scheduler answered at {address} within 0.2 s (timed out)" in message
    assert not os.listdir(tmp_path)


def in_process_worker(cluster):
    async def start():
        return await Worker(
            cluster.scheduler_address,
            host="127.0.0.1",
            nthreads=1,
            dashboard=False,
            dashboard_address="127.0.0.1:0",
            memory_limit=0,
        )

    return cluster.sync(start)


def test_a_scheduler_that_freezes_during_a_scan(small_mission, small_scan, small_blocks, tmp_path):
    thaw, path = threading.Event(), tmp_path / "a.h5"
    with local_cluster(0, "cpu") as cluster:
        worker = in_process_worker(cluster)

        def freeze(done, total):
            if done:
                cluster.loop.add_callback(thaw.wait, PATIENCE_S)

        address = cluster.scheduler_address
        try:
            with pytest.raises(
                GpushapeError, match=r"has not answered for 3 s.* are saved\. Go on"
            ):
                gpushape.scan(
                    **small_mission, scheduler=address, wait_s=3, output=path, progress=freeze
                )
        finally:
            thaw.set()
            cluster.sync(worker.close)
    assert 0 < gpushape.open_scan(path).done < small_scan.total


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"distributed": "2020.1"}, r"1 worker .* died\. .*mismatch: .* had distributed 2020\.1"),
        ({"python": "3.2.1.final.0"}, r"has Python version 3\.2, and this is"),
    ],
)
def test_a_worker_with_other_versions(small_mission, tmp_path, other, message):
    with local_cluster(0, "cpu") as cluster, Client(cluster, set_as_default=False) as client:
        worker = in_process_worker(cluster)
        report = {"packages": versions.get_versions()["packages"] | other}
        worker.handlers["versions"] = lambda **_: report
        # As one that cannot unpickle a task does.
        worker.stream_handlers["compute-task"] = lambda **_: worker.loop.add_callback(worker.close)
        with pytest.raises(GpushapeError, match=message):
            gpushape.scan(**small_mission, client=client, wait_s=0.1, output=tmp_path / "a.h5")
        cluster.sync(worker.close)

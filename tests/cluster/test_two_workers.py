"""On one real cluster of two worker processes, started as `--workers 2` starts it."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client

import gpushape
from gpushape import GpushapeError, InputError
from gpushape.running.cluster import engine, local

DRAWS = {
    "origin": "earth",
    "to": ["mars", "venus"],
    "depart": "62000..63000",
    "tof_days": "400..1200",
    "mass_kg": "normal:1500,100",
    "isp_s": 3000,
    "samples": 512,
    "seed": 7,
    "backend": "cpu",
}
# The command line in small blocks, stuck after the fifth so that a kill finds it at work.
STUCK_COMMAND = """
import time
from gpushape.running.cluster.engine import ClusterEngine
from gpushape_cli import main, progress

ClusterEngine._block_size = lambda *_: 50
progress._Meter.update = lambda _, done, total: time.sleep(60 * (done > 200))
main()
"""


@pytest.fixture(scope="module")
def client(small_scan):  # whose kernel is then in the cache
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(local, "count_devices", lambda: 2)
        patch.setenv("CUDA_VISIBLE_DEVICES", "3, 5")
        with local.local_cluster(2, "auto") as cluster, Client(cluster, set_as_default=False) as c:
            patch.undo()
            yield c


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def tasks_held(client):
    return len(client.cluster.scheduler.tasks)


def test_each_worker_has_its_own_gpu_and_all_listen_on_loopback(client):
    seen = client.run(lambda: os.environ["CUDA_VISIBLE_DEVICES"])
    assert sorted(seen.values()) == ["3", "5"]
    ours = [os.getpid(), *client.run(os.getpid).values()]
    sockets = [s for pid in ours for s in psutil.Process(pid).net_connections()]
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_scan_is_shared_bounded_and_equal_to_one_process(
    client, small_mission, small_scan, small_blocks, assert_same, tmp_path
):
    held, workers = [], client.cluster.scheduler.workers.values()

    def watch(done, total):
        time.sleep(0.01)  # a slow writer, which the workers could outrun
        held.append(tasks_held(client))

    scan = gpushape.scan(**small_mission, client=client, output=tmp_path / "a.h5", progress=watch)
    assert_same(scan, small_scan)
    assert scan.settings == small_scan.settings
    most = engine.BLOCKS_A_THREAD * sum(worker.nthreads for worker in workers)
    setup, being_released = 1 + len(workers), 3
    assert len(held) > 2 * most
    assert most <= max(held) <= most + setup + being_released
    assert min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 3
    wait_until(lambda: tasks_held(client) == 0)


def test_the_best_of_each_pair_resumes_on_a_cluster(
    client, small_mission, interrupted_scan, small_blocks, assert_same, tmp_path
):
    mission = small_mission | {"origin": "ash,birch", "keep": "target", "tof_step_days": 200}
    whole = gpushape.scan(**mission, output=tmp_path / "whole.h5")
    path = interrupted_scan(mission, after=130)
    assert_same(gpushape.scan(output=path, resume=True, client=client, backend="cpu"), whole)


def test_one_target_is_cut_up_to_reach_every_worker(client, assert_same, tmp_path):
    grid = {"depart": "62000..63999", "tof_days": "500..1499", "step_days": 1, "revs": 1}
    mission = {"origin": "earth", "to": "mars", **grid, "backend": "cpu", "keep": "target"}
    seen = []
    shared = gpushape.scan(
        **mission, client=client, output=tmp_path / "a.h5", progress=lambda n, _: seen.append(n)
    )
    assert len(seen) > 8
    assert_same(shared, gpushape.scan(**mission, output=tmp_path / "b.h5"))


def test_a_fuel_scan_is_shared_though_its_blocks_are_large(
    client, assert_same, write_catalog, tmp_path
):
    catalog = write_catalog(tmp_path / "rocks.csv", [f"Rock {n}" for n in range(24)])
    grid = {"depart": "62000..62980", "tof_days": "500..1480", "step_days": 20}
    craft = {"mass_kg": 1000, "thrust_n": 0.3, "isp_s": 3000}
    mission = {"origin": "earth", "catalog": catalog, **grid, **craft, "backend": "cpu"}
    seen = []
    shared = gpushape.scan(
        **mission, client=client, output=tmp_path / "a.h5", progress=lambda n, _: seen.append(n)
    )
    assert len(seen) > 4
    assert_same(shared, gpushape.scan(**mission, output=tmp_path / "b.h5"))


def test_monte_carlo_equals_one_process(client, small_blocks, assert_same, tmp_path):
    shared = gpushape.montecarlo(**DRAWS, client=client, output=tmp_path / "a.h5")
    assert_same(shared, gpushape.montecarlo(**DRAWS, output=tmp_path / "b.h5"))


@pytest.mark.parametrize(
    ("command", "more"), [("scan", "--step 20"), ("montecarlo", "--samples 1024 --seed 3")]
)
def test_a_killed_client_resumes(client, cli, assert_same, tmp_path, command, more):
    line = f"{command} --from earth --to mars --depart 62000..62600 --tof 400..1000 {more}"
    cluster = f"--scheduler {client.scheduler.address} --backend cpu -o cut.h5"
    opened = getattr(gpushape, f"open_{command}")
    arguments = [sys.executable, "-c", STUCK_COMMAND, *f"{line} {cluster}".split()]
    with subprocess.Popen(arguments) as process:
        try:
            wait_until(lambda: (tmp_path / "cut.h5").exists() and opened("cut.h5").done)
        finally:
            process.kill()
    assert not opened("cut.h5").complete
    wait_until(lambda: tasks_held(client) == 0)
    assert "Backend of 2 workers: cpu" in cli(f"{command} --resume {cluster}").stderr
    cli(f"{line} --backend cpu -o whole.h5")
    assert_same(opened("cut.h5"), opened("whole.h5"))


@pytest.mark.parametrize("midway", [False, True])
def test_another_version_is_refused(client, small_mission, small_blocks, tmp_path, midway):
    def set_version(version):
        import gpushape.version

        gpushape.version.VERSION = version

    def change(*_):
        client.run(set_version, "0.0.9", workers=list(client.nthreads())[:1])

    try:
        if not midway:
            change()
        with pytest.raises(GpushapeError, match=r"worker .* has gpushape 0\.0\.9, and this is"):
            gpushape.scan(**small_mission, client=client, output=tmp_path / "a.h5", progress=change)
    finally:
        client.run(set_version, gpushape.__version__)
    assert (tmp_path / "a.h5").exists() == midway


def test_a_backend_that_workers_lack_replaces_no_file(client, small_mission, tmp_path):
    (tmp_path / "a.h5").write_text("precious")
    mission = small_mission | {"backend": "cuda", "output": tmp_path / "a.h5"}
    if gpushape.backends.probe_backends()[0][1]:
        pytest.skip("this machine has a GPU")
    with pytest.raises(InputError, match="cuda backend cannot run"):
        gpushape.scan(**mission, client=client, force=True)
    assert (tmp_path / "a.h5").read_text() == "precious"


def test_a_killed_worker_changes_nothing(
    client, small_mission, small_scan, small_blocks, assert_same, tmp_path
):
    client.wait_for_workers(2)
    doomed = list(client.run(os.getpid).values())[:1]

    def kill(done, total):
        if done > 200 and doomed:
            os.kill(doomed.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    scan = gpushape.scan(**small_mission, client=client, output=tmp_path / "a.h5", progress=kill)
    assert not doomed
    assert_same(scan, small_scan)


@pytest.mark.parametrize(
    "extra", [{}, {"keep": "target"}, {"round_trip": True, "max_tof_days": 1600}]
)
def test_cells_that_lean_on_their_neighbours_are_equal_to_one_process(
    client, small_mission, small_blocks, assert_same, tmp_path, extra
):
    mission = small_mission | {"depart_step_days": 120, "vary": "thrust=0.3,0.5"} | extra
    alone = gpushape.scan(**mission, output=tmp_path / "a.h5")
    assert alone.read().ok.any()
    assert_same(gpushape.scan(**mission, client=client, output=tmp_path / "b.h5"), alone)

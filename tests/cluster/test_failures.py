import asyncio
import socket
import subprocess
import sys

import cloudpickle
import dask.config
import pytest
from distributed import Client

import gpushape
from gpushape import GpushapeError, InputError
from gpushape.running import placement
from gpushape.running.cluster.local import local_cluster
from gpushape.running.cluster.versions import check_versions
from gpushape.running.cluster.worker import portable_tasks

MARS = "scan --from earth --to mars --depart 62000 --tof 700 -o a.h5"


def test_a_script_with_no_main_guard_can_start_workers(
    small_mission, small_scan, assert_same, tmp_path
):
    mission = small_mission | {"catalog": str(small_mission["catalog"]), "output": "a.h5"}
    script = f"import gpushape\nprint(gpushape.scan(**{mission}, workers=1).done)"
    (tmp_path / "script.py").write_text(script)
    ran = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (ran.stdout, ran.stderr) == (f"{small_scan.total}\n", "")
    assert_same(gpushape.open_scan(tmp_path / "a.h5"), small_scan)


def test_a_scheduler_that_is_not_there(cli, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nobody else can listen on it
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        message = cli(f"{MARS} --scheduler {address} --wait 0.2", status=1).stderr
    assert f"No Dask scheduler answered at {address} within 0.2 s" in message
    assert not list(tmp_path.iterdir())


def test_no_workers_and_then_the_loss_of_all(small_mission, small_scan, small_blocks, tmp_path):
    mission = small_mission | {"output": tmp_path / "a.h5", "backend": "numpy", "resume": True}
    with local_cluster(0, "cpu") as cluster, Client(cluster, set_as_default=False) as client:
        with pytest.raises(GpushapeError, match=r"no workers for 0\.1 s; start some"):
            gpushape.scan(**mission, client=client, wait_s=0.1)
        assert not list(tmp_path.iterdir())

        def lose_workers(done, total):
            if done and cluster.workers:
                cluster.scale(0)
                cluster.sync(cluster._correct_state)

        cluster.scale(1)
        client.wait_for_workers(1)
        with pytest.raises(GpushapeError, match=r"no workers.* are saved\. Go on with"):
            gpushape.scan(**mission, client=client, wait_s=0.1, progress=lose_workers)
        assert 0 < gpushape.open_scan(mission["output"]).done < small_scan.total

    with pytest.raises(InputError, match="client is closed"):
        gpushape.scan(**mission, client=client)


def test_the_loss_of_the_scheduler(small_mission, tmp_path):
    patience = dask.config.set({"distributed.comm.timeouts.connect": "1s"})  # for the clean-up
    with patience, local_cluster(0, "cpu") as cluster:
        scheduler = cluster.scheduler

        async def close_once_there_is_work():
            while not scheduler.tasks:
                await asyncio.sleep(0.01)
            await scheduler.close()

        cluster.loop.add_callback(close_once_there_is_work)
        with pytest.raises(GpushapeError, match="scheduler was lost"):
            gpushape.scan(**small_mission, scheduler=scheduler.address, output=tmp_path / "a.h5")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--workers 0", "--workers is 0; give 1 to"),
        ("--workers two", "give a whole number"),
        ("--workers 1 --threads 0", "--threads is 0"),
        ("--workers 1 --backend gpu", "--backend is 'gpu'"),
        ("--workers 1 --wait 0", "--wait is 0"),
        ("--workers 1 --scheduler tcp://127.0.0.1:0", "give only one"),
        ("--wait 5", "--wait is for a cluster"),
        ("--scheduler ''", "give an address such as"),
        ("--scheduler bogus://127.0.0.1:0", "give an address such as"),
        ("--scheduler 127.0.0.1:port", "give an address such as"),
    ],
)
def test_mistakes(cli, flags, message):
    assert message in cli(f"{MARS} {flags}", status=2).stderr


def test_a_mission_file_cannot_name_a_scheduler(cli, tmp_path):
    (tmp_path / "m.toml").write_text("scheduler = ''")
    assert "cannot set scheduler" in cli(f"{MARS} m.toml", status=2).stderr


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.setattr(placement, "find_spec", lambda name: None)
    assert "install gpushape[cluster]" in cli(f"{MARS} --workers 2", status=2).stderr


def test_a_task_runs_where_there_is_no_gpushape_and_says_so():
    there = (
        "import pickle, sys; sys.modules['gpushape'] = None;"
        "print(pickle.load(sys.stdin.buffer)((), job=b'', name='compute', needed='1'))"
    )
    task = cloudpickle.dumps(portable_tasks()[1])
    assert subprocess.check_output([sys.executable, "-c", there], input=task).startswith(b"(None,")
    with pytest.raises(GpushapeError, match="worker at A has no gpushape"):
        check_versions({"at A": None, "at B": gpushape.__version__})

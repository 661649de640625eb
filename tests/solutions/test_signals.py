"""What a supervisor does to a run of solvers: SIGTERM to it and its workers, and then SIGKILL."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import gpushape

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

# `refine`, with a solver that finishes two legs at once and never the others.
STUCK = """
import os, sys, time
import gpushape
from gpushape.solve import results
from gpushape.solve.refine import solver
from gpushape.solve.solution import Solution
from gpushape_cli import main

def solve(item, method):
    if item[0].name not in ("Ash", "Birch"):
        time.sleep(600)
    return Solution("refined", item[0], gpushape.Status.OK, 1, {"dv_km_s": 1.0}, {})

def map_legs(function, items, real=results.map_legs, **options):
    items = sorted(items, key=lambda item: item[0].name)
    report = lambda done, total: done == 2 and print("two are done", flush=True)
    return real(function, items, **options | {"progress": report})

solver.refine_leg, results.map_legs = solve, map_legs
if sys.argv[1] == "command":
    main(["refine", sys.argv[2], *"--per-target --thrust 0.3 --threads 2 -o a.h5".split()])
gpushape.refine(sys.argv[2], per_target=True, thrust_n=0.3, threads=1, output="a.h5")
"""


def stop(number, send, folder, *arguments):
    """The exit status and the errors, once the run and every process that it started has ended."""
    command = [sys.executable, "-c", STUCK, *map(str, arguments)]
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes) as run:
        assert run.stdout.readline() == "two are done\n", run.stderr.read()
        left = psutil.Process(run.pid).children(recursive=True)
        send(run.pid, number)
        deadline = time.monotonic() + 60
        while (left := list(filter(is_alive, left))) and time.monotonic() < deadline:
            time.sleep(0.05)
        for process in left:
            process.kill()
        assert not left
        return run.wait(60), run.stderr.read()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(("door", "status"), [("command", 143), ("library", -15)])
def test_sigterm_saves_the_finished_legs(small_scan, tmp_path, door, status):
    ended, errors = stop(signal.SIGTERM, os.killpg, tmp_path, door, small_scan.path)
    assert ended == status
    if door == "command":
        assert errors == "Stopped by SIGTERM. 2 of 5 legs are saved in a.h5.\n"
    with pytest.warns(gpushape.GpushapeWarning, match="2 of 5"):
        assert gpushape.open_solutions(tmp_path / "a.h5").name.tolist() == ["Ash", "Birch"]


def test_workers_end_with_a_killed_run(small_scan, tmp_path):
    assert stop(signal.SIGKILL, os.kill, tmp_path, "command", small_scan.path)[0] == -9

"""Two Dask workers against two threads, and what a block costs the scheduler and the writer."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
from distributed import Client

import gpushape
from benchmarks.common import report
from benchmarks.scan import GRID, write_catalog

ROUNDS = 2
CRAFT = {"mass_kg": 1500, "isp_s": 3000, "backend": "cpu"}
# Each case's options, and the targets that make it last some seconds.
CASES: dict[str, tuple[dict[str, Any], int]] = {
    "fuel": ({"thrust_n": 0.4}, 200),
    "keplerian": ({}, 3000),
    "keplerian --keep target": ({"keep": "target"}, 3000),
}
# In a process of its own, so that the scheduler's time can be told from the writer's.
SERVE = """
from gpushape.running.cluster.local import local_cluster
with local_cluster(2, "cpu") as cluster:
    print(cluster.scheduler_address, flush=True)
    input()
"""


@contextmanager
def two_workers() -> Iterator[tuple[Client, dict[str, list[psutil.Process]]]]:
    """A client, and the processes that play each part."""
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SERVE], **pipes) as server:
        try:
            with Client(server.stdout.readline().strip(), direct_to_workers=True) as client:
                parts = {
                    "scheduler": [server.pid],
                    "writer": [os.getpid()],
                    "workers": client.run(os.getpid).values(),
                }
                yield client, {name: [*map(psutil.Process, pids)] for name, pids in parts.items()}
        finally:
            server.communicate("\n")


def timed_scan(clocks: dict[str, Callable[[], float]], **options: Any) -> dict[str, float]:
    """What each clock counts from the first block's start to the last one's end, and the blocks."""
    ends, blocks = [], 0

    def note(done: int, total: int) -> None:
        nonlocal blocks
        blocks += done > 0
        if done in (0, total):
            ends.append({name: clock() for name, clock in clocks.items()})

    gpushape.scan(**options, force=True, progress=note)
    return {name: ends[1][name] - ends[0][name] for name in clocks} | {"blocks": blocks}


def cpu_clock(processes: list[psutil.Process]) -> Callable[[], float]:
    """User and system seconds."""
    return lambda: sum(sum(process.cpu_times()[:2]) for process in processes)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, two_workers() as (client, parts):
        clocks = {"wall": time.perf_counter} | {part: cpu_clock(p) for part, p in parts.items()}
        for title, (case, targets) in CASES.items():
            catalog, output = write_catalog(Path(name) / "c.csv", targets), Path(name) / "scan.h5"
            options = {**GRID, **CRAFT, **case, "catalog": catalog, "output": output}
            alone, shared = [], []
            for _ in range(ROUNDS):  # in turns, so that a slow spell hits both
                alone.append(timed_scan(clocks, **options, threads=2))
                shared.append(timed_scan(clocks, **options, client=client))
            one, two = (min(runs, key=lambda run: run["wall"]) for runs in (alone, shared))
            scan = gpushape.open_scan(output)
            print(f"{title}: {scan.total:,} candidates in {two['blocks']} blocks")
            target = "85" if title == "fuel" else ""
            report(
                "  two workers against two threads", 100 * one["wall"] / two["wall"], "%", target
            )
            spent = sum(two[part] for part in parts)
            report("  the same in CPU time, of all processes", 100 * one["writer"] / spent, "%")
            for part in parts:
                report(
                    f"  CPU time of a block at the {part}", 1e3 * two[part] / two["blocks"], "ms"
                )
            fed = two["workers"] / max(two["scheduler"], two["writer"])
            report("  worker threads that one scan can feed", fed, "")


if __name__ == "__main__":
    main()

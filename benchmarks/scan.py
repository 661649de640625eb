"""What a whole scan costs beyond its kernel: time, start-up and memory."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import gpushape
from benchmarks.common import report
from gpushape.api.scan import stored_plan
from gpushape.backends import open_backend
from gpushape.store.blocks import cut_blocks

REPEATS = 2
TARGETS = 1000
GRID = {"origin": "earth", "depart": "62000..62980", "tof_days": "400..1398", "step_days": 20}
SPACECRAFT = {"mass_kg": 1500, "isp_s": 3000}
# The fastest kernel is the hardest to keep fed, so one case has a single revolution count.
CASES = {
    "--keep cell": {"keep": "cell"},
    "--keep all --revs 0..3": {"keep": "all", "revs": "0..3"},
    "--keep target": {"keep": "target"},
    "--keep cell --model rapid --revs 1": {"keep": "cell", "model": "rapid", "revs": 1},
}


def write_catalog(path: Path, count: int) -> Path:
    """Seeded orbits that resemble those of near-Earth asteroids."""
    low, high = (0.8, 0.05, 0, 0, 0, 0), (2.6, 0.65, 25, 360, 360, 360)
    orbits = np.random.default_rng(0).uniform(low, high, (count, 6))
    rows = (f"body {n},61000," + ",".join(map(str, orbit)) for n, orbit in enumerate(orbits))
    path.write_text("\n".join(["name,epoch_mjd,a,e,i,om,w,ma", *rows]))
    return path


def rates(folder: Path, catalog: Path, case: dict[str, Any]) -> tuple[float, float]:
    """Candidates a second for `scan` from call to return, and for its kernel calls alone."""
    whole, kernel = [], []
    for repeat in range(REPEATS):
        began = time.perf_counter()
        result = gpushape.scan(
            **GRID, **SPACECRAFT, **case, catalog=catalog, output=folder / f"{repeat}.h5"
        )
        whole.append(time.perf_counter() - began)
        plan, backend = stored_plan(result), open_backend()
        result.path.unlink()
        model, seconds = plan.model, 0.0
        for block in cut_blocks(plan.shape, backend.block_size(model)):
            batch = plan.batch(backend, block)
            began = time.perf_counter()
            backend.run(model, batch)
            seconds += time.perf_counter() - began
        kernel.append(seconds)
    return result.total / min(whole), result.total / min(kernel)


def command(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak resident megabytes of one gpushape command."""
    # Linux starts a child's peak at its parent's, so a small process stands between the two.
    measure = (
        "import resource, subprocess, sys, time; began = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    program = [sys.executable, "-m", "gpushape_cli", *map(str, arguments)]
    seconds, peak = subprocess.check_output([sys.executable, "-c", measure, *program]).split()
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        catalog = write_catalog(folder / "catalog.csv", TARGETS)
        print(f"Whole scan against its kernel: {TARGETS} × 50 × 50, {open_backend().describe()}")
        for title, case in CASES.items():
            whole, kernel = rates(folder, catalog, case)
            report(f"  {title}: the kernel", kernel / 1e6, "M/s")
            report(f"  {title}: the whole scan", 100 * whole / kernel, "%", "70")

        scan = ["scan", "-q", "--force", "-o", folder / "scan.h5", "--from", "earth"]
        grid = ["--depart", GRID["depart"], "--tof", GRID["tof_days"], "--depart-step", 20]
        seconds = min(command(*scan, *grid, "--to", "mars")[0] for _ in range(REPEATS))
        report("A small scan, from start to end", seconds, "s", "2")

        print("Peak memory of the scan command, with its ranked table")
        for times, step in ((1, 20), (10, 2)):
            _, peak = command(*scan, *grid, "--catalog", catalog, "--tof-step", step, "--revs", 1)
            report(f"  {times * TARGETS * 2500:,} cells", peak, "MB", "1000")


if __name__ == "__main__":
    main()

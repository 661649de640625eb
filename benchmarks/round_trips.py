"""A round-trip scan's time beside the one-way scan, and its best trips beside exact ones."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import report
from benchmarks.grids import scan_command, some_rows
from benchmarks.released import HERE, least_seconds, usage

TARGETS, CHECKED = 200, 8
GRID = ("--depart", "2028-01-01..2032-01-01", "--tof", "200..1000", "--step", 40)
TRIP = ("--return", "--stay", 60, "--max-tof", 1800)


def worst_error(scan: gpushape.Scan) -> float:
    """In percent, over the best targets, against `search` at the same epochs."""
    errors = []
    for row in scan.top(CHECKED, per_target=True).rows():
        stops = (("earth", "depart_mjd"), (row["target"], "arrive_mjd"), ("earth", "return_mjd"))
        exact = gpushape.search(
            visits=[f"{body}@{row[epoch]}" for body, epoch in stops],
            stay_days=row["stay_days"],
            catalog=scan.settings["catalog"],
            spacecraft=scan.spacecraft_of(row),
            optimize=True,
            threads=1,
        )
        errors.append(abs(row["propellant_kg"] / exact.propellant_kg.sum() - 1))
    return 100 * max(errors)


def main(source: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        path, catalog = Path(name, "scan.h5"), some_rows(source, Path(name, "some.csv"), TARGETS)
        for keep in ("cell", "target"):
            one_way = scan_command(path, catalog, *GRID, "--keep", keep)
            took = least_seconds({"out": (one_way, HERE), "back": ([*one_way, *TRIP], HERE)})
            report(f"--keep {keep}: one way", took["out"], "s")
            report(f"--keep {keep}: round trips, over that", took["back"] / took["out"], "×", "3")
        pruned = gpushape.open_scan(path)
        usage(scan_command(every := Path(name, "every.h5"), catalog, *GRID, *TRIP))
        least = np.fmin.reduce(gpushape.open_scan(every).read().propellant_kg, axis=(1, 2))
        dear = np.mean(~(pruned.read().propellant_kg <= 1.01 * least), where=np.isfinite(least))
        report("--keep target: 1 % dearer than the best of all cells", 100 * float(dear), "%")
        error = worst_error(pruned)
        report(f"The worst error of the {CHECKED} best trips", error, "%", "2")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

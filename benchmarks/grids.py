"""What scans gain from their neighbouring cells: time beside the first release, and accuracy."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import report
from benchmarks.released import HERE, least_seconds, released_tree, usage
from benchmarks.scan import write_catalog

CRAFT = ("--mass", 1000, "--thrust", 0.25, "--isp", 3000)
SURVEY = (
    *("--depart", "2028-01-01..2031-01-01", "--depart-step", 30),
    *("--tof", "400..1400", "--tof-step", 100),
)
DENSE = ("--depart", "62000..63000", "--tof", "400..1600", "--step", 5)
SURVEY_TARGETS, DENSE_TARGETS = 1500, 20
WRONG = 0.01  # a cost that is this share above another is dearer


def scan_command(path: Path, catalog: Path, *options: object) -> list[object]:
    """From the Earth, on one thread."""
    quiet = ("scan", "-q", "--force", "--threads", 1, "--backend", "cpu", "-o", path)
    return [*quiet, "--from", "earth", "--catalog", catalog, *CRAFT, *options]


def some_rows(source: Path | None, path: Path, count: int) -> Path:
    """Evenly spaced rows of a CSV catalog, or made-up near-Earth orbits."""
    if source is None:
        return write_catalog(path, count)
    header, *rows = source.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join([header, *rows[:: len(rows) // count][:count]]), encoding="utf-8")
    return path


def dearer(found: Path, other: Path) -> float:
    """The percentage of `other`'s costs that `found` lacks or is well above."""
    own, theirs = (gpushape.open_scan(path).read().propellant_kg for path in (found, other))
    return 100 * float(np.mean(~(own <= theirs * (1 + WRONG)), where=np.isfinite(theirs)))


def compare(title: str, folder: Path, catalog: Path, options: Sequence[object], floor: str) -> None:
    """One job in the release, with every cell costed on its own, and by default."""
    old, every, quick = (folder / f"{name}.h5" for name in ("old", "every", "quick"))
    seconds = least_seconds(
        {
            "old": (scan_command(old, catalog, *options), released_tree()),
            "every": (scan_command(every, catalog, *options, "--every-cell"), HERE),
            "quick": (scan_command(quick, catalog, *options), HERE),
        },
        rounds=1,
    )
    print(title)
    report("  processor time", seconds["quick"], "s")
    report("  speed over the release", seconds["old"] / seconds["quick"], "×", floor)
    report("  speed over --every-cell", seconds["every"] / seconds["quick"], "×")
    report("  blank or 1 % dearer than in the release", dearer(quick, old), "%", "0.5")
    report("  blank or 1 % dearer than with --every-cell", dearer(quick, every), "%", "0.5")
    report("  the same of --every-cell, against the default", dearer(every, quick), "%")


def main(source: Path | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        many = some_rows(source, folder / "many.csv", SURVEY_TARGETS)
        few = some_rows(source, folder / "few.csv", DENSE_TARGETS)
        for tree in (HERE, released_tree()):  # so that no timed command compiles
            usage(scan_command(folder / "a.h5", few, *SURVEY), tree)
        best = (*SURVEY, "--keep", "target")
        compare(f"The best cell of {SURVEY_TARGETS:,} targets", folder, many, best, "6")
        compare(f"{DENSE_TARGETS} porkchops of 201 × 241", folder, few, DENSE, "3")
        print("Peak memory")
        for count in (DENSE_TARGETS, 10 * DENSE_TARGETS):
            catalog = some_rows(source, folder / "more.csv", count)
            used = usage(scan_command(folder / "a.h5", catalog, *DENSE))
            report(f"  {count} porkchops", used.megabytes, "MB")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

"""Time and memory of `top`, `query` and `compact` on a database of 100 million cells."""

import tempfile
from pathlib import Path

import gpushape
from benchmarks.common import report
from benchmarks.scan import GRID, SPACECRAFT, command, write_catalog

TARGETS = 40_000  # by 50 departures and 50 flight times
# The quickest model, since only the file's size matters here. It has the usual doubles, 2.7 GB.
MODEL = {"model": "rapid", "revs": 1, "accuracy": 0.25}
ONE = ["--target", f"body {TARGETS // 2}"]
REPEATS = 3

WHOLE_FILE = {
    "top": ["top"],
    "query": ["query"],
    "query --where --max-dv --tof": [
        "query",
        "--where",
        "e < 0.3",
        "--max-dv",
        9,
        "--tof",
        "..900",
    ],
    "query --per-target": ["query", "--per-target"],
    "query --pareto": ["query", "--pareto"],
    "query --pareto --per-target": ["query", "--pareto", "--per-target"],
    "query --launch-periods": ["query", "--launch-periods", "--max-dv", 9],
    "query --at": ["query", "--at", 62111, 62999],
}
ONE_TARGET = {
    "query --target": ["query", *ONE],
    "query --target --pareto": ["query", *ONE, "--pareto"],
    "query --target --at": ["query", *ONE, "--at", 62111, 62999],
}


def measure(path: Path, cases: dict[str, list], repeats: int, most_seconds: str = "") -> None:
    """The least time and the greatest memory of each command, from its start to its end."""
    for title, (name, *options) in cases.items():
        runs = [command(name, path, *options, "--format", "csv") for _ in range(repeats)]
        report(f"  {title}: time", min(seconds for seconds, _ in runs), "s", most_seconds)
        report(f"  {title}: memory", max(peak for _, peak in runs), "MB", "500")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        catalog = write_catalog(folder / "catalog.csv", TARGETS)
        scan = gpushape.scan(**GRID, **SPACECRAFT, **MODEL, catalog=catalog, output=folder / "a.h5")
        print(f"{scan.total:,} cells in {scan.path.stat().st_size / 1e9:.1f} GB")
        measure(scan.path, WHOLE_FILE, 1)
        measure(scan.path, ONE_TARGET, REPEATS, "1")

        small = folder / "small.h5"
        seconds, peak = command("compact", scan.path, "-o", small, "--digits", 4)
        print("Compacted to four digits")
        report("  compact: time", seconds, "s")
        report("  compact: memory", peak, "MB")
        report("  smaller by", scan.path.stat().st_size / small.stat().st_size)
        measure(small, {"query": ["query"]}, 1)
        measure(small, {"query --target": ONE_TARGET["query --target"]}, REPEATS, "1")


if __name__ == "__main__":
    main()

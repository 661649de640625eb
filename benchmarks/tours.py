"""The tours of GTOC7 and GTOC4, flown under SciPy, and how the search's cost grows."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import report
from benchmarks.released import HERE, usage

SHARED = HERE.parent / "shared"
BELT = SHARED / "missions/gtoc7_asteroids.csv"
NEAR_EARTH = SHARED / "catalogs/gtoc/gtoc4_problem_data.txt"
PROBE = "--depart 62030 --max-tof 2130 --stay 30 --mass 2000 --dry-mass 800 --thrust 0.3 --isp 3000"
FLYBYS = (
    "--from earth --depart 2015-01-01..2025-12-31 --max-tof 3652.5 --launch-vinf 4 --mass 1500 "
    "--dry-mass 500 --thrust 0.135 --isp 3000 --encounter flyby --last-encounter rendezvous"
)


def solve(what: str, catalog: Path, flags: list[object], more: int, goal: str, path: Path) -> None:
    """The count of a competition is `more` than the legs."""
    begun = time.perf_counter()
    used = usage(["tour", "--catalog", catalog, *flags, "--optimize", "-q", "-o", path, "--force"])
    elapsed, tour = time.perf_counter() - begun, gpushape.open_solutions(path)
    report(what, len(tour) + more, "", goal)
    report("  final mass", tour.final_mass_kg[-1], "kg")
    report("  wall time, on all cores", elapsed, "s")
    report("  processor time", used.seconds, "s")
    fly(tour, gpushape.read_catalog(catalog))


def fly(tour: gpushape.Solutions, bodies: gpushape.Bodies) -> None:
    """Report the worst of its legs."""
    sys.path.append(str(HERE / "tests"))
    from flown_tours import flown

    def place(name: str, mjd: float) -> np.ndarray:
        is_planet = name == "Earth"
        return gpushape.states(name, mjd) if is_planet else bodies.states(bodies.find(name), mjd)

    flight = flown(tour, place, tour.settings["isp_s"])
    share = flight["thrust_n"].max() / tour.settings["thrust_n"]
    report("  under SciPy: worst miss", flight["miss_km"].max(), "km")
    report("  under SciPy: most thrust, of the limit", 100 * share, "%")
    report("  under SciPy: final mass", flight["mass_kg"][-1], "kg")


def growth(folder: Path) -> None:
    """A catalog is thinned at random, and keeps the origin."""
    header, *rows = BELT.read_text("utf-8").splitlines()
    rows = [rows.pop(14100), *np.random.default_rng(0).permutation(rows)]
    quarter = folder / "quarter.csv"
    quarter.write_text("\n".join([header, *rows[: len(rows) // 4]]), "utf-8")
    line = ["tour", "--from", "14101", *PROBE.split(), "--threads", 1, "-q"]
    base, wide, few = (
        usage([*line, "--catalog", catalog, "--beam", width])
        for catalog, width in ((BELT, 2000), (BELT, 8000), (quarter, 2000))
    )
    report("GTOC7 at a beam of 2,000: processor time", base.seconds, "s")
    report("  memory", base.megabytes, "MB")
    report("4 times the beam: time", wide.seconds / base.seconds, target="about 4")
    report("  memory", wide.megabytes / base.megabytes, target="about 4")
    report("4 times the catalog: time", base.seconds / few.seconds, target="far under 16")
    report("  memory", base.megabytes / few.megabytes, target="far under 16")


def main() -> None:
    """It takes about five minutes."""
    if not (BELT.exists() and NEAR_EARTH.exists()):
        print(f"Skipped: the catalogs are not in {SHARED}.")
        return
    with tempfile.TemporaryDirectory() as name:
        path, free = Path(name) / "tour.h5", ["--from", BELT, "--beam", 8000, *PROBE.split()]
        solve("GTOC7 from 14101: asteroids", BELT, ["--from", 14101, *PROBE.split()], 1, "13", path)
        solve("GTOC7 from any, at a beam of 8,000: asteroids", BELT, free, 1, "14", path)
        solve("GTOC4: flybys", NEAR_EARTH, [*FLYBYS.split()], -1, "40", path)
        growth(Path(name))

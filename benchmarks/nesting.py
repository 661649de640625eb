"""Scans' cells that are blank or dear beside a shorter flight from the same departure."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import report

TARGETS, DEAR = 40, 0.02
CRAFT = {"mass_kg": 1200, "thrust_n": 0.25, "isp_s": 3100, "duty_cycle": 0.95}
MISSION = {"origin": "earth", "c3_km2_s2": 16, "full_power_au": 1.8, "threads": 1}
GRID = {"depart": (62000, 63000), "tof_days": (800, 2800), "step_days": 50}
# The least and greatest perihelion in au, eccentricity and inclination of the made-up orbits.
KINDS = {
    "belt asteroids": ((1.9, 0.02, 0), (2.8, 0.25, 20)),
    "comets": ((1, 0.35, 0), (2.4, 0.8, 30)),
}


def write_orbits(path: Path, low: tuple[float, ...], high: tuple[float, ...]) -> Path:
    """Seeded, with all angles."""
    orbits = np.random.default_rng(0).uniform((*low, 0, 0, 0), (*high, 360, 360, 360), (TARGETS, 6))
    orbits[:, 0] /= 1 - orbits[:, 1]
    rows = (f"body {n},61000," + ",".join(map(str, orbit)) for n, orbit in enumerate(orbits))
    path.write_text("\n".join(["name,epoch_mjd,a,e,i,om,w,ma", *rows]))
    return path


def wrong_percent(scan: gpushape.Scan) -> float:
    """Of the cells that a shorter flight proves flyable."""
    cost = np.nan_to_num(scan.read().propellant_kg, nan=np.inf)
    shorter = np.minimum.accumulate(cost, axis=-1)[..., :-1]
    return 100 * float(np.mean(cost[..., 1:] > (1 + DEAR) * shorter, where=shorter < np.inf))


def main(*catalogs: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        made = {k: write_orbits(Path(name, f"{k}.csv"), *ends) for k, ends in KINDS.items()}
        for title, catalog in ({Path(c).name: Path(c) for c in catalogs} or made).items():
            for every_cell in (False, True):
                scan = gpushape.scan(
                    **CRAFT | MISSION | GRID,
                    catalog=catalog,
                    where="e < 0.8",
                    every_cell=every_cell,
                    output=Path(name, "scan.h5"),
                    force=True,
                )
                how = ", with --every-cell" * every_cell
                report(title + how, wrong_percent(scan), "%", "" if every_cell else "0.5")


if __name__ == "__main__":
    main(*sys.argv[1:])

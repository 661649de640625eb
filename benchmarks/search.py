"""The grid against the swarm on seeded missions, and the paper's two missions end to end."""

import csv
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import gpushape
from benchmarks.common import report

DATA = Path(__file__).resolve().parents[1] / "data"
MISSIONS = 18
NEAR_BEST = 1.002
CRAFT = {"mass_kg": 1500, "isp_s": 3000}
# For each model, its own options and the step of a grid with about ten times the default's cells.
MODELS: dict[str, tuple[dict[str, Any], float]] = {
    "lambert": ({}, 0.8),
    "keplerian": ({}, 0.8),
    "fuel": ({"thrust_n": 0.36}, 2.5),
}


def seeded_missions(folder: Path, count: int) -> Iterator[dict[str, Any]]:
    """One to three legs from the Earth among made-up near-Earth orbits, in 600-day windows."""
    rng, path = np.random.default_rng(0), folder / "rocks.csv"
    orbits = rng.uniform((0.85, 0.02, 0, 0, 0, 0), (1.5, 0.25, 5, 360, 360, 360), (3 * count, 6))
    with open(path, "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["name", "epoch_mjd", "a", "e", "i", "om", "w", "ma"])
        writer.writerows([f"rock{i}", 61000, *row] for i, row in enumerate(orbits))
    for mission in range(count):
        names = ["earth", *(f"rock{3 * mission + i}" for i in range(1 + mission % 3))]
        opens = 62000 + np.cumsum(rng.uniform(600, 1000, len(names)))
        visits = [(name, (mjd, mjd + 600)) for name, mjd in zip(names, opens, strict=True)]
        yield {"visits": visits, "stay_days": 60 * (len(names) > 2), "bodies": path, **CRAFT}


def timed(*mission: Path, **options: Any) -> tuple[float, float]:
    """A search's propellant, or infinity if it finds no tour, and its CPU seconds."""
    begun = time.process_time()
    try:
        burnt = float(gpushape.search(*mission, **options).table.propellant_kg.sum())
    except gpushape.GpushapeError:
        burnt = np.inf
    return burnt, time.process_time() - begun


def compare_methods(missions: list[dict[str, Any]], model: str) -> None:
    """Each method against the best that either, or a much finer grid, finds."""
    own, fine_step = MODELS[model]
    ways = {"grid": {}, "swarm": {"method": "swarm"}, "fine grid": {"step_days": fine_step}}
    timed(**missions[0], model=model, **own)  # compiles
    runs = np.array(
        [[timed(**m, model=model, **own, **w) for m in missions] for w in ways.values()]
    )
    best = runs[..., 0].min(axis=0)
    flown = np.isfinite(best)
    for name, (burnt, seconds) in zip(ways, runs[:, flown].transpose(0, 2, 1), strict=True):
        ratio = burnt / best[flown]
        near = (ratio < NEAR_BEST).sum()
        report(f"{model}, {name}: within 0.2 % of the best", near, f"of {flown.sum()}")
        report(f"{model}, {name}: worst excess", 100 * (ratio.max() - 1), "%")
        report(f"{model}, {name}: median CPU time", np.median(seconds), "s")


def check_optimize(missions: list[dict[str, Any]]) -> None:
    """How often `--optimize` ends in an optimum, and how far that is from the estimate."""
    own, _ = MODELS["fuel"]
    timed(**missions[0], **own, optimize=True)  # compiles
    estimate = np.array([timed(**mission, **own)[0] for mission in missions])
    exact, seconds = np.transpose([timed(**m, **own, optimize=True) for m in missions])
    solved = np.isfinite(exact)
    report("--optimize: solved", solved.sum(), f"of {np.isfinite(estimate).sum()}")
    apart = np.abs(exact[solved] / estimate[solved] - 1)
    report("--optimize: furthest from the estimate", 100 * apart.max(), "%")
    report("--optimize: median CPU time", np.median(seconds), "s")
    report("--optimize: longest CPU time", seconds.max(), "s")


def main() -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as folder:
        missions = list(seeded_missions(Path(folder), MISSIONS))
        for model in MODELS:
            compare_methods(missions, model)
        check_optimize(missions)
    for name, most_kg in (("dionysus", 1244), ("tour", 406)):
        burnt, seconds = timed(DATA / f"paper_{name}.toml", optimize=True)
        report(f"{name}, --optimize: propellant", burnt, "kg", f"<= {most_kg}")
        report(f"{name}, --optimize: CPU time", seconds, "s", "< 60")


if __name__ == "__main__":
    main()

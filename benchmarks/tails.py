"""The worst cases of `fuel`, against known flights and against windows inside one another."""

import importlib
import sys
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import report

FLIGHTS, SPIRALS, THROTTLED, TARGETS, SEED = 1000, 100, 200, 500, 8


def main() -> None:
    """The cases come from the tests' generators, with a seed that they do not use."""
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    extremals, nested, throttled = map(
        importlib.import_module, ("extremals", "nested", "throttled")
    )
    print("kind            flights  blank  over 2 %  over 10 %  median %  worst %")
    excesses = []
    for kind in extremals.KINDS:
        known = extremals.extremals(kind, SPIRALS if kind == "gto" else FLIGHTS, SEED)
        found = gpushape.evaluate(**known.arguments).propellant_kg
        excesses.append(found / known.propellant_kg - 1)
        _row(kind, excesses[-1])
    _row("all", np.concatenate(excesses))
    for name, engine in throttled.ENGINES.items():
        flights = throttled.throttled(gpushape.Spacecraft(mass_kg=1000, **engine), THROTTLED, SEED)
        given = {key: np.array([vars(x)[key] for x in flights]) for key in vars(flights[0])}
        burnt = given.pop("propellant_kg")
        _row(name, gpushape.evaluate(**given, **engine).propellant_kg / burnt - 1)

    print("Of the cells that hold a window that flies")
    for kind, target in zip(nested.WINDOWS, ("0.2", "2", "0.5", "0.5"), strict=True):
        found = gpushape.evaluate(**nested.seeded(kind, TARGETS, SEED)).propellant_kg
        report(f"  {kind}: blank, or 2 % dearer", 100 * sum(nested.faults(found)), "%", target)


def _row(name: str, excess: np.ndarray) -> None:
    counts = np.isnan(excess).sum(), (excess > 0.02).sum(), (excess > 0.1).sum()
    middle, worst = 100 * np.nanpercentile(excess, [50, 100])
    line = "{:<15}{:>8}{:>7}{:>10}{:>11}{:>10.2f}{:>9.1f}"
    print(line.format(name, len(excess), *counts, middle, worst), flush=True)


if __name__ == "__main__":
    main()

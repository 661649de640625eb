"""Tables 2 and 3: shapes between two eccentric orbits, 30° apart in inclination."""

import csv
import time
from collections.abc import Iterator

from gpushape.api.evaluate import evaluate_file
from gpushape.api.solvers import refine
from gpushape.astro.constants import YEAR_DAYS
from gpushape.paper.printed import FILES, Row, beside, printed
from gpushape.solve.indirect import solve_leg
from gpushape.solve.sources import read_legs

# Enough nodes that the quadrature does not touch the paper's last digit.
ACCURACY = 4.0


def table2() -> Iterator[Row]:
    """The rapid shape at its best revolution count."""
    path, names = FILES / "table2.csv", ("revs", "dv_km_s", "peak_accel_mm_s2")
    with open(path, newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    rows = evaluate_file(path, model="rapid", accuracy=ACCURACY).rows()
    for case, ours, zeng in zip(cases, rows, printed(2), strict=True):
        theirs = {name: (int if name == "revs" else float)(case[f"ref_{name}"]) for name in names}
        yield {"years": ours["tof_days"] / YEAR_DAYS, **beside(theirs, ours, *names), **zeng}


def table3() -> Iterator[Row]:
    """Splines with the thrust limit set at the paper's points alone, and then the true optimum."""
    path, names = FILES / "table3.csv", ("peak_thrust_n", "dv_km_s", "final_mass_kg", "cpu_s")
    (leg,) = read_legs(path).legs
    for theirs in [*printed(3), {}]:
        size, begun = (
            {name: theirs.get(name) for name in ("segments", "points")},
            time.process_time(),
        )
        if theirs:
            theirs["cpu_s"] = round(60 * theirs["cpu_min"], 1)
            (found,) = refine(
                path, segments=theirs["segments"], points=theirs["points"], dense=False
            ).items
        else:
            found = solve_leg(leg)
        ours = {
            **found.values,
            "final_mass_kg": leg.mass_kg - found.values["propellant_kg"],
            "cpu_s": round(time.process_time() - begun, 2),
        }
        yield {
            "solution": found.kind,
            **size,
            **beside(theirs, ours, *names),
            "status": found.status.label,
        }

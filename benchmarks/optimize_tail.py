"""`optimize` at its worst, on flights that no solver chose."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import report
from benchmarks.optimize import column, estimate, timed
from benchmarks.released import HERE, released_tree
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import Spacecraft

sys.path.append(str(HERE / "tests"))
from extremals import MASS_KG, Extremals, extremals
from throttled import ENGINES, throttled

HARD_KINDS = ("strong", "eccentric", "outward")
SEED = 2612
_ENDS = [
    f"{v}{axis}{end}_{unit}"
    for end in "0f"
    for v, unit in (("", "km"), ("v", "km_s"))
    for axis in "xyz"
]
# It uses only names that both trees have.
_SOLVE = """
import json, sys, time
from gpushape.solve.indirect import solve_leg
from gpushape.solve.sources import read_legs
legs, rows = read_legs(sys.argv[1]).legs, []
solve_leg(legs[0], time_limit_s=1.0)
for leg in legs:
    begun = time.thread_time()
    kg = solve_leg(leg, time_limit_s=float(sys.argv[2])).values["propellant_kg"]
    rows.append((kg, time.thread_time() - begun))
print(json.dumps(rows))
"""


def solved_by(tree: Path, flights: Extremals, limit_s: float = 30.0) -> np.ndarray:
    """Each flight's propellant and processor time, as two rows, from a tree of source."""
    numbers = ("tof_days", "mu_km3_s2", "thrust_n", "isp_s")
    columns = [flights.start, flights.end, *(getattr(flights, name) for name in numbers)]
    table = np.column_stack([*columns, np.full(len(flights), MASS_KG)])
    with tempfile.TemporaryDirectory() as folder:
        file, header = Path(folder) / "flights.csv", ",".join([*_ENDS, *numbers, "mass_kg"])
        np.savetxt(file, table, delimiter=",", header=header, comments="")
        settings = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-P", "-c", _SOLVE, str(file), str(limit_s)]
        answer = subprocess.check_output(command, env=settings)
    return np.array(json.loads(answer)).T


def hard_kinds(count: int = 300, timed_count: int = 100) -> None:
    """Strong engines, eccentric orbits and flights far out."""
    overs, times = [], []
    for kind in HARD_KINDS:
        flights = extremals(kind, count, SEED)
        overs.append(solved_by(HERE, flights)[0] / flights.propellant_kg - 1)
        # A short limit spares the wait for the release's failures, and leaves the median as it is.
        times.append([solved_by(x, flights[:timed_count], 1.0)[1] for x in (HERE, released_tree())])
        _report(kind, overs[-1], np.array(times[-1]))
    _report("hard", np.concatenate(overs), np.hstack(times))


def _report(kind: str, over: np.ndarray, seconds: np.ndarray) -> None:
    report(f"{len(over)} {kind} flights: unsolved", 100 * np.isnan(over).mean(), "%", "0.5")
    report("  ok, but over by 1 %", 100 * (over > 0.01).mean(), "%", "0.3")
    report("  the most over", 100 * np.nanmax(over), "%")
    now, before = np.median(seconds, axis=1)
    report("  median time, over the release's", now / before, target="1")


def throttle_tables(count: int = 40) -> None:
    """`optimize` against known flights, and `fuel` against `optimize`."""
    for name, keywords in ENGINES.items():
        craft = Spacecraft(**keywords)
        flights = throttled(craft, count, SEED)
        legs = [
            Leg(x.start, x.end, x.tof_days, MU_SUN_KM3_S2, craft.changed(mass_kg=x.mass_kg))
            for x in flights
        ]
        solutions, seconds = timed(legs)
        kg = column(solutions, "propellant_kg")
        close = kg < 1.005 * np.array([x.propellant_kg for x in flights])
        report(f"{name}: `optimize` at most 0.5 % over", 100 * close.mean(), "%", "95")
        report("  its median time", np.median(seconds), "s")
        guess = estimate(legs, "propellant_kg")
        error = 100 * np.abs(guess / kg - 1)
        report("  `fuel` answers", 100 * np.isfinite(guess).mean(), "%", "98")
        report("  its error: median", np.nanmedian(error), "%", "1")
        report("  95th percentile", np.nanpercentile(error, 95), "%", "3")


def main() -> None:
    """Print both groups of figures."""
    hard_kinds()
    throttle_tables()

"""What one `fuel` estimate costs, against one `rapid` shape of the same transfer."""

from functools import partial

import numpy as np

from benchmarks.common import Transfers, best_seconds, near_earth_transfers, report
from gpushape.backends import open_backend
from gpushape.bodies import planets
from gpushape.kernels.models import Model

SPACECRAFT = {"mass_kg": 1500.0, "thrust_n": 0.4, "isp_s": 3000.0}
REPEATS = 40  # of the shapes, so that they run about as long as the estimates


def mars_grid() -> Transfers:
    """Neighbours in a scan are alike, so fewer lanes wait for the slowest."""
    bodies = planets()
    depart, tof = (x.ravel() for x in np.mgrid[61800:62600:20.0, 400:2000:16.0])
    earth, mars = bodies.find("earth"), bodies.find("mars")
    return Transfers(bodies.elements(earth, depart), bodies.elements(mars, depart + tof), tof)


def measure(title: str, transfers: Transfers) -> None:
    """Only transfers that can be flown count: the others are dropped early, and would flatter."""
    double, single = (open_backend("cpu", p, threads=1) for p in ("float64", "float32"))
    fuel = Model("fuel")
    revs = double.run(fuel, transfers.batch(**SPACECRAFT))["revs"]
    flown = np.flatnonzero(revs >= 0)
    repeated = np.tile(flown, REPEATS)
    fixed, auto = (transfers[flown].batch(n, **SPACECRAFT) for n in (revs[flown], None))
    seconds = best_seconds(
        {
            "rapid": partial(double.run, Model("rapid"), transfers[repeated].batch(revs[repeated])),
            "fixed": partial(double.run, fuel, fixed),
            "auto": partial(double.run, fuel, auto),
            "float32": partial(single.run, fuel, fixed),
            "accuracy 2": partial(double.run, Model("fuel", 2), fixed),
            "least thrust": partial(double.run, Model("fuel", min_thrust=True), fixed),
        },
        rounds=4,
    )
    print(f"{title}: {len(flown):,} transfers, one core")
    report("fuel at a given count", len(flown) / seconds["fixed"], "/s")
    report("  over one rapid shape", REPEATS * seconds["fixed"] / seconds["rapid"], target="≤ 60")
    report("--revs auto over a given count", seconds["auto"] / seconds["fixed"], target="≤ 3")
    for name in ("float32", "accuracy 2", "least thrust"):
        report(f"{name} over the default", seconds[name] / seconds["fixed"])


def main() -> None:
    """Print the ratios."""
    measure("Random near-Earth asteroids", near_earth_transfers(4000))
    measure("A Mars grid", mars_grid())

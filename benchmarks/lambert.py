"""The lambert kernel beside lamberthub's Izzo solver, on one core."""

import contextlib
import itertools
from functools import partial

import numpy as np

from benchmarks.common import best_seconds, near_earth_transfers, report
from gpushape.astro.constants import DAY_S, MU_SUN_KM3_S2
from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import PRECISIONS, open_backend
from gpushape.kernels.models import Model

COUNT, OUTSIDE_COUNT = 100_000, 500


def outside_arcs(start: np.ndarray, end: np.ndarray, days: float) -> list[tuple[np.ndarray, ...]]:
    """The two velocities of every arc: each count, each branch and each way round."""
    from lamberthub import izzo2015

    arcs = []
    for prograde in (True, False):
        with contextlib.suppress(ValueError):  # past the last count that has an arc
            for revs in itertools.count():
                for low in (True, False)[: 1 + (revs > 0)]:
                    problem = (MU_SUN_KM3_S2, start[:3], end[:3], days * DAY_S, revs, prograde, low)
                    arcs.append(izzo2015(*problem, 35, 1e-10, 1e-10))
    return arcs


def main() -> None:
    """Print the figures."""
    transfers, model = near_earth_transfers(COUNT), Model("lambert")
    few, direct = transfers[:OUTSIDE_COUNT], transfers.batch(np.zeros(COUNT))
    start, end = (
        equinoctial_to_state(ends, np.float64(MU_SUN_KM3_S2)) for ends in (few.start, few.end)
    )

    def outside() -> list[list[tuple[np.ndarray, ...]]]:
        return list(map(outside_arcs, start, end, few.tof_days))

    backends = {name: open_backend("cpu", name, threads=1) for name in PRECISIONS}
    jobs = {name: partial(one.run, model, transfers.batch()) for name, one in backends.items()}
    ours, arcs = {name: job()["dv_km_s"] for name, job in jobs.items()}, outside()
    others = {"direct": partial(backends["float64"].run, model, direct), "lamberthub": outside}
    seconds = best_seconds({**jobs, **others}, rounds=5)

    for name in PRECISIONS:
        report(f"best of all arcs, {name}", 1e9 * seconds[name] / COUNT, "ns")
    report("no full revolution, float64", 1e9 * seconds["direct"] / COUNT, "ns")
    report("lamberthub, one arc", 1e9 * seconds["lamberthub"] / sum(map(len, arcs)), "ns")
    faster = seconds["lamberthub"] / OUTSIDE_COUNT / (seconds["float64"] / COUNT)
    report("best of all arcs, against lamberthub", faster)

    least = [
        min(np.linalg.norm(one - a[3:]) + np.linalg.norm(two - b[3:]) for one, two in found)
        for a, b, found in zip(start, end, arcs, strict=True)
    ]
    apart = np.abs(ours["float64"][:OUTSIDE_COUNT] / least - 1)
    report("greatest difference from lamberthub", 1e12 * apart.max(), "e-12")
    single = np.abs(ours["float32"] / ours["float64"] - 1)
    report("float32 error, 99th percentile", 1e6 * np.quantile(single, 0.99), "e-6")
    report("float32 error, greatest", 1e6 * single.max(), "e-6")


if __name__ == "__main__":
    main()

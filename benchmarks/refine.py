"""Table 3 of the paper, and SLSQP against the paper's COBYLA on its 10-segment case."""

import time
from pathlib import Path
from typing import Any

import gpushape
from benchmarks.common import report

CASE = Path(__file__).resolve().parents[1] / "data" / "reference" / "table3.csv"


def refined(**options: Any) -> tuple[dict[str, Any], float]:
    """The case's row, and the CPU seconds that it took."""
    begun = time.process_time()
    (row,) = gpushape.refine(CASE, **options).table.rows()
    return row, time.process_time() - begun


def _show(what: str, row: dict[str, Any], seconds: float) -> None:
    cost = row["status"]
    if row["dv_km_s"] is not None:
        cost = f"{row['dv_km_s']:.2f} km/s, {row['propellant_kg']:.2f} kg burnt"
    print(f"{what:<40}{cost}, peak {row['peak_thrust_n']:.5f} N, {seconds:.2f} s", flush=True)


def main() -> None:
    """Print the table and the ratio. COBYLA takes minutes."""
    refined(segments=2)  # loads the kernels
    for segments in (10, 15, 20):
        for points in (5, 10):
            for dense in (False, True):
                what = f"{segments} segments, {points} points{', dense' * dense}"
                _show(what, *refined(segments=segments, points=points, dense=dense))
    ours, our_seconds = refined(segments=10)
    paper, paper_seconds = refined(segments=10, algorithm="cobyla", dense=False)
    _show("cobyla, 10 segments, 10 points", paper, paper_seconds)
    report("slsqp, dense, against cobyla", paper_seconds / our_seconds, target="30")
    if paper["dv_km_s"] is not None:
        report("its ΔV over cobyla's", ours["dv_km_s"] / paper["dv_km_s"], target="1 or less")

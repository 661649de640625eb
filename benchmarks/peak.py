"""Each kernel's share of this core's measured peak arithmetic rate."""

from functools import partial

from benchmarks.common import SPACECRAFT, best_seconds, flyable, near_earth_transfers, report
from benchmarks.counting import ARITHMETIC, mean_counts
from gpushape.backends import PRECISIONS, open_backend
from gpushape.kernels.lanes import Job, local, real
from gpushape.kernels.models import Kernel, Model

CHAINS, ROUNDS = 12, 2000  # enough independent chains to fill the multiply-add units
COUNTED = 24  # candidates whose operations are counted, which is slow


def multiply_add(job: Job) -> None:
    """Nothing but fused multiply-adds, on values in registers."""
    x, y, sums = job.start[1], job.start[2], local(CHAINS)
    for i in range(CHAINS):
        sums[i] = x + i
    for _ in range(int(job.constants[0])):
        for i in range(CHAINS):
            sums[i] = sums[i] * x + y
    total = real(0.0)
    for i in range(CHAINS):
        total = total + sums[i]
    job.out[0] = total


def main() -> None:
    """Operations are counted as the source has them, for the very transfers that are timed."""
    transfers, revs = flyable(near_earth_transfers(2 * COUNTED))
    kernels = {"peak": Kernel(multiply_add, (ROUNDS,), ("sum",), effort=10.0)}
    kernels |= {name: Model(name).kernel for name in ("rapid", "keplerian", "spline", "fuel")}
    few = transfers[:COUNTED].batch(revs[:COUNTED], **SPACECRAFT)
    operations = {name: mean_counts(kernel, few)[ARITHMETIC] for name, kernel in kernels.items()}
    rows = {name: [*range(COUNTED)] * int(4000 / kernel.effort) for name, kernel in kernels.items()}
    for precision in PRECISIONS:
        backend = open_backend("cpu", precision, threads=1)
        jobs = {
            name: partial(
                backend.run_kernel, kernels[name], transfers[some].batch(revs[some], **SPACECRAFT)
            )
            for name, some in rows.items()
        }
        seconds = best_seconds(jobs, rounds=5)
        rate = {name: operations[name] * len(rows[name]) / seconds[name] for name in kernels}
        peak = rate.pop("peak")
        report(f"peak, {precision}, one core", peak / 1e9, "GFLOP/s")
        for name, flops in rate.items():
            report(f"  {name}, {operations[name]:,.0f} operations each", 100 * flops / peak, "%")

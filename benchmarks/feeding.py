"""How fast the host can feed a device whose kernels take no time."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import gpushape
from benchmarks.common import near_earth_transfers, report
from benchmarks.montecarlo import SURVEY, TARGETS
from benchmarks.scan import write_catalog
from gpushape.api.montecarlo import stored_plan
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import Array, equinoctial_to_state
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch
from gpushape.backends.cpu import CpuBackend
from gpushape.backends.cuda.backend import CudaBackend
from gpushape.backends.sources import Source
from gpushape.kernels.formulas import Formula
from gpushape.kernels.models import Kernel

ROUNDS = 3
LISTED, DRAWN = 1 << 22, 1 << 23
CRAFT: dict[str, Any] = {"mass_kg": 1500, "isp_s": 3000, "model": "rapid", "revs": 1}


class IdleDevice(Backend):
    """Takes blocks of the `cuda` backend's size, and answers each as it did the first of its size.

    The host still does all that it would do for a GPU. A copy stands in for the results' way back.
    """

    name = "idle"
    shapes_in_a_block, cores = CudaBackend.shapes_in_a_block, CudaBackend.cores

    def __init__(self) -> None:
        super().__init__("float64")
        self._cpu, self._answers = CpuBackend(self.precision), dict[tuple, Array]()

    def describe(self) -> str:
        return "a device that does nothing"

    @property
    def host(self) -> Backend:
        return self._cpu

    def _tabulate(self, formula: Formula, sources: list[Source], count: int) -> tuple[Array, ...]:
        if (key := (formula, count)) not in self._answers:
            self._answers[key] = self._cpu._tabulate(formula, sources, count)
        return self._answers[key]

    def _run(self, kernel: Kernel, batch: Batch) -> Array:
        if (key := (kernel.function, batch.size)) not in self._answers:
            self._answers[key] = self._cpu._run(kernel, batch)
        return self._answers[key].copy()


def report_rate(title: str, count: int, job: Callable[[], object]) -> None:
    """The best of a few runs, after one that fills the device's answers."""
    job()
    times = []
    for _ in range(ROUNDS):
        began = time.perf_counter(), time.process_time()
        job()
        times.append((time.perf_counter() - began[0], time.process_time() - began[1]))
    for clock, seconds in zip(("wall", "CPU"), np.min(times, axis=0), strict=True):
        report(f"  {title}, {clock} time", count / seconds / 1e6, "M/s", "20")


def main() -> None:
    device, listed = IdleDevice(), near_earth_transfers(LISTED)
    start, end = (equinoctial_to_state(x, MU_SUN_KM3_S2) for x in (listed.start, listed.end))
    print("Candidates that the host feeds to a kernel that does nothing")
    with (
        tempfile.TemporaryDirectory() as name,
        patch("gpushape.costing.choice.open_backend", return_value=device),
    ):
        report_rate(
            "evaluate", LISTED, lambda: gpushape.evaluate(start, end, listed.tof_days, **CRAFT)
        )
        catalog = write_catalog(Path(name) / "rocks.csv", TARGETS)
        run: dict[str, Any] = (
            CRAFT | SURVEY | {"catalog": catalog, "output": Path(name) / "a.h5", "force": True}
        )
        plan = stored_plan(gpushape.montecarlo(**run, samples=DRAWN))

        def draw_and_cost() -> None:
            for block in plan.blocks(device.block_size(plan.model)):
                plan.compute(device, block)

        report_rate("montecarlo, from draws to results", DRAWN, draw_and_cost)
        report_rate(
            "montecarlo, with its file on the disk",
            DRAWN,
            lambda: gpushape.montecarlo(**run, samples=DRAWN),
        )


if __name__ == "__main__":
    main()

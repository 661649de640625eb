"""Seeded transfers and a fair stopwatch, shared by the benchmarks."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpushape.astro.constants import AU_KM, MU_SUN_KM3_S2
from gpushape.backends import open_backend
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.kernels.models import Model

SPACECRAFT = {"mass_kg": 1500.0, "thrust_n": 0.4, "isp_s": 3000.0}


@dataclass(frozen=True)
class Transfers:
    """Heliocentric transfers as equinoctial elements."""

    start: np.ndarray
    end: np.ndarray
    tof_days: np.ndarray

    def __getitem__(self, rows: np.ndarray | slice) -> "Transfers":
        return Transfers(self.start[rows], self.end[rows], self.tof_days[rows])

    def batch(self, revs: np.ndarray | None = None, **spacecraft: np.ndarray | float) -> Batch:
        """One candidate a transfer, at the given counts or with the count left open."""
        count = len(self.tof_days)
        setup = setup_rows(
            mu_km3_s2=np.full(count, MU_SUN_KM3_S2),
            revs_min=0 if revs is None else revs,
            revs_max=-1 if revs is None else revs,
            **spacecraft,
        )
        return Batch(
            (count,),
            Rows(np.column_stack([self.start, np.zeros(count)]), (1,)),
            Rows(np.column_stack([self.end, self.tof_days]), (1,)),
            Rows(setup, (1,)),
        )


def near_earth_transfers(count: int, seed: int = 0) -> Transfers:
    """From the Earth's orbit to random ones (a < 2.4 au, e < 0.6, i < 15°) in 400 to 3,300 days."""
    rng = np.random.default_rng(seed)

    def orbit(a_au: np.ndarray, e: np.ndarray, i_deg: np.ndarray) -> np.ndarray:
        perihelion, node, longitude = rng.uniform(0, 2 * np.pi, (3, count))
        tilt = np.tan(np.radians(i_deg) / 2)
        f, g = e * np.cos(perihelion), e * np.sin(perihelion)
        p = a_au * AU_KM * (1 - e * e)
        return np.column_stack([p, f, g, tilt * np.cos(node), tilt * np.sin(node), longitude])

    one = np.ones(count)
    a_au = rng.uniform(0.8, 2.4, count)
    e = np.minimum(np.abs(1 - rng.uniform(0.85, 1.25, count) / a_au) + 0.02, 0.6)
    return Transfers(
        orbit(one, 0.0167 * one, 0 * one),
        orbit(a_au, e, rng.uniform(0, 15, count)),
        rng.uniform(400, 3300, count),
    )


def flyable(transfers: Transfers) -> tuple[Transfers, np.ndarray]:
    """Those that `SPACECRAFT` can fly, and their counts. `fuel` drops the others early."""
    revs = open_backend("cpu").run(Model("fuel"), transfers.batch(**SPACECRAFT))["revs"]
    return transfers[revs >= 0], revs[revs >= 0]


def best_seconds(jobs: dict[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Each job's shortest wall time. They take turns, so a slow spell hits them all alike."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            begun = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - begun)
    return best


def report(what: str, value: float, unit: str = "×", target: str = "") -> None:
    """One line of results."""
    print(f"{what:<58}{value:>12,.2f} {unit:<8}{f'target {target}' if target else ''}".rstrip())

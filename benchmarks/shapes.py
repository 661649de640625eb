"""`rapid` at 128 nodes on each backend, against the same formula in scalar C."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import Transfers, best_seconds, near_earth_transfers, report
from gpushape.astro.constants import DAY_S, MU_SUN_KM3_S2
from gpushape.backends import open_backend
from gpushape.kernels.models import Model
from gpushape.kernels.quadrature import gregory_weight

NODES = 128
FAST_COUNT, SLOW_COUNT = 400_000, 16_384


def in_c(name: str, transfers: Transfers, revs: np.ndarray, nodes: int) -> Callable[[], np.ndarray]:
    """Build one of the C files, and return a call that gives these transfers' ΔV in km/s."""
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, f"{name}.so"), Path(__file__).with_name(f"{name}.c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", built, "-lm"], check=True)
        rapid = ctypes.CDLL(str(built)).rapid
    array, long = np.ctypeslib.ndpointer(np.float64, flags="C"), ctypes.c_long
    rapid.argtypes = [long, array, array, array, long, array, array, array, array]

    intervals = nodes // 2 - 1
    half = np.arange(intervals + 1) * 0.5 / intervals
    weights = [gregory_weight(j, np.float64(intervals)) for j in range(intervals + 1)]
    s, weight = np.append(half, 1 - half), np.tile(weights, 2) * 0.5 / intervals

    length = transfers.start[:, 0]
    speed = np.sqrt(MU_SUN_KM3_S2 / length)
    a, b = (
        np.column_stack([x[:, 0] / length, x[:, 1:], np.sqrt(x[:, 0] / length)])
        for x in (transfers.start, transfers.end)
    )
    b[:, 5] = a[:, 5] + (b[:, 5] - a[:, 5]) % (2 * np.pi) + 2 * np.pi * revs
    time = transfers.tof_days * DAY_S * speed / length
    dv, peak = np.empty((2, len(time)))

    def run() -> np.ndarray:
        rapid(len(time), a, b, time, nodes, s, weight, dv, peak)
        return dv * speed

    return run


def main() -> None:
    """Print the ratios."""
    transfers = near_earth_transfers(FAST_COUNT)
    best = open_backend("cpu").run(Model("rapid"), transfers.batch())
    has_shape = best["revs"] >= 0
    transfers, revs = transfers[has_shape], best["revs"][has_shape]
    many, few = transfers.batch(revs), transfers[:SLOW_COUNT].batch(revs[:SLOW_COUNT])
    rapid, keplerian = Model("rapid", nodes=NODES), Model("keplerian", nodes=NODES)
    jobs = {
        "C": in_c("baseline", transfers[:SLOW_COUNT], revs[:SLOW_COUNT], NODES),
        "numpy": partial(open_backend("numpy").run, rapid, few),
        "float64": partial(open_backend("cpu", "float64", 1).run, rapid, many),
        "float32": partial(open_backend("cpu", "float32", 1).run, rapid, many),
        "two": partial(open_backend("cpu", "float64", 2).run, rapid, many),
        "keplerian": partial(open_backend("cpu", "float64", 1).run, keplerian, many),
    }
    ours = jobs["float64"]()["dv_km_s"][:SLOW_COUNT]
    solved = np.isfinite(ours)
    for other in (jobs["C"], in_c("appendix", transfers[:SLOW_COUNT], revs[:SLOW_COUNT], NODES)):
        np.testing.assert_allclose(other()[solved], ours[solved], rtol=1e-8)
    rate = {
        name: (few if name in ("C", "numpy") else many).size / seconds
        for name, seconds in best_seconds(jobs).items()
    }
    print(f"cpu backend: {open_backend('cpu', threads=1).describe()}")
    report("C baseline", rate["C"] / 1e3, "k/s")
    report("rapid, float64, one core", rate["float64"] / 1e6, "M/s")
    report("keplerian, float64, one core", rate["keplerian"] / 1e6, "M/s")
    report("rapid, float64, over the C baseline", rate["float64"] / rate["C"])
    report("rapid, float32, over the C baseline", rate["float32"] / rate["C"])
    report("rapid, float64, over the numpy backend", rate["float64"] / rate["numpy"], target="≥ 15")
    report("rapid, two threads over one", rate["two"] / rate["float64"], target="≥ 1.8")

"""A calculation, not a measurement: the most candidates a second that three GPUs could take.

A mean candidate's arithmetic, scratch accesses and results are counted in the kernel's source, and
set against the maker's peak rates. Every product is taken to fuse with a sum. Other instructions,
idle lanes, latency and launches are left out, so a real device is slower.
"""

from typing import NamedTuple

import numpy as np

from benchmarks.common import SPACECRAFT, flyable, near_earth_transfers
from benchmarks.counting import ARITHMETIC, SCRATCH, mean_counts
from gpushape.backends import PRECISIONS
from gpushape.kernels.models import Model


class Gpu(NamedTuple):
    """The maker's figures. Rates are for the whole device, a second."""

    name: str
    float32: float  # multiply-adds
    float64: float
    memory: float  # bytes
    bus: float  # bytes, one way


GPUS = (
    Gpu("T4", 4.05e12, 0.125e12, 320e9, 16e9),
    Gpu("RTX 4090", 41.5e12, 0.65e12, 1008e9, 32e9),
    Gpu("H100 SXM", 33.5e12, 17e12, 3350e9, 64e9),
)


def main() -> None:
    """Print a row for each model, precision and GPU."""
    transfers, revs = flyable(near_earth_transfers(48))
    batch = transfers[:24].batch(revs[:24], **SPACECRAFT)
    print("model      precision  GPU        operations  scratch B  bus B  bound M/s  by")
    for name in ("rapid", "keplerian", "fuel"):
        kernel = Model(name).kernel
        counts = mean_counts(kernel, batch)
        for precision in PRECISIONS:
            size = np.dtype(precision).itemsize
            scratch, sent = size * counts.get(SCRATCH, 0), size * len(kernel.outputs)
            for gpu in GPUS:
                seconds = {
                    "arithmetic": counts[ARITHMETIC] / (2 * getattr(gpu, precision)),
                    "memory, if uncached": scratch / gpu.memory,
                    "bus": sent / gpu.bus,
                }
                limit = max(seconds, key=seconds.__getitem__)
                print(
                    f"{name:<11}{precision:<11}{gpu.name:<10}{counts[ARITHMETIC]:>11,.0f}"
                    f"{scratch:>11,.0f}{sent:>7}{1e-6 / seconds[limit]:>11.3g}  {limit}",
                    flush=True,
                )

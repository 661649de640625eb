"""A calculation, not a measurement: the most candidates a second that three GPUs could take.

The compiled node loops are multiplied by the trips that a mean candidate makes through them.
Code outside them, idle lanes, latency and launches are left out, so a real device is slower.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.common import SPACECRAFT, flyable, near_earth_transfers
from benchmarks.counting import mean_counts
from gpushape.backends import PRECISIONS
from gpushape.backends.cuda.offline import Instruction, compile_for, find_disassembler
from gpushape.backends.cuda.source import cuda_source
from gpushape.kernels.models import Model

Loop = Sequence[Instruction]


class Gpu(NamedTuple):
    """The maker's figures. Rates are for the whole device, a second."""

    name: str
    architecture: int
    issue: float  # thread instructions: multiprocessors × 128 × boost clock
    float32: float  # multiply-adds
    float64: float
    memory: float  # bytes
    bus: float  # bytes, one way


GPUS = (
    Gpu("T4", 75, 40 * 128 * 1.59e9, 4.05e12, 0.125e12, 320e9, 16e9),
    Gpu("RTX 4090", 89, 128 * 128 * 2.52e9, 41.5e12, 0.65e12, 1008e9, 32e9),
    Gpu("H100 SXM", 90, 132 * 128 * 1.98e9, 33.5e12, 17e12, 3350e9, 64e9),
)


def count(loop: Loop, opcodes: str | tuple[str, ...]) -> int:
    """Instructions of some kinds."""
    return sum(instruction.opcode.startswith(opcodes) for instruction in loop)


def trips(model: str, loops: list[Loop], calls: dict[str, float]) -> list[tuple[Loop, float]]:
    """Tell the node loops apart by what they load and store, and say how often each runs."""

    def longest(loads: bool, stores: bool) -> list[Loop]:
        found = (x for x in loops if (count(x, "LDG") > 0, count(x, "STG") > 0) == (loads, stores))
        return sorted(found, key=len, reverse=True)

    plain = longest(False, False)
    if model != "fuel":  # two nodes a trip
        return [(plain[0], calls["_add_cost"] / 2), (plain[1], calls["_add_time"] / 2)]
    follow, start = longest(True, True)[:2]
    steps = calls["tick"] - calls["_follow"]
    return [
        (plain[0], calls["_add_time"] / 2),
        (longest(False, True)[0], steps),
        (start, steps),
        (longest(True, False)[0], calls["_add_node"]),
        (follow, calls["_follow"]),
    ]


def main() -> None:
    """Print a row for each model, precision and GPU."""
    if not find_disassembler():
        print("Skipped: this needs NVRTC and nvdisasm, which gpushape[dev] installs on Linux.")
        return
    transfers, revs = flyable(near_earth_transfers(48))
    batch = transfers[:24].batch(revs[:24], **SPACECRAFT)
    print("model      precision  GPU       registers instructions  scratch B  bus B  bound M/s  by")
    for name in ("rapid", "keplerian", "fuel"):
        kernel = Model(name).kernel
        calls = mean_counts(kernel, batch)
        for precision in PRECISIONS:
            size = np.dtype(precision).itemsize
            for gpu in GPUS:
                built = compile_for(cuda_source(kernel.function, precision), gpu.architecture)
                runs = trips(name, built.inner_loops, calls)
                issued = sum(n * len(loop) for loop, n in runs)
                kind = f"is_{precision}"
                floats = sum(n * sum(getattr(i, kind) for i in loop) for loop, n in runs)
                scratch = size * sum(n * count(loop, ("LDG", "STG")) for loop, n in runs)
                sent = size * len(kernel.outputs)
                seconds = {
                    "issue": issued / gpu.issue,
                    "arithmetic": floats / getattr(gpu, precision),
                    "memory, if uncached": scratch / gpu.memory,
                    "bus": sent / gpu.bus,
                }
                limit = max(seconds, key=seconds.__getitem__)
                print(
                    f"{name:<11}{precision:<11}{gpu.name:<10}{built.registers:>9}{issued:>13,.0f}"
                    f"{scratch:>11,.0f}{sent:>7}{1e-6 / seconds[limit]:>11.3g}  {limit}",
                    flush=True,
                )

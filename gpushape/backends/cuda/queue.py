"""A batch's tables on the device, and the launches that work through a queue of its candidates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import Batch, namespace
from gpushape.backends.cuda.scratch import Scratch
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.kernels.models import Kernel

# After this, threads take no more candidates. It is 0.1 to 0.5 s at the clock rates of GPUs, where
# Windows resets a display's device after 2 s.
LAUNCH_CYCLES = 300_000_000
# A thread's scratch on the first try, and its growth on each later one, for a kernel that reserves.
FIRST_REALS, GROWTH = 1 << 13, 4


@dataclass(frozen=True)
class Fused:
    """A kernel that has been built for a device."""

    launch: Any
    resident_threads: int
    reserves: bool


class Queue:
    """Runs any stretch of one batch's candidates, on the current stream."""

    def __init__(
        self,
        cupy: Any,
        scratch: Scratch,
        fused: Fused,
        kernel: Kernel,
        dtype: np.dtype,
        batch: Batch,
    ) -> None:
        self._cupy, self._scratch, self._fused, self._dtype = cupy, scratch, fused, dtype
        self._most_reals = kernel.work
        start, end, setup, extra = (table.values for table in batch.tables)
        self._extra_rows = len(extra)
        # A RawKernel ignores strides. Each table is rounded and turned where it lies.
        tables = (
            start,
            end,
            namespace(setup).ascontiguousarray(setup, dtype),
            namespace(extra).ascontiguousarray(extra.T, dtype),
            np.array(kernel.constants, dtype),
            batch.layout.astype(np.uint32),
        )
        self._tables = tuple(map(cupy.asarray, tables))

    def run(self, out: Array, first: int, count: int, meanwhile: Callable[[], None]) -> None:
        """Fill `out`, as (outputs, count), and wait for it. The host calls `meanwhile` first."""
        cupy, reserves = self._cupy, self._fused.reserves
        reals = min(self._most_reals, FIRST_REALS) if reserves else self._most_reals
        queue, aside = (cupy.empty(count if reserves else 1, np.uint32) for _ in range(2))
        queued, listed = count, False
        while True:
            work, blocks = self._threads(queued, reals)
            tally, taken, put_aside = cupy.zeros(2, np.uint32), 0, 0
            # The order and types of entry.cuh. A Python int would go as 64 bits.
            arguments = (
                *(*self._tables, work, out, queue, aside, tally),
                *map(np.int32, (self._extra_rows, reals, listed)),
                *map(np.uint32, (first, count, queued)),
                np.int64(LAUNCH_CYCLES),
            )
            while taken < queued:
                self._fused.launch((blocks,), (BLOCK_THREADS,), arguments)
                meanwhile()
                taken, put_aside = tally.get().tolist()
            if not put_aside:
                return
            if reals == self._most_reals:
                raise RuntimeError(f"A kernel reserved more than its {reals} Reals of scratch.")
            del work, arguments  # or the old scratch would stand in the way of the new
            queue, aside, queued, listed = aside, queue, put_aside, True
            reals = min(GROWTH * reals, self._most_reals)

    def _threads(self, queued: int, reals: int) -> tuple[Array, int]:
        """Their scratch and their blocks: no more than can run at once, or have a candidate."""
        blocks = -(-min(queued, self._fused.resident_threads) // BLOCK_THREADS)
        if not reals:
            return self._cupy.empty(1, self._dtype), blocks
        return self._scratch.provide(blocks, reals, self._dtype)

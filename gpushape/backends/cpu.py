"""The `cpu` backend: Numba, with a candidate in each vector lane and a thread on each core."""

import itertools
import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, to_host
from gpushape.backends.formulas.running import tabulate
from gpushape.backends.sources import Source
from gpushape.backends.vector_compile import compiled, compiled_rounds, vector_bytes
from gpushape.backends.vector_rounds import empty_pool
from gpushape.kernels.columns import END_COLUMNS, SETUP_COLUMNS
from gpushape.kernels.formulas import Formula
from gpushape.kernels.models import Kernel

# Threads take pieces of a few milliseconds from a common queue, so that they finish together
# although candidates differ in cost, and so that Ctrl-C is noticed soon.
SHAPES_IN_A_PIECE = 8192
SHAPES_FOR_A_THREAD = 1 << 18
PIECES_IN_A_POOL = 8


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class CpuBackend(Backend):
    """Compiles each kernel on its first use."""

    name = "cpu"
    rounds_stretch = 4  # the pool empties at the end of each call, with few lanes busy

    def __init__(self, precision: str, threads: int | None = None) -> None:
        super().__init__(precision)
        self.cores = self.threads = threads or available_cores()
        self.width = vector_bytes() // self.dtype.itemsize
        self.shapes_in_a_block = SHAPES_FOR_A_THREAD * min(self.threads, 16)

    def describe(self) -> str:
        return f"Numba, {self.threads} thread(s), {self.width} lanes of {self.precision}"

    def _tabulate(
        self, formula: Formula, sources: list[Source], count: int
    ) -> tuple[np.ndarray, ...]:
        return tabulate(formula, sources, count, self.threads)

    def _run(self, kernel: Kernel, batch: Batch) -> np.ndarray:
        rounds = kernel.rounds
        sweep = (
            compiled_rounds(rounds, self.precision)
            if rounds
            else compiled(kernel.function, self.precision)
        )
        tables = tuple(_read_only(to_host(table.values)) for table in batch.tables)
        layout, numbers = batch.layout, np.array(kernel.constants, self.dtype)
        out = np.empty((len(kernel.outputs), batch.size), self.dtype)
        sizes = (END_COLUMNS, END_COLUMNS, SETUP_COLUMNS, tables[3].shape[1], kernel.work, len(out))
        piece = SHAPES_IN_A_PIECE / kernel.effort
        if self.threads > 1:
            piece = min(piece, batch.size / (4 * self.threads))
        piece = self.width * max(1, int(piece / self.width))
        firsts, lock, stop = itertools.count(0, piece), threading.Lock(), threading.Event()

        def work() -> None:
            staged = tuple(self._aligned(size) for size in sizes)
            pool = rounds and empty_pool(
                rounds, min(batch.size, PIECES_IN_A_POOL * piece), self.width, self.dtype
            )
            first = 0
            while first < batch.size and not stop.is_set():
                with lock:
                    first = min(next(firsts), batch.size)
                last = min(first + piece, batch.size)
                if pool:  # the last call has no candidates, and empties it
                    sweep(layout, tables, numbers, staged, pool, out, first, last)
                elif first < last:
                    place = np.array(np.unravel_index(first, layout[0]), np.int64)
                    sweep(layout, tables, numbers, staged, place, out, first, last)

        helpers = min(self.threads, -(-batch.size // piece)) - 1
        with ThreadPoolExecutor(max(1, helpers)) as executor:
            try:
                others = [executor.submit(work) for _ in range(helpers)]
                work()
                for other in others:
                    other.result()
            finally:
                stop.set()
        return out

    def _aligned(self, reals: int) -> np.ndarray:
        """Room for some Reals, at an address that vector loads accept."""
        size = self.width * self.dtype.itemsize
        raw = np.empty((reals + 1) * size, np.uint8)
        skip = -raw.ctypes.data % size
        return raw[skip : skip + reals * size].view(self.dtype).reshape(reals, self.width)


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view

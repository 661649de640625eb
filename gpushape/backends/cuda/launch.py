"""One batch through a fused kernel: tables up once, then launches chunk by chunk."""

from collections import deque
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import Batch, namespace
from gpushape.backends.cuda.device import Device
from gpushape.backends.cuda.sizing import SLOTS, Plan, halves, is_indexable, plan_for
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.kernels.models import Kernel


def run_fused(device: Device, built: Any, kernel: Kernel, dtype: np.dtype, batch: Batch) -> Array:
    """`Job.out` of every candidate, where the batch's tables are."""
    xp = namespace(*(table.values for table in batch.tables))
    out = xp.empty((len(kernel.outputs), batch.size), dtype)
    # On the caller's stream, work follows what wrote the tables and precedes what reads results.
    with device.compute if xp is np else device.cupy.cuda.get_current_stream():
        _fill(device, built, kernel, batch, out)
    return out


def _fill(device: Device, built: Any, kernel: Kernel, batch: Batch, out: Array) -> None:
    """Run the batch whole if it fits the device, else one half after the other."""
    if is_indexable(batch):
        try:
            return _Sweep(device, built, kernel, batch, out.dtype).fill(out)
        except device.cupy.cuda.memory.OutOfMemoryError:
            if batch.size <= BLOCK_THREADS:
                raise
    # Outside the handler, whose traceback would keep the failed attempt's memory.
    early, late = halves(batch)
    _fill(device, built, kernel, early, out[:, : early.size])
    _fill(device, built, kernel, late, out[:, early.size :])


class _Sweep:
    """A batch whose tables are on the device."""

    def __init__(
        self, device: Device, built: Any, kernel: Kernel, batch: Batch, dtype: np.dtype
    ) -> None:
        self._device, self._built, self._kernel, self._dtype = device, built, kernel, dtype
        cupy = self._cupy = device.cupy
        start, end, setup, extra = (cupy.asarray(table.values) for table in batch.tables)
        self._extra_rows = len(extra)
        # A RawKernel ignores strides. An axis of length one may have any, and uses none.
        self._tables = (
            start,
            end,
            cupy.ascontiguousarray(setup, dtype),
            cupy.ascontiguousarray(extra.T, dtype),
            cupy.asarray(np.array(kernel.constants, dtype)),
            cupy.asarray(batch.layout.astype(np.uint32)),
        )

    def fill(self, out: Array) -> None:
        """Compute every candidate into `out`, on the host or the device."""
        free, resident = self._device.free_bytes(), self._device.resident_threads(self._built)
        plan = plan_for(self._kernel, out.shape[1], self._dtype.itemsize, free, resident)
        run = self._to_host if isinstance(out, np.ndarray) else self._on_device
        while True:
            try:
                return run(plan, out)
            except self._cupy.cuda.memory.OutOfMemoryError:
                if (smaller := plan.halved()) is None:
                    raise
                plan = smaller

    def _on_device(self, plan: Plan, out: Array) -> None:
        """Nothing waits: CuPy reuses freed memory only later in the same stream."""
        work, (rows, size) = self._scratch(plan), out.shape
        slot = self._cupy.empty(rows * plan.chunk, self._dtype)
        for first in range(0, size, plan.chunk):
            count = min(plan.chunk, size - first)
            self._launch(plan, work, slot, first, count)
            out[:, first : first + count] = slot[: rows * count].reshape(rows, count)

    def _to_host(self, plan: Plan, out: np.ndarray) -> None:
        """While the device computes a chunk, the one before crosses the bus and is unpacked."""
        import cupyx

        compute, copy = self._device.compute, self._device.copy
        work, (rows, size) = self._scratch(plan), out.shape
        firsts, length = range(0, size, plan.chunk), rows * plan.chunk
        slots = [
            (self._cupy.empty(length, self._dtype), cupyx.empty_pinned(length, self._dtype))
            for _ in firsts[:SLOTS]
        ]
        in_flight: deque[tuple[Any, np.ndarray, np.ndarray]] = deque()

        def collect() -> None:
            copied, pinned, place = in_flight.popleft()
            copied.synchronize()
            place[...] = pinned.reshape(place.shape)

        try:
            for turn, first in enumerate(firsts):
                if len(in_flight) == SLOTS:
                    collect()  # which frees this turn's slot
                count = min(plan.chunk, size - first)
                slot, pinned = (buffer[: rows * count] for buffer in slots[turn % SLOTS])
                self._launch(plan, work, slot, first, count)
                copy.wait_event(compute.record())
                slot.get(stream=copy, out=pinned, blocking=False)
                in_flight.append((copy.record(), pinned, out[:, first : first + count]))
            while in_flight:
                collect()
        finally:  # after Ctrl-C, the buffers must not go back to their pools while in use
            compute.synchronize()
            copy.synchronize()

    def _scratch(self, plan: Plan) -> Array:
        return self._cupy.empty(plan.threads * self._kernel.work, self._dtype)

    def _launch(self, plan: Plan, work: Array, slot: Array, first: int, count: int) -> None:
        # The order and types of entry.cuh. A Python int would go as 64 bits.
        sizes = (np.int32(self._extra_rows), np.int32(self._kernel.work))
        arguments = (*self._tables, work, slot, *sizes, np.uint32(first), np.uint32(count))
        self._built((plan.blocks(count),), (BLOCK_THREADS,), arguments)

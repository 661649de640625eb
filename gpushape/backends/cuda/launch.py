"""One batch through a fused kernel, with its results left on the device or brought to the host."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.batch import Batch, namespace
from gpushape.backends.cuda.device import Device
from gpushape.backends.cuda.queue import Queue
from gpushape.backends.cuda.sizing import chunk_for, halves, is_indexable
from gpushape.backends.cuda.source import BLOCK_THREADS


def run_fused(
    device: Device, queue_of: Callable[[Batch], Queue], rows: int, dtype: np.dtype, batch: Batch
) -> Array:
    """`Job.out` of every candidate, where the batch's tables are; half by half if it must be."""
    xp = namespace(*(table.values for table in batch.tables))
    if is_indexable(batch):
        # On the caller's stream, work follows what wrote the tables.
        with device.compute if xp is np else device.cupy.cuda.get_current_stream() as stream:
            try:
                out = xp.empty((rows, batch.size), dtype)
                if xp is np:
                    _fill_host(device, queue_of(batch), out)
                else:
                    queue_of(batch).run(out, 0, batch.size, lambda: None)
                return out
            except device.cupy.cuda.memory.OutOfMemoryError:
                if batch.size <= BLOCK_THREADS:
                    raise
                out = None
            except KeyboardInterrupt:  # the next call must find the scratch free
                stream.synchronize()
                raise
    # Outside the handler, whose traceback would keep the failed attempt's memory.
    parts = [run_fused(device, queue_of, rows, dtype, half) for half in halves(batch)]
    return xp.concatenate(parts, axis=1)


def _fill_host(device: Device, queue: Queue, out: np.ndarray) -> None:
    """While the device computes a chunk, the one before crosses the bus and is unpacked."""
    import cupyx

    (rows, size), copy = out.shape, device.copy
    chunk = chunk_for(size, rows * out.itemsize)
    firsts = range(0, size, chunk)
    slots = [device.cupy.empty(rows * chunk, out.dtype) for _ in firsts[:2]]
    pinned = cupyx.empty_pinned(rows * chunk, out.dtype)
    in_flight: list[tuple[Any, np.ndarray]] = []

    def collect() -> None:
        if in_flight:
            copied, place = in_flight[0]
            copied.synchronize()
            place[...] = pinned[: place.size].reshape(place.shape)
            in_flight.clear()

    try:
        for turn, first in enumerate(firsts):
            count = min(chunk, size - first)
            slot = slots[turn % 2][: rows * count]
            queue.run(slot, first, count, collect)
            slot.get(stream=copy, out=pinned[: slot.size], blocking=False)
            in_flight.append((copy.record(), out[:, first : first + count]))
        collect()
    except BaseException:  # the buffers must not go back to their pools while in use
        copy.synchronize()
        raise

"""How much of a batch goes into one launch, and how many threads take it.

No GPU was at hand to tune these constants, so each comes with its reasoning instead.
"""

from dataclasses import dataclass

from gpushape.backends.batch import Batch, Rows
from gpushape.backends.cuda.source import BLOCK_THREADS
from gpushape.kernels.models import Kernel

# Several times the threads that the largest devices hold, yet short enough for a display's
# watchdog and for Ctrl-C.
SHAPES_IN_A_CHUNK = 1 << 19
CHUNK_BYTES = 1 << 26  # bounds the pinned host memory when a model has many outputs
MEMORY_SHARE = 0.75  # of what is free; the rest is for the driver, and for the caller's results
SLOTS = 2  # one chunk is copied back while the next is computed
MAX_INDEX = (1 << 31) - 1  # the kernel counts candidates and rows in 32 bits


@dataclass(frozen=True)
class Plan:
    """Candidates in one launch, and the most threads: whole blocks, each with its scratch."""

    chunk: int
    threads: int

    def blocks(self, count: int) -> int:
        """The grid for a launch of so many candidates."""
        return _whole_blocks(min(count, self.threads)) // BLOCK_THREADS

    def halved(self) -> "Plan | None":
        """A plan that needs about half the memory, or None if this is the smallest."""
        if self.chunk <= BLOCK_THREADS:
            return None
        return Plan(_whole_blocks(self.chunk // 2), _whole_blocks(self.threads // 2))


def plan_for(kernel: Kernel, size: int, itemsize: int, free_bytes: int, resident: int) -> Plan:
    """The largest useful plan that fits. `resident` is the threads that can run at once."""
    budget, row_bytes = int(MEMORY_SHARE * free_bytes), len(kernel.outputs) * itemsize
    wanted = max(int(SHAPES_IN_A_CHUNK / kernel.effort), resident)
    # Where there is scratch it gets most of the memory, since it decides how many threads run.
    room = min(CHUNK_BYTES, budget // (8 * SLOTS if kernel.work else SLOTS))
    chunk = max(1, min(size, wanted, room // row_bytes))
    if not kernel.work:  # the device shares out blocks better than a stride would
        return Plan(chunk, _whole_blocks(chunk))
    affordable = (budget - SLOTS * chunk * row_bytes) // (kernel.work * itemsize)
    blocks = max(1, min(resident, affordable) // BLOCK_THREADS)
    threads = min(blocks * BLOCK_THREADS, _whole_blocks(chunk))
    if threads < chunk < size:
        chunk -= chunk % threads  # or the last round of each launch would be partly idle
    return Plan(chunk, threads)


def is_indexable(batch: Batch) -> bool:
    """Whether the kernel's integers can count its candidates and rows."""
    return max(batch.size, *(len(table.values) for table in batch.tables)) <= MAX_INDEX


def halves(batch: Batch) -> tuple[Batch, Batch]:
    """The earlier and the later candidates, each with only the rows that they read."""
    axis = next(axis for axis, length in enumerate(batch.shape) if length > 1)

    def part(first: int, last: int) -> Batch:
        shape = (*batch.shape[:axis], last - first, *batch.shape[axis + 1 :])
        tables = []
        for table in batch.tables:
            low = first * table.strides[axis] if axis < len(table.strides) else 0
            span = sum(step * (n - 1) for step, n in zip(table.strides, shape, strict=False))
            tables.append(Rows(table.values[low : low + span + 1], table.strides))
        return Batch(shape, *tables)

    middle = batch.shape[axis] // 2
    return part(0, middle), part(middle, batch.shape[axis])


def _whole_blocks(threads: int) -> int:
    return -(-threads // BLOCK_THREADS) * BLOCK_THREADS

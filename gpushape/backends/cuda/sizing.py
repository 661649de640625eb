"""How much of a batch is queued at once, and how it is split when it does not fit.

No GPU was at hand to tune these constants, so each comes with its reasoning instead.
"""

from gpushape.backends.batch import Batch, Rows

# Some sixteen candidates for each thread of the largest devices, so that few idle at the end.
CANDIDATES_IN_A_CHUNK = 1 << 19
CHUNK_BYTES = 1 << 26  # bounds the pinned host memory when a model has many outputs
MAX_INDEX = (1 << 31) - 1  # the kernel counts candidates and rows in 32 bits


def chunk_for(size: int, row_bytes: int) -> int:
    """The candidates whose results go back to the host together."""
    return max(1, min(size, CANDIDATES_IN_A_CHUNK, CHUNK_BYTES // row_bytes))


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

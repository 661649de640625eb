"""The threads' scratch memory, which a run takes from the driver once and keeps.

It must not pass through CuPy's pool. The pool would cut the next small array from the freed block,
and could then neither hand the block out whole nor give it back to the driver.
"""

from typing import Any

import numpy as np

from gpushape.astro.elements import Array
from gpushape.backends.cuda.source import BLOCK_THREADS

MEMORY_SHARE = 0.75  # of what is free; the rest is for the driver, tables and results
_NO_MEMORY = 2  # cudaErrorMemoryAllocation


class Scratch:
    """One allocation, which grows when a batch needs more and the device has it."""

    def __init__(self, cupy: Any) -> None:
        self._cupy = cupy
        self._memory: Array | None = None
        self._can_grow = True

    def provide(self, blocks: int, reals: int, dtype: np.dtype) -> tuple[Array, int]:
        """Memory with `reals` for each thread of up to so many blocks, and how many it serves."""
        block_bytes = BLOCK_THREADS * reals * dtype.itemsize
        held = 0 if self._memory is None else self._memory.nbytes
        if held < block_bytes or (self._can_grow and held < blocks * block_bytes):
            self._grow(blocks, block_bytes)
        assert self._memory is not None
        blocks = min(blocks, self._memory.nbytes // block_bytes)
        return self._memory[: blocks * block_bytes].view(dtype), blocks

    def _grow(self, wanted: int, block_bytes: int) -> None:
        cupy, self._memory = self._cupy, None
        if self._affordable() < wanted * block_bytes:
            cupy.get_default_memory_pool().free_all_blocks()
        blocks = max(1, min(wanted, self._affordable() // block_bytes))
        while self._memory is None:
            try:
                with cupy.cuda.using_allocator(None):
                    self._memory = cupy.empty(blocks * block_bytes, np.uint8)
            except cupy.cuda.runtime.CUDARuntimeError as error:
                if error.status != _NO_MEMORY:
                    raise
                if blocks == 1:
                    used = cupy.get_default_memory_pool().used_bytes()
                    raise cupy.cuda.memory.OutOfMemoryError(block_bytes, used) from error
                blocks //= 2  # another process has taken memory since it was counted
        self._can_grow = blocks == wanted

    def _affordable(self) -> int:
        """A limit that the user has set on CuPy's pool holds for this memory too."""
        pool, free = self._cupy.get_default_memory_pool(), self._cupy.cuda.runtime.memGetInfo()[0]
        if limit := pool.get_limit():
            free = min(free, limit - pool.total_bytes())
        return int(MEMORY_SHARE * free)

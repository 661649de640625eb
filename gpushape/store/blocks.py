"""Cutting an array into blocks that are both boxes and unbroken runs in C order.

A box is what a kernel's strided tables describe. A run is one write to a contiguous dataset, and
lets progress be a single count, whatever block size the next run chooses.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Block:
    """The box of this `shape` at `corner`, whose first cell is number `start` in C order."""

    start: int
    corner: tuple[int, ...]
    shape: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of cells."""
        return math.prod(self.shape)

    @property
    def stop(self) -> int:
        """The number of the first cell after the block."""
        return self.start + self.size

    @property
    def slices(self) -> tuple[slice, ...]:
        """The block as an index into the whole array."""
        return tuple(slice(c, c + n) for c, n in zip(self.corner, self.shape, strict=True))


def cut_blocks(shape: tuple[int, ...], most_cells: int, start: int = 0) -> Iterator[Block]:
    """Blocks of at most `most_cells` that cover an array in order, from cell `start` on."""
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    while start < math.prod(shape):
        corner = tuple(start // stride % n for stride, n in zip(strides, shape, strict=True))
        axis = next(a for a, s in enumerate(strides) if s <= most_cells and start % s == 0)
        left = shape[axis] - corner[axis]
        # Equal shares of what is left, so that no block is a sliver.
        count = math.ceil(left / math.ceil(left / (most_cells // strides[axis])))
        block = Block(start, corner, (1,) * axis + (count, *shape[axis + 1 :]))
        yield block
        start = block.stop

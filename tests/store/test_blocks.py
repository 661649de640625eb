import math

import numpy as np

from gpushape.store.blocks import cut_blocks


def test_blocks_are_boxes_and_runs_that_cover_the_rest_in_order():
    rng = np.random.default_rng(0)
    for _ in range(300):
        shape = tuple(int(n) for n in rng.integers(1, 7, rng.integers(1, 5)))
        cells = np.arange(math.prod(shape)).reshape(shape)
        most, start = int(rng.integers(1, 2 * cells.size + 1)), int(rng.integers(cells.size))
        seen = []
        for block in cut_blocks(shape, most, start):
            assert 0 < block.size <= most
            assert cells[block.slices].ravel().tolist() == list(range(block.start, block.stop))
            seen += range(block.start, block.stop)
        assert seen == list(range(start, cells.size))


def test_blocks_are_not_slivers():
    assert [block.size for block in cut_blocks((101, 10), 1000)] == [510, 500]

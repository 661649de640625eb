"""Finding the best cells of a scan while holding only a block of it."""

import math
from collections.abc import Iterator

import h5py
import numpy as np

from gpushape.status import Status
from gpushape.store.blocks import Block, cut_blocks

_READ_CELLS = 1 << 20
# A longer axis is searched in tiles, each standing for its best cell. This bounds the memory for
# one target to about 100 MB, and no picture has more pixels.
_MOST_TILES = 1200


def read_costs(file: h5py.File, index: tuple[int | slice, ...]) -> np.ndarray:
    """ΔV, and infinity where a cell is not ok."""
    # Status first: a running scan writes it last, so ok here means that the cost is in place.
    ok = file["status"][index] == Status.OK
    costs = file["dv_km_s"][index]
    return np.where(ok & np.isfinite(costs), costs, np.inf)


def cheapest_cells(file: h5py.File, count: int, targets: np.ndarray | None = None) -> np.ndarray:
    """The numbers of the `count` cheapest cells, neighbours or not."""
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for block in _blocks(file, targets):
        values = read_costs(file, block.slices).ravel()
        limit = costs[-1] if len(costs) == count else np.inf
        if len(values) > count:
            limit = min(limit, np.partition(values, count - 1)[count - 1])
        found = np.flatnonzero((values <= limit) & (values < np.inf))
        cells, costs = ranked(
            np.append(cells, block.start + found), np.append(costs, values[found]), count
        )
    return cells


def best_of_targets(
    file: h5py.File, targets: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """For every target, the number and the cost of its best cell. No cell costs infinity."""
    count = len(file["status"])
    cells, costs = np.zeros(count, np.int64), np.full(count, np.inf)
    for block in _blocks(file, targets):
        values = read_costs(file, block.slices).reshape(block.shape[0], -1)
        rows, columns = np.arange(len(values)), values.argmin(axis=1)
        better = rows[values[rows, columns] < costs[block.slices[0]]]
        costs[block.corner[0] + better] = values[better, columns[better]]
        cells[block.corner[0] + better] = block.start + better * values.shape[1] + columns[better]
    return cells, costs


def best_opportunities(
    file: h5py.File, leaders: np.ndarray, bests: np.ndarray, reach: tuple[int, int], count: int
) -> np.ndarray:
    """The `count` cheapest opportunities, given the best targets' best cells and costs, ranked."""
    cells_each = math.prod(file["status"].shape[1:])
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for leader, best in zip(leaders, bests, strict=True):
        if len(costs) == count and best > costs[-1]:
            break
        more_cells, more_costs = _opportunities(file, int(leader) // cells_each, reach)
        cells, costs = np.append(cells, more_cells), np.append(costs, more_costs)
        if len(costs) >= count:
            cells, costs = ranked(cells, costs, count)
    return ranked(cells, costs, count)[0]


def _opportunities(
    file: h5py.File, target: int, reach: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """A target's cells that nothing beats within `reach` cells along the two time axes."""
    from scipy.ndimage import minimum_filter

    cells, costs = tiled_costs(file, target)
    # Ranks in place of costs, so that equal neighbours cannot both win.
    ranks = np.empty(costs.shape, np.int32)
    ranks.flat[np.argsort(costs, axis=None, kind="stable")] = np.arange(costs.size)
    window = [
        2 * min(math.ceil(cells_away / side), tiles) + 1
        for cells_away, side, tiles in zip(reach, tile_shape(file), costs.shape, strict=True)
    ]
    wins = (ranks == minimum_filter(ranks, window, mode="nearest")) & (costs < np.inf)
    return cells[wins], costs[wins]


def tile_shape(file: h5py.File) -> tuple[int, int]:
    """How many cells of each time axis make a tile: one, unless the axis is very long."""
    _, rows, columns, *_ = file["status"].shape
    return math.ceil(rows / _MOST_TILES), math.ceil(columns / _MOST_TILES)


def tiled_costs(file: h5py.File, target: int) -> tuple[np.ndarray, np.ndarray]:
    """The number and cost of the best cell in each tile of a target, over any further axes."""
    _, rows, columns, *further = file["status"].shape
    depth, (height, width) = math.prod(further), tile_shape(file)
    band = height * max(1, _READ_CELLS // (height * columns * depth))
    cells, costs = [], []
    for first in range(0, rows, band):
        values = read_costs(file, (target, slice(first, first + band))).reshape(-1, columns * depth)
        padding = ((0, -len(values) % height), (0, -columns % width * depth))
        values = np.pad(values, padding, constant_values=np.inf)
        down, across = len(values) // height, math.ceil(columns / width)
        tiles = values.reshape(down, height, across, -1).swapaxes(1, 2).reshape(down, across, -1)
        row, offset = np.divmod(tiles.argmin(axis=-1), width * depth)
        row += target * rows + first + height * np.arange(down)[:, None]
        cells.append((row * columns + width * np.arange(across)) * depth + offset)
        costs.append(tiles.min(axis=-1))
    return np.concatenate(cells), np.concatenate(costs)


def ranked(cells: np.ndarray, costs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first `count` that have a cost, cheapest first; of equals, the earlier cell."""
    order = np.lexsort((cells, costs))[:count]
    order = order[costs[order] < np.inf]
    return cells[order], costs[order]


def count_statuses(file: h5py.File, targets: np.ndarray | None = None) -> dict[Status, int]:
    """How many cells have each status that occurs."""
    counts = dict.fromkeys(Status, 0)
    for block in _blocks(file, targets):
        values = file["status"][block.slices]
        for status in Status:
            counts[status] += int(np.count_nonzero(values == int(status)))
    return {status: count for status, count in counts.items() if count}


def _blocks(file: h5py.File, targets: np.ndarray | None) -> Iterator[Block]:
    shape = file["status"].shape
    each = math.prod(shape[1:])
    spans = [(0, shape[0])] if targets is None else [(int(t), int(t) + 1) for t in targets]
    for first, last in spans:
        yield from cut_blocks((last, *shape[1:]), _READ_CELLS, first * each)

"""Finding the best cells of a scan while holding only a block of it.

A pair is an origin with a target, numbered in the file's order.
"""

import math
from collections.abc import Callable, Iterator

import h5py
import numpy as np

from gpushape.status import Status
from gpushape.store.blocks import cut_blocks
from gpushape.store.layout import BODY_AXES

Box = tuple[slice, ...]  # along the leading axes; () is the whole file

_READ_CELLS = 1 << 20
# A longer axis is searched in tiles, each standing for its best cell. This bounds the memory for
# one pair to about 100 MB, and no picture has more pixels.
_MOST_TILES = 1200


def read_costs(file: h5py.File, index: tuple[int | slice, ...]) -> np.ndarray:
    """ΔV, and infinity where a cell is not ok."""
    # Status first: a running scan writes it last, so ok here means that the cost is in place.
    ok = file["status"][index] == Status.OK
    costs = file["dv_km_s"][index]
    return np.where(ok & np.isfinite(costs), costs, np.inf)


def cheapest_cells(file: h5py.File, count: int, box: Box = ()) -> np.ndarray:
    """The numbers of the `count` cheapest cells, neighbours or not."""
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for part in _parts(file, box):
        values = read_costs(file, part).ravel()
        found = _contenders(values, costs, count)
        cells = np.append(cells, _numbers(file, part, found))
        cells, costs = ranked(cells, np.append(costs, values[found]), count)
    return cells


def best_of_pairs(file: h5py.File, count: int, box: Box = ()) -> tuple[np.ndarray, np.ndarray]:
    """The number and cost of the best cell of each of the `count` best pairs, ranked."""
    bodies, grid = _split_shape(file)
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for part in _parts(file, box):
        values = read_costs(file, part)
        values = values.reshape(math.prod(values.shape[: len(bodies)]), -1)
        columns = values.argmin(axis=1)
        least = values[np.arange(len(values)), columns]
        rows = _contenders(least, costs, count)
        cells = np.append(cells, _numbers(file, part, rows * values.shape[1] + columns[rows]))
        cells, costs = ranked(cells, np.append(costs, least[rows]), len(cells))
        # A pair that spans several parts has been entered by each.
        firsts = np.sort(np.unique(cells // math.prod(grid), return_index=True)[1])[:count]
        cells, costs = cells[firsts], costs[firsts]
    return cells, costs


def best_opportunities(
    file: h5py.File,
    leaders: np.ndarray,
    bests: np.ndarray,
    reach: Callable[[int], tuple[int, int]],
    count: int,
) -> np.ndarray:
    """The `count` cheapest opportunities, given `best_of_pairs` and each pair's `reach`."""
    cells_each = math.prod(_split_shape(file)[1])
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for pair, best in zip((leaders // cells_each).tolist(), bests, strict=True):
        if len(costs) == count and best > costs[-1]:
            break
        more_cells, more_costs = _opportunities(file, pair, reach(pair))
        cells, costs = np.append(cells, more_cells), np.append(costs, more_costs)
        if len(costs) >= count:
            cells, costs = ranked(cells, costs, count)
    return ranked(cells, costs, count)[0]


def _opportunities(
    file: h5py.File, pair: int, reach: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """A pair's cells that nothing beats within `reach` cells along the two time axes."""
    from scipy.ndimage import minimum_filter

    cells, costs = tiled_costs(file, pair)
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
    rows, columns, *_ = _split_shape(file)[1]
    return math.ceil(rows / _MOST_TILES), math.ceil(columns / _MOST_TILES)


def tiled_costs(file: h5py.File, pair: int) -> tuple[np.ndarray, np.ndarray]:
    """The number and cost of the best cell in each tile of a pair, over any further axes."""
    bodies, (rows, columns, *further) = _split_shape(file)
    place = [int(index) for index in np.unravel_index(pair, bodies)]
    depth, (height, width) = math.prod(further), tile_shape(file)
    band = height * max(1, _READ_CELLS // (height * columns * depth))
    cells, costs = [], []
    for first in range(0, rows, band):
        values = read_costs(file, (*place, slice(first, first + band))).reshape(-1, columns * depth)
        padding = ((0, -len(values) % height), (0, -columns % width * depth))
        values = np.pad(values, padding, constant_values=np.inf)
        down, across = len(values) // height, math.ceil(columns / width)
        tiles = values.reshape(down, height, across, -1).swapaxes(1, 2).reshape(down, across, -1)
        row, offset = np.divmod(tiles.argmin(axis=-1), width * depth)
        row += pair * rows + first + height * np.arange(down)[:, None]
        cells.append((row * columns + width * np.arange(across)) * depth + offset)
        costs.append(tiles.min(axis=-1))
    return np.concatenate(cells), np.concatenate(costs)


def ranked(cells: np.ndarray, costs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The first `count` that have a cost, cheapest first; of equals, the earlier cell."""
    order = np.lexsort((cells, costs))[:count]
    order = order[costs[order] < np.inf]
    return cells[order], costs[order]


def count_statuses(file: h5py.File, box: Box = ()) -> dict[Status, int]:
    """How many cells have each status that occurs."""
    counts = dict.fromkeys(Status, 0)
    for part in _parts(file, box):
        values = file["status"][part]
        for status in Status:
            counts[status] += int(np.count_nonzero(values == int(status)))
    return {status: count for status, count in counts.items() if count}


def _contenders(values: np.ndarray, held: np.ndarray, count: int) -> np.ndarray:
    """Which values could join the `count` cheapest, of which `held` are those so far, ranked."""
    limit = held[-1] if len(held) == count else np.inf
    if len(values) > count:
        limit = min(limit, np.partition(values, count - 1)[count - 1])
    return np.flatnonzero((values <= limit) & (values < np.inf))


def _split_shape(file: h5py.File) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The lengths of the axes of bodies, and of the rest."""
    leading = sum(axis in BODY_AXES for axis in file.attrs["axes"].split())
    return file["status"].shape[:leading], file["status"].shape[leading:]


def _parts(file: h5py.File, box: Box) -> Iterator[Box]:
    """The box in pieces that can be read at once, each with a slice for every axis."""
    shape = file["status"].shape
    spans = [range(n)[box[axis]] if axis < len(box) else range(n) for axis, n in enumerate(shape)]
    for block in cut_blocks(tuple(map(len, spans)), _READ_CELLS):
        yield tuple(
            slice(span.start + cut.start, span.start + cut.stop)
            for span, cut in zip(spans, block.slices, strict=True)
        )


def _numbers(file: h5py.File, part: Box, inside: np.ndarray) -> np.ndarray:
    """The file's numbers for cells that are numbered within a part."""
    places = np.unravel_index(inside, [cut.stop - cut.start for cut in part])
    moved = [place + cut.start for place, cut in zip(places, part, strict=True)]
    return np.ravel_multi_index(moved, file["status"].shape)

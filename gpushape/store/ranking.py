"""Finding the best cells of a scan while holding only a block of it.

A pair is an origin with a target, numbered in the file's order.
"""

import math
import numbers
from collections.abc import Callable, Iterable, Iterator

import h5py
import numpy as np

from gpushape.errors import InputError
from gpushape.mission.objective import Objective
from gpushape.status import Status
from gpushape.store.blocks import cut_blocks
from gpushape.store.layout import BODY_AXES
from gpushape.store.variables import read_variable

Box = tuple[slice, ...]  # along the leading axes; () is the whole file

_READ_CELLS = 1 << 20
# A longer axis is searched in tiles, each standing for its best cell. This bounds the memory for
# one pair to about 100 MB, and no picture has more pixels.
_MOST_TILES = 1200


def read_costs(file: h5py.File, index: tuple[int | slice, ...], objective: Objective) -> np.ndarray:
    """The objective's cost, and infinity where a cell is not ok."""
    # Status first: a running scan writes it last, so ok here means that the cost is in place.
    ok = file["status"][index] == Status.OK
    costs = objective.cost(read_variable(file, objective.column, index))
    return np.where(ok & np.isfinite(costs), costs, np.inf)


class Part:
    """A box of a file. `costs` has a row for each pair, with infinity for cells that are not ok."""

    def __init__(self, file: h5py.File, box: Box, objective: Objective) -> None:
        bodies, grid = _split_shape(file)
        self.box, self.shape = box, tuple(cut.stop - cut.start for cut in box)
        self.body_axes, self.cells_per_pair = len(bodies), math.prod(grid)
        self.costs = read_costs(file, box, objective).reshape(
            math.prod(self.shape[: len(bodies)]), -1
        )
        self._whole = (*bodies, *grid)

    def cells(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The numbers in the file of these entries of `costs`."""
        inside = np.unravel_index(rows * self.costs.shape[1] + columns, self.shape)
        places = [index + cut.start for index, cut in zip(inside, self.box, strict=True)]
        return np.ravel_multi_index(places, self._whole)


def read_parts(file: h5py.File, objective: Objective, box: Box = ()) -> Iterator[Part]:
    """The box in parts of bounded size, in the file's order."""
    return (Part(file, part, objective) for part in _parts(file, box))


def row_count(n: int | None, everything: int) -> int:
    """A caller's number of rows, checked. None asks for `everything`."""
    if n is not None and (not isinstance(n, numbers.Integral) or n < 1):
        raise InputError(f"Cannot list {n!r} transfers; ask for 1 or more.")
    return everything if n is None else int(n)


def best_cells(
    parts: Iterable[Part], count: int, *, per_pair: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The numbers and costs of the `count` cheapest cells, ranked, from parts in the file's order.

    With `per_pair` only each pair's best takes part.
    """
    cells, costs, limit, group = [np.empty(0, np.int64)], [np.empty(0)], np.inf, 1

    def merged() -> tuple[np.ndarray, np.ndarray]:
        best, least = ranked(np.concatenate(cells), np.concatenate(costs), sum(map(len, cells)))
        if group == 1:
            return best[:count], least[:count]
        # A pair that spans several parts has been entered by each.
        firsts = np.sort(np.unique(best // group, return_index=True)[1])[:count]
        return best[firsts], least[firsts]

    for part in parts:
        group = part.cells_per_pair if per_pair else 1
        least = part.costs.min(axis=1) if per_pair else part.costs.ravel()
        found = np.flatnonzero(least < limit)  # of equals, the earlier cell is already in
        if len(found) > count:
            found = found[least[found] <= np.partition(least[found], count - 1)[count - 1]]
        at = (found, part.costs[found].argmin(axis=1)) if per_pair else (0 * found, found)
        cells.append(part.cells(*at))
        costs.append(least[found])
        if sum(map(len, cells)) >= 2 * count:
            cells, costs = ([held] for held in merged())
            limit = costs[0][-1] if len(costs[0]) == count else np.inf
    return merged()


def best_opportunities(
    file: h5py.File,
    objective: Objective,
    leaders: np.ndarray,
    bests: np.ndarray,
    reach: Callable[[int], tuple[int, int]],
    count: int,
) -> np.ndarray:
    """The `count` cheapest opportunities, given the pairs' `best_cells` and each pair's `reach`."""
    cells_each = math.prod(_split_shape(file)[1])
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for pair, best in zip((leaders // cells_each).tolist(), bests, strict=True):
        if len(costs) == count and best > costs[-1]:
            break
        more_cells, more_costs = _opportunities(file, objective, pair, reach(pair))
        cells, costs = np.append(cells, more_cells), np.append(costs, more_costs)
        if len(costs) >= count:
            cells, costs = ranked(cells, costs, count)
    return ranked(cells, costs, count)[0]


def _opportunities(
    file: h5py.File, objective: Objective, pair: int, reach: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """A pair's cells that nothing beats within `reach` cells along the two time axes."""
    from scipy.ndimage import minimum_filter

    cells, costs = tiled_costs(file, objective, pair)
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


def tiled_costs(file: h5py.File, objective: Objective, pair: int) -> tuple[np.ndarray, np.ndarray]:
    """The number and cost of the best cell in each tile of a pair, over any further axes."""
    bodies, (rows, columns, *further) = _split_shape(file)
    place = [int(index) for index in np.unravel_index(pair, bodies)]
    depth, (height, width) = math.prod(further), tile_shape(file)
    band = height * max(1, _READ_CELLS // (height * columns * depth))
    cells, costs = [], []
    for first in range(0, rows, band):
        values = read_costs(file, (*place, slice(first, first + band)), objective).reshape(
            -1, columns * depth
        )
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

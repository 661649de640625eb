"""Finding the best cells of a scan while holding only a block of it.

A pair is an origin with a target and a spacecraft, numbered in the file's order. Of two cells with
one cost, the shorter flight is the better, and then the earlier in the file.
"""

import json
import math
import numbers
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import h5py
import numpy as np

from gpushape.errors import InputError
from gpushape.mission.objective import Objective
from gpushape.status import Status
from gpushape.store.blocks import cut_blocks
from gpushape.store.layout import pair_axes
from gpushape.store.variables import TRIP_DAYS, read_variable

Box = tuple[slice, ...]  # along the leading axes; () is the whole file

_READ_CELLS = 1 << 20
# A longer axis is searched in tiles, each standing for its best cell. This bounds the memory for
# one pair to about 100 MB, and no picture has more pixels.
_MOST_TILES = 1200
_ANY_COST = float(np.finfo(np.float32).max)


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
        self._file, self._whole = file, (*bodies, *grid)

    @cached_property
    def flights(self) -> np.ndarray:
        """The flight time of each entry of `costs`."""
        flights = _flights(
            self._file, np.ix_(*(range(c.start, c.stop) for c in self.box)), self.box
        )
        # All the pairs of a grid have the same, so one row serves.
        rows = (
            self.shape[: self.body_axes] if flights.shape == self.shape else (1,) * self.body_axes
        )
        flights = np.broadcast_to(flights, (*rows, *self.shape[self.body_axes :]))
        return np.broadcast_to(flights.reshape(math.prod(rows), -1), self.costs.shape)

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


def shortest_of_least(costs: np.ndarray, flights: np.ndarray) -> np.ndarray:
    """`costs.argmin` along the last axis, with ties going to the shortest flight."""
    return np.where(costs == costs.min(axis=-1, keepdims=True), flights, np.inf).argmin(axis=-1)


def best_cells(
    parts: Iterable[Part], count: int, *, per_pair: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The numbers and costs of the `count` best cells, ranked, from parts in the file's order.

    With `per_pair` only each pair's best takes part.
    """
    held, limit, group = [(np.empty(0, np.int64), np.empty(0), np.empty(0))], _ANY_COST, 1

    def merged() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        cells, costs, flights = map(np.concatenate, zip(*held, strict=True))
        order = np.lexsort((cells, flights, costs))
        if group > 1:  # a pair that spans several parts has been entered by each
            order = order[np.sort(np.unique(cells[order] // group, return_index=True)[1])]
        return cells[order[:count]], costs[order[:count]], flights[order[:count]]

    for part in parts:
        group = part.cells_per_pair if per_pair else 1
        least = part.costs.min(axis=1) if per_pair else part.costs.ravel()
        found = np.flatnonzero(least <= limit)
        if not len(found):
            continue
        if len(found) > count:
            found = found[least[found] <= np.partition(least[found], count - 1)[count - 1]]
        if per_pair:
            at = found, shortest_of_least(part.costs[found], part.flights[found])
        else:
            at = np.divmod(found, part.costs.shape[1])
        held.append((part.cells(*at), least[found], part.flights[at]))
        if sum(len(cells) for cells, *_ in held) >= 2 * count:
            held = [merged()]
            limit = held[0][1][-1] if len(held[0][1]) == count else _ANY_COST
    return merged()[:2]


def shortest_within(
    parts: Iterable[Part], leaders: np.ndarray, bests: np.ndarray, percent: float
) -> np.ndarray:
    """In place of each of the pairs' `best_cells`, its shortest flight that is nearly as good."""
    cells, costs, flights = leaders.copy(), bests.copy(), np.full(len(leaders), np.inf)
    limits, order = bests + np.abs(bests) * percent / 100, np.argsort(leaders)
    for part in parts if len(leaders) else ():
        rows, each = np.arange(len(part.costs)), part.cells_per_pair
        pairs = part.cells(rows, 0 * rows) // each
        own = order[np.searchsorted(leaders[order], pairs * each).clip(max=len(order) - 1)]
        rows, own = (a[leaders[own] // each == pairs] for a in (rows, own))
        near = np.where(part.costs[rows] <= limits[own, None], part.flights[rows], np.inf)
        columns = shortest_of_least(near, part.costs[rows])
        flight, cost = near[np.arange(len(rows)), columns], part.costs[rows, columns]
        tied = (flight == flights[own]) & (flight < np.inf) & (cost < costs[own])
        better = (flight < flights[own]) | tied
        own, found = own[better], part.cells(rows[better], columns[better])
        cells[own], costs[own], flights[own] = found, cost[better], flight[better]
    return cells


def best_opportunities(
    file: h5py.File,
    objective: Objective,
    leaders: np.ndarray,
    bests: np.ndarray,
    reach: Callable[[int], tuple[int, int]],
    count: int,
) -> np.ndarray:
    """The `count` best opportunities, given the pairs' `best_cells` and each pair's `reach`."""
    cells_each = math.prod(_split_shape(file)[1])
    cells, costs = np.empty(0, np.int64), np.empty(0)
    for pair, best in zip((leaders // cells_each).tolist(), bests, strict=True):
        if len(costs) == count and best > costs[-1]:
            break
        more_cells, more_costs = _opportunities(file, objective, pair, reach(pair))
        cells, costs = np.append(cells, more_cells), np.append(costs, more_costs)
        if len(costs) >= count:
            order = _order(file, cells, costs)[:count]
            cells, costs = cells[order], costs[order]
    return cells[_order(file, cells, costs)[:count]]


def _opportunities(
    file: h5py.File, objective: Objective, pair: int, reach: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray]:
    """A pair's cells that nothing beats within `reach` cells along the two time axes."""
    from scipy.ndimage import minimum_filter

    cells, costs = tiled_costs(file, objective, pair)
    # Ranks in place of costs, so that equal neighbours cannot both win.
    ranks = np.empty(costs.shape, np.int32)
    ranks.flat[_order(file, cells.ravel(), costs.ravel())] = np.arange(costs.size)
    window = [
        2 * min(math.ceil(cells_away / side), tiles) + 1
        for cells_away, side, tiles in zip(reach, tile_shape(file), costs.shape, strict=True)
    ]
    wins = (ranks == minimum_filter(ranks, window, mode="nearest")) & (costs < np.inf)
    return cells[wins], costs[wins]


def _order(file: h5py.File, cells: np.ndarray, costs: np.ndarray) -> np.ndarray:
    flights = _flights(file, np.unravel_index(cells, file["status"].shape), cells)
    return np.lexsort((cells, flights, costs))


def _flights(
    file: h5py.File, places: tuple[np.ndarray, ...], index: Box | np.ndarray
) -> np.ndarray:
    """Of cells that are given both by their `places` on the axes, and as `read_variable` takes."""
    axes = file.attrs["axes"].split()

    def read(name: str) -> np.ndarray:
        if name in axes:
            return file[name][:][places[axes.index(name)]]
        return read_variable(file, name, index)

    if TRIP_DAYS in file:
        return np.nan_to_num(read(TRIP_DAYS))
    if "tof_days" in file:
        return read("tof_days")
    return np.round(read("arrive_mjd") - read("depart_mjd"), 6)  # equal, if not to the last bit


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
    # How much longer the flight of each cell of a tile is than that of its first.
    settings = json.loads(file.attrs["settings"])
    later, further_on = np.indices((height, width * depth)).reshape(2, -1)
    longer = further_on // depth * settings["tof_step_days"]
    longer = longer - later * settings["depart_step_days"] * ("arrive_mjd" in file)
    cells, costs = [], []
    for first in range(0, rows, band):
        values = read_costs(file, (*place, slice(first, first + band)), objective).reshape(
            -1, columns * depth
        )
        padding = ((0, -len(values) % height), (0, -columns % width * depth))
        values = np.pad(values, padding, constant_values=np.inf)
        down, across = len(values) // height, math.ceil(columns / width)
        tiles = values.reshape(down, height, across, -1).swapaxes(1, 2).reshape(down, across, -1)
        row, offset = np.divmod(shortest_of_least(tiles, longer), width * depth)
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
    leading = len(pair_axes(file.attrs["axes"].split()))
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

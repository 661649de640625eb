"""Each pair's best cell, by branch and bound over its departures.

No cell costs less than the longest flight from its departure, and no run of departures less than
the one window that spans them all. A run is split only while that bound is under the best so far.
"""

from typing import NamedTuple

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning.grid import Grid
from gpushape.scanning.keeping import failure_order
from gpushape.scanning.nesting import SAME_DAYS, Nesting, Stretch
from gpushape.scanning.routes import Routes
from gpushape.status import Status

# The first runs' departures span this share of the longest flight. Wider ones bound too loosely.
_RUN_SHARE = 0.08
_PARTS = 4
# The model is least sure of long flights, so these shares of the way to the shortest are tried too:
# from the best departure, and from any whose longest flight did not settle.
_SHORTER = (0.1, 0.5)


class Runs(NamedTuple):
    """Runs of departures, from row `first` up to row `stop`, each of one pair."""

    pair: np.ndarray
    first: np.ndarray
    stop: np.ndarray
    bound: np.ndarray  # NaN where nothing is known

    def pick(self, which: np.ndarray) -> "Runs":
        """Some of them."""
        return Runs(*(column[which] for column in self))

    def split(self, size: np.ndarray) -> "Runs":
        """Each in parts of about this size."""
        length = self.stop - self.first
        counts = -(-length // size)
        own = np.arange(len(counts)).repeat(counts)
        part = np.arange(len(own)) - (counts.cumsum() - counts)[own]
        first, stop = (self.first[own] + length[own] * k // counts[own] for k in (part, part + 1))
        return Runs(self.pair[own], first, stop, self.bound[own])


def shortest_cells(
    grid: Grid, nesting: Nesting, needs: Stretch
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row and column of the shortest flight around each stretch, and whether it holds it."""
    row = (needs.first + SAME_DAYS - grid.depart.first) // grid.depart.step
    row = row.astype(int).clip(0, grid.depart.count - 1)
    late = needs.last - SAME_DAYS - grid.window(row, 0 * row).last
    column = np.ceil(late / grid.second.step).astype(int).clip(0, grid.second.count - 1)
    return row, column, nesting.holds(grid.window(row, column), needs)


class Pruning:
    """The search, for all the pairs of `routes` at once. Their arrivals must nest."""

    def __init__(self, routes: Routes, grid: Grid) -> None:
        self._routes, self._grid = routes, grid
        self._best: Results = {}  # for each pair, with its `row`, `column` and `order`
        self._failed: list[tuple[np.ndarray, np.ndarray]] = []

    def best_cells(self) -> Results:
        """The results of each pair's best cell, and that cell's number in the grid as `cell`."""
        routes, grid, count = self._routes, self._grid, len(self._routes)
        pairs, rows = np.arange(count), np.full(count, grid.depart.count)
        span = _RUN_SHARE * grid.longest_flight_days * routes.nesting.departure
        size = np.full(count, min(1 + span // grid.depart.step, grid.depart.count), int)
        runs = self._bounded(Runs(pairs, 0 * rows, rows, np.full(count, np.nan)).split(size))
        while len((runs := runs.pick(~(runs.bound >= self._to_beat()[runs.pair]))).pair):
            due = self._due(runs)
            parts = runs.pick(due).split(-(-(runs.stop - runs.first)[due] // _PARTS))
            both = zip(runs.pick(~due), self._bounded(parts), strict=True)
            runs = Runs(*map(np.concatenate, both))
        self._try_shorter()

        best = dict(self._best)
        row, column, _ = (best.pop(name) for name in ("row", "column", "order"))
        results = routes.moved(best, pairs, grid.window(row, column))
        return results | {"cell": row * grid.second.count + column}

    def _to_beat(self) -> np.ndarray:
        """A bound has the model's error too, so one that ties with the best is still followed."""
        best = self._best
        return np.where(
            best["status"] == Status.OK, best["order"] + self._routes.slack(best), np.inf
        )

    def _due(self, runs: Runs) -> np.ndarray:
        """A pair with no cost yet splits its most promising run alone, to have one to prune by."""
        lowest = np.full(len(self._routes), np.inf)
        np.fmin.at(lowest, runs.pair, runs.bound)
        untried = self._best["status"] == Status.PENDING
        return ~untried[runs.pair] | ~(runs.bound > lowest[runs.pair])

    def _bounded(self, runs: Runs) -> Runs:
        """Cost their widest windows. Gives those that have more than one departure."""
        last_column = np.full(len(runs.pair), self._grid.second.count - 1)
        first = self._grid.window(runs.first, last_column).first
        window = Stretch(first, self._grid.window(runs.stop - 1, last_column).last)
        found = self._routes.solve(runs.pair, window)
        single, bound = runs.stop - runs.first == 1, self._routes.costs(found)
        self._offer(runs.pair, window, found, single)
        unsettled = single & np.isnan(bound) & (found["status"] != Status.NO_FLIGHT_TIME)
        self._failed.append((runs.pair[unsettled], runs.first[unsettled]))
        return runs._replace(bound=bound).pick(~single)

    def _try_shorter(self) -> None:
        (flown,) = np.nonzero(self._best["status"] == Status.OK)
        both = zip(*self._failed, (flown, self._best["row"][flown]), strict=True)
        pair, row = map(np.concatenate, both)
        last = self._grid.second.count - 1
        columns = np.unique([last - np.ceil(share * last) for share in _SHORTER]).astype(int)
        if len(pair) and last:
            window = self._grid.window(np.tile(row, len(columns)), columns.repeat(len(row)))
            pair = np.tile(pair, len(columns))
            self._offer(pair, window, self._routes.solve(pair, window), np.ones(len(pair), bool))

    def _offer(self, pair: np.ndarray, window: Stretch, found: Results, cell: np.ndarray) -> None:
        """Give each transfer the shortest cell that holds it, and keep each pair's best."""
        grid, nesting = self._grid, self._routes.nesting
        needs = nesting.needed(window, found["first_burn_days"], found["last_burn_days"])
        row, column, fits = shortest_cells(grid, nesting, needs)
        costs = self._routes.costs(found)
        fits &= np.isfinite(costs)
        told = fits | cell | np.isinf(costs)  # of the rest, nothing is known for any one cell
        status = np.where(told, found["status"], Status.PENDING).astype(np.int8)
        order = np.where(fits, costs, failure_order(status))
        offers = found | {"status": status, "row": row, "column": column, "order": order}
        if self._best:
            pair = np.append(np.arange(len(self._routes)), pair)
            offers = {name: np.append(old, offers[name]) for name, old in self._best.items()}
        ranked = np.lexsort((offers["order"], pair))
        winners = ranked[np.diff(pair[ranked], prepend=-1) > 0]
        self._best = {name: values[winners] for name, values in offers.items()}

"""What is known so far of every cell of one leg's grid, while the best trip is sought."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning.grid import Grid
from gpushape.scanning.nesting import SAME_DAYS, Nesting, Stretch
from gpushape.scanning.pruning import shortest_cells


class Groups(NamedTuple):
    """Cells of like windows, sorted so that each group is a run, from one of `starts` on."""

    pair: np.ndarray
    cell: np.ndarray
    starts: np.ndarray
    hull: Stretch  # the least window that holds all of a group's

    def least(self, table: np.ndarray) -> np.ndarray:
        """Of a table over (pair, cell), in each group."""
        return np.minimum.reduceat(table[self.pair, self.cell], self.starts)


class LegBounds:
    """Arrays over (pair, cell), of the share of its mass that a leg loses.

    A cell loses no less than its `floor`. `known` is the loss of a transfer that it holds.
    """

    def __init__(self, grid: Grid, nesting: Nesting, pairs: int) -> None:
        self._grid, self._nesting, shape = grid, nesting, (pairs, grid.size)
        self.windows = grid.window(*np.divmod(np.arange(grid.size), grid.second.count))
        self.floor, self.known = np.zeros(shape), np.full(shape, np.inf)
        self._source, self._is_open = np.zeros(shape, np.int32), np.ones(shape, bool)
        self._found: Results = {}

    def window(self, cell: np.ndarray) -> Stretch:
        """Those of some cells."""
        return Stretch(self.windows.first[cell], self.windows.last[cell])

    def transfers(self, pair: np.ndarray, cell: np.ndarray) -> Results:
        """Those behind some values of `known`."""
        return {name: values[self._source[pair, cell]] for name, values in self._found.items()}

    def tighten(
        self,
        wanted: np.ndarray,
        span_days: float,
        solve: Callable[[Groups], tuple[Results, np.ndarray]],
        *,
        final: bool = True,
    ) -> None:
        """Bound the wanted cells by one window for each group, whose ends span so many days.

        `solve` gives the results and their losses, as `Routes.costs` gives costs. A cell whose own
        window was costed is done with, if that cost is `final`.
        """
        pair, cell = np.nonzero(wanted & self._is_open)
        if not len(pair):
            return
        groups = self._grouped(pair, cell, span_days)
        found, losses = solve(groups)
        pair, cell, hull = groups.pair, groups.cell, groups.hull
        own = np.arange(len(losses)).repeat(np.diff(groups.starts, append=len(pair)))
        (exact,) = np.nonzero(
            self._nesting.holds(self.window(cell), Stretch(*(e[own] for e in hull)))
        )
        self.floor[pair, cell] = np.where(
            np.isnan(losses[own]), self.floor[pair, cell], losses[own]
        )
        self.floor[pair[exact], cell[exact]] = np.nan_to_num(
            losses[own[exact]], nan=np.inf, posinf=np.inf
        )
        self._is_open[pair[exact], cell[exact]] = not final

        needs = self._nesting.needed(hull, found["first_burn_days"], found["last_burn_days"])
        row, column, fits = shortest_cells(self._grid, self._nesting, needs)
        (fitting,) = np.nonzero(fits)
        shortest = (row * self._grid.second.count + column)[fitting]
        source = np.append(own[exact], fitting)
        self._offer(pair[groups.starts[source]], np.append(cell[exact], shortest), source, losses)
        self._found = {n: np.append(old, found[n]) for n, old in self._found.items()} or found

    def _offer(
        self, pair: np.ndarray, cell: np.ndarray, source: np.ndarray, losses: np.ndarray
    ) -> None:
        """Let cells take the new transfers, which are about to join those found."""
        np.fmin.at(self.known, (pair, cell), losses[source])
        won = self.known[pair, cell] == losses[source]
        before = len(self._found.get("status", ()))
        np.maximum.at(self._source, (pair[won], cell[won]), before + source[won].astype(np.int32))
        self.floor[pair, cell] = np.minimum(self.floor[pair, cell], self.known[pair, cell])

    def _grouped(self, pair: np.ndarray, cell: np.ndarray, span_days: float) -> Groups:
        def bins(epochs: np.ndarray, nests: bool) -> np.ndarray:
            days = epochs - epochs.min() + SAME_DAYS / 2
            return np.unique(days // max(span_days * nests, SAME_DAYS), return_inverse=True)[1]

        first = bins(self.windows.first, self._nesting.departure)
        last = bins(self.windows.last, self._nesting.arrival)
        keys = (pair * (first.max() + 1) + first[cell]) * (last.max() + 1) + last[cell]
        order = np.argsort(keys, kind="stable")
        pair, cell = pair[order], cell[order]
        starts, window = np.flatnonzero(np.diff(keys[order], prepend=-1)), self.window(cell)
        ends = np.minimum.reduceat(window.first, starts), np.maximum.reduceat(window.last, starts)
        return Groups(pair, cell, starts, Stretch(*ends))

"""The cells of a scan that meet some conditions, and what can be asked of them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gpushape.astro.epochs import iso_date, to_mjd
from gpushape.costing.choice import stored_model
from gpushape.errors import InputError
from gpushape.mission.given import Given
from gpushape.mission.options import OPTIONS
from gpushape.mission.typed_epochs import check_typed_epochs
from gpushape.querying import reductions
from gpushape.querying.coverage import Coverage, coverage_of
from gpushape.querying.filters import Filters
from gpushape.querying.interpolation import interpolate
from gpushape.querying.pieces import Piece, read_pieces
from gpushape.sampling import statistics
from gpushape.sampling.result import Budgets
from gpushape.store.passes import flagged
from gpushape.store.ranking import best_cells, ranked, row_count, shortest_within
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan
from gpushape.store.transfers import Transfers
from gpushape.store.variables import read_variable
from gpushape.store.variants import in_turns

_BATCH_ROWS = 20_000  # as dicts for printing, these take about 30 MB


@dataclass(frozen=True, eq=False, repr=False)
class Query:
    """Each method makes one pass over the part of the file that can match, in bounded memory."""

    scan: Scan
    filters: Filters
    catalog_columns: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"<Query of {self.scan.path.name}>"

    def count(self) -> int:
        """The number of cells that match."""
        return sum(int(np.count_nonzero(piece.costs < np.inf)) for piece in self._pieces())

    def top(
        self, n: int | None = 10, *, per_target: bool = False, within_percent: float | None = None
    ) -> Transfers:
        """The `n` best cells, or the best cell of each of the `n` best targets. None is all.

        `within_percent` gives each target's shortest flight that is within that much of its best.
        Targets are ranked for each value that the scan varied.
        """
        within, most = self.scan.check_within(within_percent), self._most(n)
        if not per_target and within is None:
            return self._rows(best_cells(self._pieces(), most)[0])
        if "draw" in self.scan.axes:
            drawn = ((p.box[0].start, p["target_index"], p.costs[0]) for p in self._pieces())
            best = statistics.cheapest(drawn, len(self.scan.targets), most, per_target=True)
            return self._rows(ranked(*best, most)[0])
        found = []
        for pieces in self._for_each_value():
            cells, costs = best_cells(pieces(), most, per_pair=True)
            found.append(
                cells if within is None else shortest_within(pieces(), cells, costs, within)
            )
        return self._rows(in_turns(found))

    def batches(self) -> Iterator[Transfers]:
        """All matching cells in the file's order, some thousands at a time."""
        for piece in self._pieces():
            cells = piece.cells(*np.nonzero(piece.costs < np.inf))
            for first in range(0, len(cells), _BATCH_ROWS):
                yield self._rows(cells[first : first + _BATCH_ROWS])

    def pareto(self, *, per_target: bool = False) -> Transfers:
        """The front of cost against flight time, quickest first: of all targets, or of each.

        A longer flight that gains less than the model's error is left out. Each value that the
        scan varied has its own fronts.
        """
        share, goal, found = stored_model(self.scan.settings).error, self.filters.objective, []
        for pieces in self._for_each_value():
            front = reductions.pareto_front(pieces(), self.scan, per_target)
            with open_file(self.scan.path) as file:
                errors = share * read_variable(file, goal.spent, front.cells)
            found.append(front.thinned(errors) if share else front.cells)
        return self._rows(np.concatenate(found))

    def launch_periods(self, n: int | None = None) -> Transfers:
        """Each target's unbroken stretches of departures with a match, cheapest first.

        A row is the best cell of a stretch, which runs from `open_mjd` to `close_mjd`.
        """
        departures = self._grid("launch periods")
        found = reductions.launch_periods(self._pieces(), self.scan)
        order = np.lexsort((found.cells, found.flights, found.costs))[: self._most(n)]
        columns = dict(self._rows(found.cells[order]).columns)
        for name, ends in (("open", found.first), ("close", found.last)):
            index = ends[order] % (len(departures) + 1)
            distinct, where = np.unique(departures[index], return_inverse=True)
            columns[f"{name}_date"] = np.array([*map(iso_date, distinct)], dtype=object)[where]
            columns[f"{name}_mjd"] = departures[index]
        return Transfers(
            {**columns, "period_days": columns["close_mjd"] - columns["open_mjd"]}, self.scan
        )

    def coverage(self, *, budget_kg: Budgets = None, budget_km_s: Budgets = None) -> Coverage:
        """The share of targets that have a match, within budgets of propellant or of ΔV."""
        self.scan.warn_if_unfinished()
        given = Given(OPTIONS, {"budget_kg": budget_kg, "budget_km_s": budget_km_s})
        return coverage_of(
            self.scan, self.filters, given.get("budget_kg"), given.get("budget_km_s")
        )

    def cost_at(self, depart: Any, arrive: Any) -> Transfers:
        """Interpolate each chosen target's cost at epochs, or at sequences of them that broadcast.

        Neighbours of different revolution counts, or with no cost, are never blended: the status
        then says which it was.
        """
        self._grid("cost between its cells")
        if self.scan.is_round_trip:
            raise InputError(
                f"{self.scan.path} holds round trips, whose ways home jump from cell to cell; "
                "scan these very epochs."
            )
        if self.filters.having or self.filters.bounds.keys() - {"revs"}:
            raise InputError(
                "A cost at given epochs takes only filters of bodies and --revs; drop the others."
            )
        for epochs in (depart, arrive):
            check_typed_epochs(epochs, "--at", self.scan.origin)
        try:
            first, last = np.broadcast_arrays(to_mjd(depart), to_mjd(arrive))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError("Give one arrival for each departure, or one for all.") from None
        self.scan.warn_if_unfinished()
        found = interpolate(self.scan, self.filters, first.ravel(), last.ravel())
        return flagged(Transfers(found, self.scan))

    def _pieces(self) -> Iterator[Piece]:
        self.scan.warn_if_unfinished()
        return read_pieces(self.scan, self.filters)

    def _for_each_value(self) -> Iterator[Callable[[], Iterator[Piece]]]:
        self.scan.warn_if_unfinished()
        each = self.filters.for_each(self.scan.varied)
        return (partial(read_pieces, self.scan, filters) for filters in each)

    def _rows(self, cells: np.ndarray) -> Transfers:
        return flagged(self.scan.cells(cells, self.catalog_columns))

    def _most(self, n: int | None) -> int:
        return row_count(n, math.prod(self.scan.shape))

    def _grid(self, wanted: str) -> np.ndarray:
        if "draw" in self.scan.axes:
            raise InputError(
                f"{self.scan.path} holds random draws, which have no {wanted}; scan a grid."
            )
        if "depart_mjd" not in self.scan.axes:
            raise InputError(
                f"{self.scan.path} keeps only each target's best cell, so it has no {wanted}; "
                "scan again without --keep target."
            )
        return self.scan.axes["depart_mjd"]

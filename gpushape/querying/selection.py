"""`query`: the cells of a scan that meet some conditions, and what can be asked of them."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpushape.astro.epochs import iso_date
from gpushape.errors import InputError
from gpushape.querying import reductions
from gpushape.querying.filters import Filters, parse_filters
from gpushape.querying.interpolation import interpolate
from gpushape.querying.pieces import Piece, read_pieces
from gpushape.scanning import values
from gpushape.store.ranking import best_cells, row_count
from gpushape.store.scans import Scan, open_scan
from gpushape.store.transfers import Transfers

Names = str | int | Iterable[str | int]
Range = str | float | Iterable[Any]

_BATCH_ROWS = 20_000  # as dicts for printing, these take about 30 MB


@dataclass(frozen=True, eq=False)
class Query:
    """Each method makes one pass over the part of the file that can match, in bounded memory."""

    scan: Scan
    filters: Filters = field(repr=False)
    catalog_columns: Sequence[str] = ()

    def count(self) -> int:
        """The number of cells that match."""
        return sum(int(np.count_nonzero(piece.costs < np.inf)) for piece in self._pieces())

    def top(self, n: int | None = 10, *, per_target: bool = False) -> Transfers:
        """The `n` cheapest cells, or the best cell of each of the `n` best targets. None is all."""
        return self._rows(best_cells(self._pieces(), self._most(n), per_pair=per_target)[0])

    def batches(self) -> Iterator[Transfers]:
        """All matching cells in the file's order, some thousands at a time."""
        for piece in self._pieces():
            cells = piece.cells(*np.nonzero(piece.costs < np.inf))
            for first in range(0, len(cells), _BATCH_ROWS):
                yield self._rows(cells[first : first + _BATCH_ROWS])

    def pareto(self, *, per_target: bool = False) -> Transfers:
        """The front of cost against flight time, quickest first: of all targets, or of each."""
        return self._rows(reductions.pareto_front(self._pieces(), self.scan, per_target))

    def launch_periods(self, n: int | None = None) -> Transfers:
        """Each target's unbroken stretches of departures with a match, cheapest first.

        A row is the best cell of a stretch, which runs from `open_mjd` to `close_mjd`.
        """
        departures = self._grid("launch periods")
        found = reductions.launch_periods(self._pieces(), self.scan)
        order = np.lexsort((found.cells, found.costs))[: self._most(n)]
        columns = dict(self._rows(found.cells[order]).columns)
        for name, ends in (("open", found.first), ("close", found.last)):
            index = ends[order] % (len(departures) + 1)
            distinct, where = np.unique(departures[index], return_inverse=True)
            columns[f"{name}_date"] = np.array([*map(iso_date, distinct)], dtype=object)[where]
            columns[f"{name}_mjd"] = departures[index]
        return Transfers({**columns, "period_days": columns["close_mjd"] - columns["open_mjd"]})

    def cost_at(self, depart: Any, arrive: Any) -> Transfers:
        """Interpolate each chosen target's cost at epochs, or at sequences of them that broadcast.

        Neighbours of different revolution counts, or with no cost, are never blended: the status
        then says which it was.
        """
        self._grid("cost between its cells")
        if self.filters.having or self.filters.bounds.keys() - {"revs"}:
            raise InputError(
                "A cost at given epochs takes only filters of bodies and --revs; drop the others."
            )
        try:
            first, last = np.broadcast_arrays(_epochs(depart), _epochs(arrive))
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError("Give one arrival for each departure, or one for all.") from None
        self.scan.warn_if_unfinished()
        return Transfers(interpolate(self.scan, self.filters, first.ravel(), last.ravel()))

    def _pieces(self) -> Iterator[Piece]:
        self.scan.warn_if_unfinished()
        return read_pieces(self.scan, self.filters)

    def _rows(self, cells: np.ndarray) -> Transfers:
        return self.scan.cells(cells, self.catalog_columns)

    def _most(self, n: int | None) -> int:
        return row_count(n, math.prod(self.scan.shape))

    def _grid(self, wanted: str) -> np.ndarray:
        if "depart_mjd" not in self.scan.axes:
            raise InputError(
                f"{self.scan.path} keeps only each target's best cell, so it has no {wanted}; "
                "scan again without --keep target."
            )
        return self.scan.axes["depart_mjd"]


def query(
    scan: Scan | str | os.PathLike[str],
    *,
    target: Names | None = None,
    origin: Names | None = None,
    where: str | Iterable[str] | None = None,
    depart: Range | None = None,
    arrive: Range | None = None,
    tof_days: Range | None = None,
    revs: Range | None = None,
    max_dv_km_s: float | None = None,
    max_propellant_kg: float | None = None,
    having: str | Iterable[str] | None = None,
    catalog_columns: Sequence[str] = (),
) -> Query:
    """The cells of a scan that have a cost and meet all the conditions. Nothing is read yet.

    A range is "A..B" or a pair, with both ends included, and one may be left open. `where` tests
    the targets' catalog, and `having` a cell's own columns. `catalog_columns` are added to rows.
    """
    options = dict(locals())
    opened = open_scan(scan.path if isinstance(scan, Scan) else scan)
    return Query(opened, parse_filters(opened, options), catalog_columns)


def _epochs(given: Any) -> np.ndarray:
    array = given if isinstance(given, np.ndarray) else np.array(given, dtype=object)
    return np.array([values.epoch(one, "--at") for one in array.flat]).reshape(array.shape)

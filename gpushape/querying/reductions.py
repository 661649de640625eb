"""The answers that one pass over the matching cells can give. Each holds little beyond its result.

A pair is an origin with a target and a spacecraft, numbered in the file's order.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpushape.querying.filters import SLACK_DAYS
from gpushape.querying.pieces import Piece
from gpushape.store.layout import pair_axes
from gpushape.store.scans import Scan
from gpushape.store.variables import TRIP_DAYS

_Points = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # cells, pairs, costs and times
_NO_CELLS, _NO_COSTS = np.empty(0, np.int64), np.empty(0)


def cells_per_pair(scan: Scan) -> int:
    """A cell's number, divided by this, is that of its pair."""
    return math.prod(scan.shape[len(pair_axes(scan.axes)) :])


class Front(NamedTuple):
    """Cells of one front, or of one for each pair."""

    cells: np.ndarray
    pairs: np.ndarray
    costs: np.ndarray

    def thinned(self, errors: np.ndarray) -> np.ndarray:
        """Its cells, less those that gain no more than their error on the last that is kept."""
        kept, pair, to_beat = [], -1, np.inf
        for cell, own, cost, error in zip(*(a.tolist() for a in (*self, errors)), strict=True):
            if own != pair or cost + error < to_beat:
                kept.append(cell)
                pair, to_beat = own, cost
        return np.array(kept, np.int64)


def pareto_front(pieces: Iterable[Piece], scan: Scan, per_pair: bool) -> Front:
    """The cells that no other equals or beats in both cost and flight time, quickest first."""
    parts: list[_Points] = [(_NO_CELLS, _NO_CELLS, _NO_COSTS, _NO_COSTS)]
    drawn = "draw" in scan.axes
    for piece in pieces:
        # Rounded, so that arrival less departure gives equal flight times the same bits.
        ticks = np.rint(piece[TRIP_DAYS if scan.is_round_trip else "tof_days"] / (10 * SLACK_DAYS))
        ticks = np.broadcast_to(ticks, piece.shape).reshape(piece.costs.shape)
        if drawn and per_pair:  # its one row mixes the targets
            at = np.nonzero(piece.costs < np.inf)
            pairs = piece["target_index"][at[1]]
        else:
            # One way, the flights are the same on every row, or a row has one cell.
            order = np.argsort(ticks if scan.is_round_trip else ticks[:1], kind="stable")
            order = np.broadcast_to(order, ticks.shape)
            rows, places = np.nonzero(_record_lows(np.take_along_axis(piece.costs, order, axis=1)))
            at = (rows, order[rows, places])
            pairs = piece.cells(*at) // cells_per_pair(scan) * per_pair
        parts.append((piece.cells(*at), pairs, piece.costs[at], ticks[at]))
        if drawn or not per_pair:
            parts = [_front(parts)]
    return Front(*_front(parts)[:3])


def _record_lows(values: np.ndarray) -> np.ndarray:
    """Along the last axis, where a value is finite and under all before it."""
    before = np.minimum.accumulate(values, axis=-1)[..., :-1]
    return np.concatenate([values[..., :1] < np.inf, values[..., 1:] < before], axis=-1)


def _front(parts: list[_Points]) -> _Points:
    cells, pairs, costs, ticks = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((cells, costs, ticks, pairs))
    # Each group's ranks lie below all of the one before, so that a group starts its own records.
    groups = np.unique(pairs[order], return_inverse=True)[1]
    ranks = np.unique(costs[order], return_inverse=True)[1] - groups * len(order)
    kept = order[_record_lows(ranks)]
    return cells[kept], pairs[kept], costs[kept], ticks[kept]


@dataclass(frozen=True)
class Periods:
    """Unbroken stretches of departures, with the cheapest cell of each.

    A departure is numbered through all pairs, with one number left out between pairs.
    """

    first: np.ndarray
    last: np.ndarray
    cells: np.ndarray
    costs: np.ndarray
    flights: np.ndarray

    def joined(self) -> "Periods":
        """Those that touch made one. They must be in order."""
        if not len(self.first):
            return self
        opens = np.append(True, self.first[1:] > self.last[:-1] + 1)
        starts, number = np.flatnonzero(opens), np.cumsum(opens) - 1
        (least,) = np.nonzero(self.costs == np.minimum.reduceat(self.costs, starts)[number])
        least = least[np.argsort(self.flights[least], kind="stable")]
        best = least[np.unique(number[least], return_index=True)[1]]
        last = self.last[np.append(starts[1:] - 1, -1)]
        return Periods(
            self.first[starts], last, self.cells[best], self.costs[best], self.flights[best]
        )


def launch_periods(pieces: Iterable[Piece], scan: Scan) -> Periods:
    """The stretches of departures on each of which some cell matches."""
    departures, each = len(scan.axes["depart_mjd"]), cells_per_pair(scan)
    parts = [Periods(_NO_CELLS, _NO_CELLS, _NO_CELLS, _NO_COSTS, _NO_COSTS)]
    for piece in pieces:
        costs = piece.costs.reshape(len(piece.costs) * piece.shape[piece.body_axes], -1)
        columns = costs.argmin(axis=1)
        least = costs[np.arange(len(costs)), columns]
        (rows,) = np.nonzero(least < np.inf)
        at = np.divmod(rows * costs.shape[1] + columns[rows], piece.costs.shape[1])
        cells = piece.cells(*at)
        numbers = cells // (each // departures) + cells // each
        parts.append(Periods(numbers, numbers, cells, least[rows], piece.flights[at]).joined())
    columns_of = zip(*(vars(part).values() for part in parts), strict=True)
    return Periods(*map(np.concatenate, columns_of)).joined()

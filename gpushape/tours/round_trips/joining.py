"""Which cells of the two legs' grids make a trip, and each cell's best partner among them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpushape.mission.round_trip import RoundTrip
from gpushape.scanning.grid import Grid, Steps
from gpushape.scanning.nesting import SAME_DAYS

Longest = Callable[[slice, np.ndarray], np.ndarray]

NONE = -1  # for a partner
# With one departure and one flight time, the ways home leave this share of that time apart.
_LONE_STEP = 0.02
_PLACE_BITS = 32
_NO_KEY = np.iinfo(np.int64).max
_ENTRIES_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Junction:
    """Some departures of a scan, `rows`, and all the ways home that can follow them.

    A way out and a way home connect if the stay is long enough and the whole trip short enough.
    """

    whole: Grid
    rows: range
    trip: RoundTrip

    @cached_property
    def out(self) -> Grid:
        """The ways out, less the flights that leave no time to come home."""
        depart, flights = self.whole.depart, self.whole.second
        longest = self.trip.max_tof_days - self.trip.stay_days - flights.first
        first = depart.first + depart.step * self.rows.start
        count = max(1, int(_count_to(flights, np.array(longest))))
        return Grid(Steps(first, depart.step, len(self.rows)), replace(flights, count=count), False)

    @cached_property
    def home(self) -> Grid:
        """The ways home. They leave at the coarser of the scan's steps, from the first chance."""
        depart, flights = self.whole.depart, self.whole.second
        step = max(
            [s.step for s in (depart, flights) if s.count > 1] or [_LONE_STEP * flights.first]
        )
        earliest = depart.first + flights.first + self.trip.stay_days
        first = earliest + step * math.ceil(
            (self.out.depart.first - depart.first - SAME_DAYS) / step
        )
        last = self.out.depart.last + self.trip.max_tof_days - flights.first
        count = max(1, math.floor((last - first + SAME_DAYS) / step) + 1)
        return Grid(Steps(first, step, count), self.out.second, False)

    def best_way_out(self, costs: np.ndarray) -> np.ndarray:
        """For each way home, the cheapest way out that connects, from costs over (pair, cell)."""
        out, leave = self.out, self.home.depart.values()[:, None]
        returns = leave + self.home.second.values()
        first_rows = _first_from(out.depart, returns - self.trip.max_tof_days)
        return self._partners(
            costs,
            first_rows,
            lambda q, rows: leave[q] - self.trip.stay_days - out.depart.values()[rows],
        )

    def best_way_home(self, costs: np.ndarray) -> np.ndarray:
        """For each way out, the cheapest way home that connects, from costs over (pair, cell)."""
        home, depart = self.home, self.out.depart.values()[:, None]
        first_rows = _first_from(
            home.depart, depart + self.out.second.values() + self.trip.stay_days
        )
        return self._partners(
            costs,
            first_rows,
            lambda q, rows: depart[q] + self.trip.max_tof_days - home.depart.values()[rows],
        )

    def _partners(self, costs: np.ndarray, first_rows: np.ndarray, longest: Longest) -> np.ndarray:
        """Over (pair, cell), the number of the other grid's cheapest cell, or `NONE`.

        A cell's partners lie in the other grid's rows from its `first_rows` on. In each of those
        they are the flights up to `longest`, which depends only on the two rows. So two running
        minima find them all. Of equal costs the earliest wins, and an infinite one is no partner.
        """
        pairs, width = len(costs), self.out.second.count
        costs, height = costs.reshape(pairs, -1, width), costs.shape[1] // width
        keys = np.minimum.accumulate(_keys(costs), axis=2).reshape(pairs, -1)
        keys = np.pad(keys, ((0, 0), (0, 1)), constant_values=_NO_KEY)
        found = np.empty((pairs, *first_rows.shape), np.int64)
        step = max(1, _ENTRIES_AT_ONCE // (pairs * (height + 1)))
        for start in range(0, len(first_rows), step):
            own = slice(start, start + step)
            least = int(first_rows[own].min())
            rows = np.arange(least, height)
            flights = _count_to(self.out.second, longest(own, rows))
            cells = np.where(flights > 0, rows * width + flights - 1, -1)
            # Rows past the last that connects are dropped, and one stands for them all.
            used = int(flights.any(axis=0).sum())
            cells = np.pad(cells[:, :used], ((0, 0), (0, 1)), constant_values=-1)
            best = np.minimum.accumulate(keys[:, cells[:, ::-1]], axis=2)
            places = used - np.minimum(first_rows[own] - least, used)
            found[:, own] = best[:, np.arange(len(places))[:, None], places]
        return np.where(found == _NO_KEY, NONE, found & ((1 << _PLACE_BITS) - 1)).reshape(pairs, -1)


def _keys(costs: np.ndarray) -> np.ndarray:
    """A cost's bits, which order as it does if it is not negative, above its cell's number."""
    bits = np.abs(costs).astype(np.float32).view(np.int32).astype(np.int64)
    cells = np.arange(costs[0].size).reshape(costs.shape[1:])
    return np.where(costs < np.inf, bits << _PLACE_BITS | cells, _NO_KEY)


def _count_to(steps: Steps, most: np.ndarray) -> np.ndarray:
    """How many values are at most this."""
    return (
        np.floor((most - steps.first + SAME_DAYS) / steps.step + 1).clip(0, steps.count).astype(int)
    )


def _first_from(steps: Steps, least: np.ndarray) -> np.ndarray:
    """The position of the first value that is at least this, or their number."""
    return np.ceil((least - steps.first - SAME_DAYS) / steps.step).clip(0, steps.count).astype(int)

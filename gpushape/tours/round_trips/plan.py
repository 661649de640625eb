"""A scan in which each cell is a way out with its best way home."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from gpushape.bodies import Bodies
from gpushape.costing.costs import Results
from gpushape.errors import InputError
from gpushape.mission.round_trip import RoundTrip
from gpushape.scanning.mission import Mission
from gpushape.scanning.pairs import without_selves
from gpushape.scanning.plan import GridPlan
from gpushape.scanning.quick import PrunedPlan, TiledPlan
from gpushape.scanning.routes import Routes, has_shortcuts
from gpushape.scanning.tiles import Tiling
from gpushape.status import Status
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.layout import Layout
from gpushape.store.quantities import no_value
from gpushape.tours.round_trips.best_trips import TripSearch
from gpushape.tours.round_trips.costing import cost_trips
from gpushape.tours.round_trips.homeward import some_of
from gpushape.tours.round_trips.joining import Junction
from gpushape.tours.round_trips.totals import trip_types

if TYPE_CHECKING:
    from gpushape.backends.base import Backend

# The ways home of one tile are held at once, at some 200 bytes each.
_MOST_WAYS_HOME = 1 << 22
# Pairs are costed together up to this many cells of both legs.
_CELLS_AT_ONCE = 1 << 19
# The search for the best trip costs so few of its cells that a block has this many times more.
_SEARCH_GROWTH = 64


def trip_plan_for(mission: Mission, origin: Bodies, targets: Bodies) -> GridPlan:
    """The quickest plan that gives what a mission with a round trip asks for.

    Bounds need waiting at the target to be free. With a launcher the arrivals differ so much in
    mass that one which cannot come home says little of the others.
    """
    unbounded = any(c.states("array_decay") or c.launcher is not None for c in mission.variants)
    prunes = (
        mission.keep == "target"
        and not mission.every_cell
        and has_shortcuts(mission.model, mission.revs)
        and not (unbounded or len(targets.ephemeris))
        and Tiling(mission.grid).shape[0] == mission.grid.depart.count
    )
    return (BestTripPlan if prunes else RoundTripPlan)(mission, origin, targets)


class RoundTripPlan(TiledPlan):
    """Each tile of departures is joined to its own ways home, whatever block it is in."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if (ways := self._junction(0).home.size) > _MOST_WAYS_HOME:
            raise InputError(
                f"At these steps a target has {ways:,} ways home within --max-tof, more than the "
                f"{_MOST_WAYS_HOME:,} that can be held; use a larger --step."
            )

    @property
    def trip(self) -> RoundTrip:
        """The mission's."""
        assert self.mission.trip is not None
        return self.mission.trip

    @property
    def summary(self) -> str:
        return (
            f"{super().summary} Each gets its best way home within {self.trip.max_tof_days:g} days."
        )

    @cached_property
    def layout(self) -> Layout:
        one_way = GridPlan(self.mission, self.origin, self.targets).layout
        return replace(one_way, variables=trip_types(one_way.variables, self.model.name))

    def run(self, backend: "Backend", batch: Any) -> Results:
        routes = replace(self._routes(backend, batch), revs=self.mission.revs)
        rows, columns = batch.slices[-2:]
        shape = (len(routes), rows.stop - rows.start, self.grid.second.count)
        results = self.stored({"status": np.full(shape, Status.NO_TIME_TO_RETURN, np.int8)})
        height = Tiling(self.grid).shape[0]
        for tile in range(rows.start // height, (rows.stop - 1) // height + 1):
            junction = self._junction(tile)
            count = max(1, _CELLS_AT_ONCE // (junction.out.size + junction.home.size))
            for first in range(0, len(routes), count):
                some = slice(first, first + count)
                part = {name: values[some] for name, values in results.items()}
                self._fill(part, rows.start, some_of(routes, some), junction)
        results = {name: values[..., columns] for name, values in results.items()}
        return without_selves(results, self.selves(batch))

    def _fill(self, results: Results, first_row: int, routes: Routes, junction: Junction) -> None:
        """Put a tile's trips in those of its rows that `results` have."""
        status, made, trips = cost_trips(routes, junction, every_cell=self.mission.every_cell)
        shape, offset = (len(routes), len(junction.rows), -1), junction.rows.start - first_row
        own = slice(max(0, -offset), min(len(junction.rows), results["status"].shape[1] - offset))
        for name, values in results.items():
            tile = status
            if name != "status":
                tile = np.full(status.shape, no_value(name, values.dtype), values.dtype)
                tile[made] = trips.get(name, no_value(name, values.dtype))
            tile = tile.reshape(shape)[:, own]
            values[:, own.start + offset : own.stop + offset, : tile.shape[2]] = tile

    def _junction(self, tile: int) -> Junction:
        height = Tiling(self.grid).shape[0]
        rows = range(tile * height, min((tile + 1) * height, self.grid.depart.count))
        return Junction(self.grid, rows, self.trip)


class BestTripPlan(PrunedPlan, RoundTripPlan):
    """For each pair's best trip alone, on a grid of one tile."""

    def blocks(self, most: int, start: int = 0) -> Iterator[Block]:
        junction = self._junction(0)
        pairs = max(
            1,
            min(most * _SEARCH_GROWTH, _CELLS_AT_ONCE) // (junction.out.size + junction.home.size),
        )
        return cut_blocks(self.shape, min(pairs * self.grid.size, self.variant_size), start)

    def _best_cells(self, routes: Routes) -> Results:
        junction = self._junction(0)
        best = TripSearch(routes, junction).best_trips()
        row, column = np.divmod(best["cell"], junction.out.second.count)
        return best | {"cell": row * self.grid.second.count + column}

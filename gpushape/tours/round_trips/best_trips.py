"""Each pair's best round trip, by branch and bound over both legs' grids.

Groups of like cells are bounded by the window that holds them all, and are halved only while some
trip through them could end heavier than the best so far.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning.keeping import failure_order
from gpushape.scanning.routes import Routes
from gpushape.status import Status
from gpushape.store.quantities import no_value
from gpushape.store.ranking import shortest_of_least
from gpushape.tours.round_trips.bounds import Groups, LegBounds
from gpushape.tours.round_trips.homeward import HomeRoutes
from gpushape.tours.round_trips.joining import NONE, Junction
from gpushape.tours.round_trips.totals import whole_trips

_FIRST_SPAN = 0.4  # of the longest flight
# A way home is bounded for the mass of a likely arrival, and flown again for the real one. Once the
# groups are single cells, up to this many trips are tried so.
_LAST_TRIES = 6
# Until then it is bounded for the lightest arrival that could win, down to this share of that mass.
_LIGHTEST = 0.85


class TripSearch:
    """For all the pairs of `routes` at once. Both legs must nest at the target."""

    def __init__(self, routes: Routes, junction: Junction) -> None:
        trip, self._junction, count = junction.trip, junction, len(routes)
        self._craft, self._pairs = routes.spacecraft, np.arange(count)
        self._going = replace(routes, spacecraft=trip.outbound(self._craft))
        self._coming = HomeRoutes.after(routes, trip)
        self._out = LegBounds(junction.out, self._going.nesting, count)
        self._home = LegBounds(junction.home, self._coming.nesting, count)
        self._tried = np.full(self._out.floor.shape, NONE)  # the last way home, for each way out
        self._best_kg, self._to_beat_kg = np.zeros(count), np.zeros(count)
        self._best: Results = {
            "status": np.full(count, Status.NO_TIME_TO_RETURN, np.int8),
            "cell": np.zeros(count, np.int64),
        }

    def best_trips(self) -> Results:
        """With the number of each way out among the cells of `Junction.out` as `cell`."""
        for span in self._spans():
            ends, _ = self._with_ways_home(self._out.floor, self._home.floor)
            self._out.tighten(ends > self._to_beat_kg[:, None], span, self._fly_out)
            self._tighten_home(span)
            self._try_the_likeliest()
        for _ in range(_LAST_TRIES):
            if not self._try_the_likeliest():
                break
        return self._best

    def _spans(self) -> Iterator[float]:
        grid = self._junction.out
        span = _FIRST_SPAN * grid.longest_flight_days
        while span > 1.5 * min(grid.depart.step, grid.second.step):
            yield span
            span /= 2
        yield 0.0

    def _fly_out(self, groups: Groups) -> tuple[Results, np.ndarray]:
        found = self._going.solve(pair := groups.pair[groups.starts], groups.hull)
        self._note_failures(pair, found["status"])
        loss = 1 - found["final_mass_kg"].astype(float) / self._craft.mass_kg
        return found, np.where(np.isinf(self._going.costs(found)), np.inf, loss.clip(0))

    def _tighten_home(self, span: float) -> None:
        out, home = self._out, self._home
        best = self._junction.best_way_out(out.floor)
        loss = np.where(best == NONE, np.inf, np.take_along_axis(out.floor, best, axis=1))
        mass, age = self._leaving_kg(loss), home.windows.first - out.windows.first[best]

        hopeful = mass * _kept(home.floor) > self._to_beat_kg[:, None]

        if span:
            needed = self._to_beat_kg[:, None] / _kept(home.floor).clip(min=1e-9)
            mass = np.clip(needed, _LIGHTEST * mass, mass)

        def fly_home(groups: Groups) -> tuple[Results, np.ndarray]:
            pair = groups.pair[groups.starts]
            found = self._coming.solve_with(pair, groups.hull, *map(groups.least, (mass, age)))
            self._note_failures(pair, found["status"])
            return found, self._coming.costs(found)

        home.tighten(hopeful, span, fly_home, final=not span)

    def _try_the_likeliest(self) -> bool:
        """Fly home again, with the real mass, each pair's best trip that is not yet tried."""
        out, home = self._out, self._home
        ends, partners = self._with_ways_home(out.known, home.known)
        ends[self._tried == partners] = 0.0
        days = home.windows.last[partners] - out.windows.first
        cell = shortest_of_least(-ends, days)
        (pair,) = np.nonzero(ends[self._pairs, cell] > self._best_kg)
        if not len(pair):
            return False
        cell = cell[pair]
        partner = partners[pair, cell]
        going, coming = out.window(cell), home.window(partner)
        first = self._going.moved(out.transfers(pair, cell), pair, going)
        mass, age = (
            first["final_mass_kg"] + self._junction.trip.mass_change_kg,
            coming.first - going.first,
        )
        family = home.transfers(pair, partner)["family"]
        found = self._coming.solve_with(pair, coming, mass, age, family)
        home.known[pair, partner] = np.nan_to_num(
            self._coming.costs(found), nan=np.inf, posinf=np.inf
        )
        second = self._coming.moved(found, pair, coming)
        trips = whole_trips(self._junction.trip, self._craft, first, second, going, coming)
        self._tried[pair, cell] = partner
        self._keep(pair, trips | {"cell": cell}, self._going.slack_share * trips["propellant_kg"])
        return True

    def _keep(self, pair: np.ndarray, trips: Results, slack: np.ndarray) -> None:
        """A trip that runs dry has no results, yet nothing lighter is worth seeking."""
        self._note_failures(pair, trips["status"])
        better = trips["final_mass_kg"] > self._best_kg[pair]
        self._best_kg[pair[better]] = trips["final_mass_kg"][better]
        self._to_beat_kg[pair[better]] = (trips["final_mass_kg"] + slack)[better]
        won = better & (trips["status"] == Status.OK)
        for name, values in trips.items():
            blank = np.full(len(self._pairs), no_value(name, values.dtype), values.dtype)
            self._best.setdefault(name, blank)[pair[won]] = values[won]

    def _note_failures(self, pair: np.ndarray, status: np.ndarray) -> None:
        """A pair with no trip shows the failure that came nearest to success."""
        own = self._best["status"]
        for failure in np.unique(status[status != Status.OK]):
            of = pair[status == failure]
            nearer = (own[of] != Status.OK) & (failure_order(failure) < failure_order(own[of]))
            own[of[nearer]] = failure

    def _with_ways_home(self, out: np.ndarray, home: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each way out the final mass with its best way home, or 0, and that way's cell."""
        best = self._junction.best_way_home(home)
        loss = np.where(best == NONE, np.inf, np.take_along_axis(home, best, axis=1))
        return self._leaving_kg(out) * _kept(loss), best

    def _leaving_kg(self, loss: np.ndarray) -> np.ndarray:
        mass = self._craft.mass_kg * _kept(loss) + self._junction.trip.mass_change_kg
        return np.where(loss < np.inf, mass.clip(0), 0.0)


def _kept(loss: np.ndarray) -> np.ndarray:
    return 1 - np.minimum(loss, 1.0)

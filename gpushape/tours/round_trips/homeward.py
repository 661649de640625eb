"""The cost of the ways home, which depends on the mass that the way out has left."""

from dataclasses import dataclass, field, fields, replace
from typing import Self

import numpy as np

from gpushape.costing.costs import Results
from gpushape.mission.objective import LEAST_DV, least
from gpushape.mission.round_trip import RoundTrip
from gpushape.scanning.grid import Grid
from gpushape.scanning.nesting import Stretch
from gpushape.scanning.routes import Routes
from gpushape.status import Status
from gpushape.store.quantities import no_value

SHARE = "burnt_share"  # of the mass that leaves the target
SOLVED_AT = "leaving_mass_kg"  # the mass for which a transfer was found


@dataclass(frozen=True, eq=False)
class HomeRoutes(Routes):
    """From the targets home. Their cost is the share of the mass that is burnt, if it is known."""

    trip: RoundTrip = field(kw_only=True)

    @staticmethod
    def after(out: Routes, trip: RoundTrip) -> "HomeRoutes":
        """The pairs of `out` the other way round. Its spacecraft is that of the whole trip."""
        craft = out.spacecraft
        return HomeRoutes(
            out.backend,
            out.model,
            trip.homeward(craft, craft.mass_kg, 0.0),
            least(SHARE) if craft.burns_mass else LEAST_DV,
            *(out.targets, out.origins, out.target_index, out.origin_index, out.revs),
            trip=trip,
        )

    def between(self, early: Results, late: Results, window: Stretch) -> Results:
        kept = np.sqrt((1 - early[SHARE]) * (1 - late[SHARE]))
        return super().between(early, late, window) | {SHARE: 1 - kept}

    def solve_with(
        self,
        pair: np.ndarray,
        window: Stretch,
        mass_kg: np.ndarray,
        age_days: np.ndarray,
        family: np.ndarray | None = None,
        revs: np.ndarray | None = None,
    ) -> Results:
        """Any windows, with these masses and ages, and perhaps held to these counts."""
        known = self.spacecraft.burns_mass
        plain = Routes(**{part.name: getattr(self, part.name) for part in fields(Routes)})
        craft = self.trip.homeward(self.spacecraft, mass_kg if known else None, age_days)
        counts = self.revs if revs is None else (revs, revs)
        found = replace(plain, spacecraft=craft, revs=counts).solve(pair, window, family)
        if known:
            found |= {SHARE: found["propellant_kg"] / mass_kg, SOLVED_AT: mass_kg}
        return found


@dataclass(frozen=True, eq=False)
class HomeGrid(HomeRoutes):
    """Each cell of `grid` has its own mass and age, over (pair, cell).

    They are those of the heaviest arrival that connects, and the age is NaN if none does. A wider
    window connects to fewer arrivals and so is no heavier, which keeps it a bound on those inside.
    """

    grid: Grid = field(kw_only=True)
    mass_kg: np.ndarray = field(kw_only=True)
    age_days: np.ndarray = field(kw_only=True)

    @classmethod
    def over(
        cls, routes: HomeRoutes, grid: Grid, mass_kg: np.ndarray, age_days: np.ndarray
    ) -> Self:
        """These routes, on a grid."""
        own = {part.name: getattr(routes, part.name) for part in fields(routes)}
        return cls(**own, grid=grid, mass_kg=mass_kg, age_days=age_days)

    def solve(self, pair: np.ndarray, window: Stretch, family: np.ndarray | None = None) -> Results:
        """Cells of the grid. One that nothing connects to takes no time, and has no cost."""
        leave, flights = self.grid.depart, self.grid.second
        row = np.rint((window.first - leave.first) / leave.step).astype(int)
        column = np.rint((window.last - window.first - flights.first) / flights.step).astype(int)
        mass, age = (a[pair, row * flights.count + column] for a in (self.mass_kg, self.age_days))
        (live,) = np.nonzero(~np.isnan(age))
        some, asked = live, Stretch(window.first[live], window.last[live])
        if not len(live):  # the first way home then gives the names and types of the results
            some = np.zeros(1, int)
            asked = self.grid.window(some, some)
        found = self.solve_with(
            pair[some],
            asked,
            np.nan_to_num(mass[some], nan=1.0),
            np.nan_to_num(age[some]),
            None if family is None else family[some],
        )
        results = {n: np.full(len(pair), no_value(n, a.dtype), a.dtype) for n, a in found.items()}
        results["status"][:] = Status.NO_FLIGHT_TIME
        for name, values in found.items():
            results[name][live] = values[: len(live)]
        return results | {"depart_mjd": window.first, "tof_days": window.last - window.first}


def some_of(routes: Routes, which: slice | np.ndarray) -> Routes:
    """Those of some pairs."""
    return replace(
        routes, origin_index=routes.origin_index[which], target_index=routes.target_index[which]
    )

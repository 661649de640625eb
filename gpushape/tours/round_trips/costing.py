"""Every way out of a grid, each with its best way home.

A way home is costed once, with the heaviest arrival that connects to it. That is the arrival with
which it makes its best trip, so no target's best trip is missed. Any other arrival is lighter, and
can fly the same path, which is then costed again for its own mass.
"""

from dataclasses import replace

import numpy as np

from gpushape.costing.costs import Results
from gpushape.scanning.grid import Grid
from gpushape.scanning.keeping import failure_order
from gpushape.scanning.nesting import Stretch
from gpushape.scanning.routes import Routes
from gpushape.scanning.shortcuts import cost_cells
from gpushape.status import Status
from gpushape.tours.round_trips.homeward import SHARE, SOLVED_AT, HomeGrid, HomeRoutes, some_of
from gpushape.tours.round_trips.joining import NONE, Junction
from gpushape.tours.round_trips.totals import whole_trips

# Arrivals within this share of each other's mass take one way home, solved for the heavier.
MASS_STEP = 0.005
_SAME_MASS = 1e-6  # as a share, above the rounding of float32


def cost_trips(
    routes: Routes, junction: Junction, *, every_cell: bool
) -> tuple[np.ndarray, np.ndarray, Results]:
    """The statuses of `junction.out` over (pair, cell); which are ok; and those cells' trips."""
    trip, craft = junction.trip, routes.spacecraft
    out = _cost_all(replace(routes, spacecraft=trip.outbound(craft)), junction.out, every_cell)
    status = out["status"].copy()
    ok = status == Status.OK
    (reached,) = np.nonzero(ok.any(axis=1))
    if not len(reached):
        return status, ok, {}
    routes = some_of(routes, reached)
    back = _home_routes(routes, junction, {name: out[name][reached] for name in out})
    home = _cost_all(back, junction.home, every_cell)
    costs = np.where(
        home["status"] == Status.OK, home[back.objective.column], failure_order(home["status"])
    )
    partners = junction.best_way_home(costs)

    pair, cell = np.nonzero(ok[reached])
    partner = partners[pair, cell]
    status[reached[pair], cell] = np.where(
        partner == NONE, Status.NO_TIME_TO_RETURN, home["status"][pair, partner]
    )
    ok = status == Status.OK
    pair, cell, partner = (a[ok[reached[pair], cell]] for a in (pair, cell, partner))
    first = {name: values[reached[pair], cell] for name, values in out.items()}
    second = {name: values[pair, partner] for name, values in home.items()}
    going, coming = _windows(junction.out, cell), _windows(junction.home, partner)
    if routes.model.needs_thrust and len(pair):
        mass = first["final_mass_kg"] + trip.mass_change_kg
        _cost_again(back, second, pair, partner, mass, coming.first - going.first)
    trips = whole_trips(trip, craft, first, second, going, coming)
    status[ok] = trips["status"]
    made = trips["status"] == Status.OK
    return status, status == Status.OK, {name: values[made] for name, values in trips.items()}


def _cost_all(routes: Routes, grid: Grid, every_cell: bool) -> Results:
    """Over (pair, cell)."""
    rows, columns = np.arange(grid.depart.count), np.arange(grid.second.count)
    results = cost_cells(routes, grid, rows, columns, every_cell=every_cell)
    return {name: values.reshape(len(routes), -1) for name, values in results.items()}


def _windows(grid: Grid, cells: np.ndarray) -> Stretch:
    return grid.window(*np.divmod(cells, grid.second.count))


def _home_routes(routes: Routes, junction: Junction, out: Results) -> HomeGrid:
    craft, trip = routes.spacecraft, junction.trip
    mass = out["final_mass_kg"].astype(float) if craft.burns_mass else np.zeros(out["status"].shape)
    costs = np.where(out["status"] == Status.OK, (craft.mass_kg or 0.0) - mass, np.inf)
    best = junction.best_way_out(costs)
    leave = _windows(junction.home, np.arange(best.shape[1])).first
    age = np.where(best == NONE, np.nan, leave - _windows(junction.out, best).first)
    heaviest = np.take_along_axis(mass, best, axis=1) + trip.mass_change_kg
    return HomeGrid.over(HomeRoutes.after(routes, trip), junction.home, heaviest, age)


def _cost_again(
    back: HomeGrid,
    home: Results,
    pair: np.ndarray,
    cell: np.ndarray,
    mass_kg: np.ndarray,
    age_days: np.ndarray,
) -> None:
    """Put in `home` what these ways home cost for their own masses and ages."""
    heaviest, decays = back.mass_kg[pair, cell], back.spacecraft.states("array_decay")
    rung = np.maximum(np.log(heaviest / mass_kg) // MASS_STEP, 0).astype(int)
    mass_kg = heaviest * np.exp(-MASS_STEP * rung)
    excess = np.log(home[SOLVED_AT] / mass_kg)
    (due,) = np.nonzero((excess < -_SAME_MASS) | (excess > MASS_STEP / 2) | decays)
    if not len(due):
        return
    ages = np.unique(age_days[due] * decays, return_inverse=True)[1]
    parts = np.array([pair[due], cell[due], rung[due], ages])
    keys = np.ravel_multi_index(tuple(parts), tuple(parts.max(axis=1) + 1))
    _, firsts, among = np.unique(keys, return_index=True, return_inverse=True)

    def solve(some: np.ndarray, revs: np.ndarray | None) -> Results:
        window = _windows(back.grid, cell[some])
        found = back.solve_with(pair[some], window, mass_kg[some], age_days[some], revs=revs)
        return back.moved(found, pair[some], window)

    found = solve(due[firsts], home["revs"][due[firsts]])
    flown = (excess >= -_SAME_MASS) & (not decays)  # by the transfer that it has
    (failed,) = np.nonzero((found["status"] != Status.OK) & ~flown[due[firsts]])
    for name, values in solve(due[firsts[failed]], None).items() if len(failed) else ():
        found[name][failed] = values
    better = ~flown[due] | (found[SHARE][among] < home[SHARE][due])
    for name, values in found.items():
        home[name][due[better]] = values[among[better]]

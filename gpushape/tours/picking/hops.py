"""Routes made longer by a leg of the `fuel` model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gpushape.kernels.excess import ARRIVE_VECTOR, DEPART_VECTOR
from gpushape.mission.legs import end_rows
from gpushape.mission.link import Meeting
from gpushape.tours.picking.linear import leaving_elements
from gpushape.tours.picking.merit import Merit
from gpushape.tours.picking.prospects import Prospects, burn_share, ladder
from gpushape.tours.picking.routes import Bundle, RouteSet, first_of_each
from gpushape.tours.picking.workshop import Workshop

SCOUTS = 24  # routes that try every flight time, to show the others which ones pay
LATITUDE = 1.25  # on the times that they show
COSTED = 8  # legs in a round, for each route that is wanted
MOST_ROUNDS = 4
LIKELY_LOAD = 1.1  # a hop that seems to need more thrust is tried only after all the others
OF_A_KIND = 3  # hops to one body at about one epoch that are costed
EPOCH_BINS_A_PERIOD = 60
_UNLIKELY = -1e30


@dataclass(frozen=True, eq=False)
class Hops(Bundle):
    """Legs that may be worth costing."""

    route: np.ndarray
    body: np.ndarray
    days: np.ndarray
    promise: np.ndarray

    @classmethod
    def none(cls) -> Self:
        """An empty list of them."""
        return cls(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))


def hop_on(workshop: Workshop, routes: RouteSet, merit: Merit, wanted: int) -> RouteSet:
    """The routes with one more leg that promise most, in no order."""
    days = _paying_times(workshop, routes, merit)
    each = -(-MOST_ROUNDS * COSTED * wanted // len(routes))
    found = workshop.in_chunks(lambda r: _proposed(workshop, routes, r, days, merit, each), routes)
    hops = Hops.joined(found)
    hops = hops[np.argsort(-hops.promise, kind="stable")]
    arrivals = routes.departures(workshop.quest)[hops.route] + hops.days
    hops = hops[first_of_each([hops.body, epoch_bins(workshop, arrivals)], OF_A_KIND)]
    size, made = COSTED * wanted, list[RouteSet]()
    for first in range(0, MOST_ROUNDS * size, size):
        made.append(flown(workshop, routes, hops[first : first + size], False)[0])
        if sum(map(len, made)) >= 2 * wanted or first + size >= len(hops):
            break
    return RouteSet.joined(made)


def flown(
    workshop: Workshop, routes: RouteSet, hops: Hops, last: bool
) -> tuple[RouteSet, np.ndarray]:
    """The routes that these hops make, without those that fail, and the route that each extends."""
    quest, departures = workshop.quest, routes.departures(workshop.quest)
    arrivals = departures[hops.route] + hops.days
    if not len(hops):
        return routes[:0].onward(quest, hops.body, arrivals, hops.days), hops.route
    start = end_rows(leaving_elements(quest, routes), departures)[hops.route]
    ages = (departures - routes.epochs[:, 0])[hops.route]
    craft = quest.craft(routes.legs, routes.mass_kg[hops.route], ages, last)
    results = workshop.fly(start, workshop.ends(hops.body, arrivals), craft)
    ok = results["final_mass_kg"] > 0
    longer = routes[hops.route[ok]].onward(
        quest, hops.body[ok], arrivals[ok], results["final_mass_kg"][ok]
    )
    for end, vector in ((-2, DEPART_VECTOR), (-1, ARRIVE_VECTOR)):
        if quest.meeting is Meeting.FLYBY and vector[0] in results:
            longer.excess_km_s[:, end] += np.column_stack([results[name][ok] for name in vector])
    return longer, hops.route[ok]


def epoch_bins(workshop: Workshop, mjd: np.ndarray) -> np.ndarray:
    """Epochs in one bin are too alike for the beam to keep both."""
    return np.floor(mjd * (EPOCH_BINS_A_PERIOD / workshop.quest.period_days))


def _paying_times(workshop: Workshop, routes: RouteSet, merit: Merit) -> np.ndarray:
    days = ladder(workshop, routes)
    days = days[days >= min(merit.shortest_days, days.max(initial=0.0))]
    if len(routes) <= 2 * SCOUTS:
        return days
    scouts = np.linspace(0, len(routes) - 1, SCOUTS).astype(int)
    hops = _proposed(workshop, routes, scouts, days, merit, COSTED)
    if len(likely := hops.days[hops.promise > _UNLIKELY / 2]) < SCOUTS:
        return days
    low, high = np.quantile(likely, [0.0, 0.95])
    return days[(days >= low / LATITUDE) & (days <= high * LATITUDE)]


def _proposed(
    workshop: Workshop,
    routes: RouteSet,
    rows: np.ndarray,
    days: np.ndarray,
    merit: Merit,
    each: int,
) -> Hops:
    """The best hops of these rows of the routes, about `each` for one."""
    quest, own = workshop.quest, routes[rows]
    since = own.departures(quest) - own.epochs[:, 0]
    parts = [Hops.none()]
    for band in Prospects.bands(workshop, own, days, False):
        loads = band.load.ravel()
        picked = np.flatnonzero(loads <= LIKELY_LOAD)
        if len(picked) < (room := min(each * len(rows) // 8, len(loads))):
            picked = np.argpartition(loads, room - 1)[:room]
            picked = np.sort(picked[np.isfinite(loads[picked])])
        route, time, place = np.unravel_index(picked, band.load.shape)
        load, body = loads[picked], band.bodies[route, place]
        mass = own.mass_kg[route] - band.full_burn_kg[route, time] * burn_share(load)
        score = own.score[route] + quest.worth[body]
        promise = merit(own.legs + 1, since[route] + band.days[time], mass, score)
        promise = np.where(load <= LIKELY_LOAD, promise, _UNLIKELY * load)
        parts.append(Hops(rows[route], body, band.days[time], promise))
    hops = Hops.joined(parts)
    hops = hops[first_of_each([hops.route, hops.body, hops.days])]  # shortlists may overlap
    return hops[np.argsort(-hops.promise, kind="stable")[: each * len(rows)]]

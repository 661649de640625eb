"""A leg whose body is settled already, or which is the last and differs from the others."""

import numpy as np

from gpushape.tours.picking.hops import Hops, flown
from gpushape.tours.picking.prospects import Prospects, ladder
from gpushape.tours.picking.routes import RouteSet, first_of_each
from gpushape.tours.picking.workshop import Workshop

BODIES_TRIED = 2
# Of the time in which the linear theory first gets there. It is rough for a long way.
STRETCHES = np.array([0.85, 1.0, 1.25, 1.7, 2.6])
# Where it never does, of the time that is left.
SHARES = np.array([0.2, 0.35, 0.5, 0.7, 1.0])
MOST_LOAD = 1.2  # of a hop between two targets that is worth costing


def close(workshop: Workshop, routes: RouteSet) -> tuple[RouteSet, np.ndarray]:
    """Whole tours, several to a route or none, and the route that each completes."""
    days = ladder(workshop, routes)[::-2][::-1]
    found = workshop.in_chunks(lambda rows: _last_hops(workshop, routes, rows, days), routes)
    return flown(workshop, routes, Hops.joined(found), True)


def hop_to(workshop: Workshop, routes: RouteSet, body: int, longest_days: float) -> RouteSet:
    """The routes with a leg to this target, at each flight time that seems to allow one."""
    days = ladder(workshop, routes)
    days, parts = days[days <= longest_days], [Hops.none()]
    for band in Prospects.bands(workshop, routes, days, False, np.array([body])):
        route, time, _ = np.nonzero(band.load <= MOST_LOAD)
        parts.append(Hops(route, np.full(len(route), body), band.days[time], band.days[time]))
    return flown(workshop, routes, Hops.joined(parts), False)[0]


def _last_hops(workshop: Workshop, routes: RouteSet, rows: np.ndarray, days: np.ndarray) -> Hops:
    quest, own = workshop.quest, routes[rows]
    if not len(days):
        return Hops.none()
    ends = None if quest.end is None else np.array([quest.end])
    bodies, soonest, least_load = [], [], []
    for band in Prospects.bands(workshop, own, days, True, ends):
        bodies.append(band.bodies)
        soonest.append(np.where(band.load <= 1, band.days[:, None], np.inf).min(axis=1))
        least_load.append(band.load.min(axis=1))
    route = np.repeat(np.arange(len(rows)), sum(part.shape[1] for part in bodies))
    body, first, load = (np.hstack(parts).ravel() for parts in (bodies, soonest, least_load))
    order = np.lexsort([load, first])
    order = order[np.isfinite(load[order])]
    order = order[first_of_each([route[order], body[order]])]
    order = order[first_of_each([route[order]], BODIES_TRIED)]
    route, body, first = route[order], body[order], first[order, None]

    longest = own.longest_days(quest)[route, None]
    times = np.where(np.isfinite(first), first * STRETCHES, longest * SHARES)
    times = np.minimum(np.maximum(times, quest.tof_days[0]), longest).ravel()
    hops = Hops(rows[route].repeat(len(SHARES)), body.repeat(len(SHARES)), times, times)
    return hops[first_of_each([hops.route, hops.body, hops.days])]

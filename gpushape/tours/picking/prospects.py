"""A quick guess at which bodies a route could join next, how soon, and at what cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpushape.mission.link import Meeting
from gpushape.tours.picking.linear import LONGITUDE, MOTION, Coasts, nearest_turn
from gpushape.tours.picking.routes import RouteSet
from gpushape.tours.picking.workshop import Workshop

RUNG = 1.06  # from one flight time to the next
SHORTEST_SHARE = 1 / 100  # of a period
BAND = 3.0  # flight times within this factor share a shortlist
SHORTLIST = 48
FIRST_CELLS = 6  # of the quadrature, up to the first rung
# The least thrust that makes a hop, over the root mean square of its least-energy thrust. It is 1
# for a change of velocity alone, and 1.15 for one of place.
PEAK_OVER_MEAN = 1.08


def ladder(workshop: Workshop, routes: RouteSet) -> np.ndarray:
    """All the flight times that are worth trying from these routes."""
    quest = workshop.quest
    longest = float(routes.longest_days(quest).max())
    if longest <= 0 or longest < quest.tof_days[0]:
        return np.empty(0)
    shortest = min(quest.tof_days[0] or SHORTEST_SHARE * quest.period_days, longest)
    return np.geomspace(shortest, longest, 1 + math.ceil(math.log(longest / shortest, RUNG)))


@dataclass(frozen=True, eq=False)
class Prospects:
    """Hops as (route, flight time, body of the route's shortlist), by the linear theory."""

    days: np.ndarray  # (times,)
    bodies: np.ndarray  # (routes, shortlist)
    load: np.ndarray  # the thrust that it needs over what there is; infinite if it is not allowed
    full_burn_kg: np.ndarray  # (routes, times): with the engine on all the way

    @classmethod
    def bands(
        cls,
        workshop: Workshop,
        routes: RouteSet,
        days: np.ndarray,
        last: bool,
        given: np.ndarray | None = None,
    ) -> Iterator[Self]:
        """One for each band of these flight times, for the last leg or for another.

        The shortlist is the `given` bodies, if there are any.
        """
        if not len(days):
            return
        quest, neighbours = workshop.quest, workshop.neighbours
        edges = np.append(np.linspace(0, days[0], FIRST_CELLS + 1), days[1:])
        coasts = Coasts.of(quest, routes, (edges[1:] + edges[:-1]) / 2)
        gramians = np.cumsum(coasts.gramians(np.diff(edges)), axis=1)[:, FIRST_CELLS - 1 :]
        burns = np.cumsum(coasts.burn_kg * np.diff(edges), axis=1)[:, FIRST_CELLS - 1 :]
        launch_km_s = 0.0 if routes.legs else quest.spacecraft.launch_vinf_km_s
        free = ((launch_km_s, slice(1)), (quest.arrival_km_s(last), slice(FIRST_CELLS - 1, None)))
        for speed, cells in free:  # an excess speed counts as thrust that is spread over the hop
            if speed:
                kicks = coasts.kicks[:, cells]
                gramians = gramians + (speed**2 / days)[:, None, None] * (kicks @ kicks.mT)
        prices = np.linalg.inv(gramians) * (PEAK_OVER_MEAN**2 / days)[:, None, None]

        departures, in_time = routes.departures(quest), days <= routes.longest_days(quest)[:, None]
        bands = np.rint(np.log(days / quest.period_days) / math.log(BAND))
        for band in np.unique(bands):
            own = bands == band
            if given is not None:
                bodies = np.broadcast_to(given, (len(routes), len(given)))
            else:
                typical = quest.period_days * BAND**band
                passing = (quest.last_meeting if last else quest.meeting) is Meeting.FLYBY
                count = SHORTLIST * (4 if passing or launch_km_s else 1)
                bodies = neighbours.in_reach(coasts.orbits, departures, typical, count)
            allowed = ~routes.has_met(bodies) | (bodies == quest.end)
            gaps = neighbours.orbits(bodies, departures[:, None]) - coasts.orbits[:, None]
            gaps = np.repeat(gaps[:, None], own.sum(), axis=1)
            drift = gaps[..., MOTION] * (days[own, None] / 2)
            gaps[..., LONGITUDE] = nearest_turn(gaps[..., LONGITUDE] + drift) - drift
            load = np.sqrt(np.abs(np.einsum("...i,...i", gaps @ prices[:, own], gaps)))
            load[~(allowed[:, None] & in_time[:, own, None])] = np.inf
            yield cls(days[own], bodies, load, burns[:, own])


def burn_share(load: np.ndarray) -> np.ndarray:
    """The share of a hop's time for which the engine is on.

    It is the load for a change of velocity, and 1 - √(1 - load) for one of place.
    """
    return load * (0.3 + 0.7 / (1 + np.sqrt(np.maximum(1 - load, 0.0))))

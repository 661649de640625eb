"""Fitting more into a tour of rendezvous.

The tour is flown again as a guide. Before each of its bodies a route may call at another, or take
another in place of the one before. All the ways of reaching a body that differ in time are kept,
so that the later legs can hurry to make up for a detour.
"""

from collections import defaultdict

import numpy as np

from gpushape.tours.picking.aiming import hop_to
from gpushape.tours.picking.hops import hop_on
from gpushape.tours.picking.merit import Merit
from gpushape.tours.picking.routes import RouteSet, first_of_each
from gpushape.tours.picking.workshop import Workshop

LENGTHS = 3  # numbers of legs for which routes to a body are kept
BINS_A_HOP = 30
ASIDE_BINS, OF_A_BODY, LEAST_BODIES = 2, 5, 8  # so that the detours go to many bodies
LONGEST_HOP = 1.5  # over the guide's longest


def detoured(workshop: Workshop, guide: RouteSet, merit: Merit, width: int) -> list[RouteSet]:
    """Routes that follow one tour nearly to its end, in groups of one length."""
    quest, days = workshop.quest, np.diff(guide.epochs[0])
    longest, step = LONGEST_HOP * days.max(), days.mean() / BINS_A_HOP
    each = min(OF_A_BODY, width // LEAST_BODIES)
    here, aside = [guide.at_launch(quest)], list[RouteSet]()
    for body in guide.bodies[0, 1 : guide.legs + 1 - quest.has_own_last_leg].tolist():
        skipping = aside
        aside = [hop_on(workshop, routes, merit, width) for routes in here]
        aside = [
            _best(routes, merit, ASIDE_BINS * step, width, each) for routes in aside if len(routes)
        ]
        reached = defaultdict[int, list[RouteSet]](list)
        for routes in (*here, *aside, *skipping):
            if routes.legs < quest.most_open_legs and len(
                onward := hop_to(workshop, routes, body, longest)
            ):
                reached[onward.legs].append(onward)
        here = [
            _best(RouteSet.joined(reached[n]), merit, step, width, width) for n in sorted(reached)
        ]
        here = here[:LENGTHS]
    return [routes for routes in (*here, *aside) if routes.legs <= quest.most_open_legs]


def _best(routes: RouteSet, merit: Merit, step_days: float, most: int, of_a_body: int) -> RouteSet:
    routes = routes[np.argsort(-merit.of(routes), kind="stable")]
    routes = routes[first_of_each([routes.bodies[:, -1], routes.epochs[:, -1] // step_days])]
    return routes[first_of_each([routes.bodies[:, -1]], of_a_body)][:most]

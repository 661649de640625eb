"""A beam search: the most promising routes of one length give those of the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpushape.mission.link import Meeting
from gpushape.tours.picking.aiming import close
from gpushape.tours.picking.finds import Finds
from gpushape.tours.picking.hops import epoch_bins, hop_on
from gpushape.tours.picking.merit import Merit
from gpushape.tours.picking.passes import launched, pass_on
from gpushape.tours.picking.routes import RouteSet, first_of_each
from gpushape.tours.picking.workshop import Workshop

STARTS = 4  # the most origins and launches that are tried, for each route of the beam
LAUNCHES_A_PERIOD = 60
CLOSING_SAMPLE = 16
# The last leg steers the beam wholly once it takes this share of all that a route has left.
STEERING_SHARE = 0.4
LEAST_STEERING = 0.15

Advance = Callable[[RouteSet, float], None]


@dataclass(eq=False)
class Beam:
    """It offers whole tours to `finds`, and tells `advance` each generation and the share done."""

    workshop: Workshop
    width: int
    merit: Merit
    finds: Finds
    advance: Advance
    deepest: RouteSet | None = None  # the last generation

    @classmethod
    def of(
        cls, workshop: Workshop, width: int, distinct: int, advance: Advance = lambda *_: None
    ) -> Self:
        """One that has found nothing yet, and will keep this many distinct tours."""
        quest = workshop.quest
        return cls(workshop, width, Merit.at_launch(quest), Finds(quest, distinct), advance)

    def starts(self) -> RouteSet:
        """The routes with no legs."""
        quest, rng = self.workshop.quest, np.random.default_rng(self.workshop.seed)
        step = quest.period_days / LAUNCHES_A_PERIOD
        routes = RouteSet.starting(quest, STARTS * self.width, rng, step)
        if quest.meeting is Meeting.FLYBY:
            return launched(quest, routes, STARTS * self.width, rng)
        return routes

    def run(self, routes: RouteSet) -> None:
        """Go on from these routes until none can be made longer."""
        quest = self.workshop.quest
        grow = pass_on if quest.meeting is Meeting.FLYBY else hop_on
        while len(routes):
            if not quest.has_own_last_leg:
                self.finds.offer(routes)
            elif routes.legs or quest.end is None:
                routes = self._steered(routes, routes.legs >= quest.most_open_legs)
            if routes.legs:
                routes = routes[: self.width]
                self.merit = self.merit.learnt_from(routes)
                left = float(np.median(self.merit.share_of(routes)))
                self.advance(routes, routes.legs / quest.legs if quest.legs else 1 - left)
            self.deepest = routes
            if routes.legs >= quest.most_open_legs:
                return
            routes = self._varied(grow(self.workshop, routes, self.merit, self.width))

    def _varied(self, routes: RouteSet) -> RouteSet:
        """Up to twice the width, best first, with one for each last body and epoch.

        After a flyby the velocity counts too, and the body before stands for it.
        """
        order = np.argsort(-self.merit.of(routes), kind="stable")
        keys = [routes.bodies[order, -1], epoch_bins(self.workshop, routes.epochs[order, -1])]
        if self.workshop.quest.meeting is Meeting.FLYBY:
            keys.append(routes.bodies[order, -2])
        return routes[order[first_of_each(keys)][: 2 * self.width]]

    def _steered(self, routes: RouteSet, must_close: bool) -> RouteSet:
        """Offer their tours, and put first those that have most left after a last leg."""
        weight, merit = 1.0, self.merit
        if len(routes) > 2 * CLOSING_SAMPLE and not must_close:
            sample = routes[np.linspace(0, len(routes) - 1, CLOSING_SAMPLE).astype(int)]
            after = self._after_closing(sample, merit.share_of, 0.0)
            taken = 1 - np.quantile(after / merit.share_of(sample), 0.75)
            weight = min(1.0, (taken / STEERING_SHARE) ** 2)
        if weight < LEAST_STEERING:
            return routes
        before, after = merit.of(routes), self._after_closing(routes, merit.of, -np.inf)
        closes = np.isfinite(after)
        if not closes.any():
            return routes
        loss = after - before
        loss[~closes] = loss[closes].min()
        return routes[np.argsort(-before - weight * loss, kind="stable")]

    def _after_closing(
        self, routes: RouteSet, measure: Callable[[RouteSet], np.ndarray], failed: float
    ) -> np.ndarray:
        tours, route = close(self.workshop, routes)
        self.finds.offer(tours)
        best = np.full(len(routes), failed)
        np.maximum.at(best, route, measure(tours))
        return best

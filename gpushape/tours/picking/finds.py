"""The best tours that a search has met so far."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet, first_of_each

# Two tours are distinct if this share of the shorter one's targets is not in the other.
DISTINCT_SHARE = 0.25
SPARES = 6  # near copies of the best, in case it cannot be flown


class Finds:
    """For each number of legs, the best few tours and the best that are distinct."""

    def __init__(self, quest: Quest, distinct: int) -> None:
        self._distinct, self._quest = distinct, quest
        self._kept: dict[int, RouteSet] = {}

    def __bool__(self) -> bool:
        return bool(self._kept)

    def offer(self, tours: RouteSet) -> None:
        """Keep those that are good enough."""
        tours = replace(tours, leeway=None)[tours.mass_kg > 0]
        if not len(tours) or not tours.legs or self._quest.legs not in (None, tours.legs):
            return
        if tours.legs in self._kept:
            tours = RouteSet.joined([self._kept[tours.legs], tours])
        tours = tours[np.lexsort([-tours.mass_kg, -tours.score])]
        tours = tours[first_of_each(list(tours.bodies.T))]
        kept, unlike = np.arange(len(tours)) < SPARES, np.ones(len(tours), bool)
        for _ in range(self._distinct):
            if unlike.any():
                kept[best := unlike.argmax()] = True
                unlike &= _differ(tours.bodies, tours.bodies[best])
        self._kept[tours.legs] = tours[kept]

    def ranked(self) -> list[RouteSet]:
        """Each tour on its own, best first."""
        tours = [routes[[row]] for routes in self._kept.values() for row in range(len(routes))]
        return sorted(tours, key=standing, reverse=True)

    def distinct(self) -> list[RouteSet]:
        """The best tour, the best that is distinct from it, and so on."""
        tours = list[RouteSet]()
        for tour in self.ranked():
            if len(tours) < self._distinct and tour_differs(tour, tours):
                tours.append(tour)
        return tours

    def leading(self) -> list[RouteSet]:
        """All that are kept of the lengths which the best distinct tours have."""
        return [self._kept[legs] for legs in sorted({tour.legs for tour in self.distinct()})]


def standing(tour: RouteSet) -> tuple[float, float]:
    """What tours are compared by: the score, and then the final mass."""
    return float(tour.score[0]), float(tour.mass_kg[0])


def tour_differs(tour: RouteSet, others: Iterable[RouteSet]) -> bool:
    """Whether one tour is distinct from each of some others."""
    return all(_differ(tour.bodies, other.bodies[0])[0] for other in others)


def _differ(routes: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Whether each row of bodies is distinct from another route's."""
    shared = np.isin(routes[:, 1:], other[1:]).sum(axis=1)
    fewer = min(routes.shape[1], len(other)) - 1
    return fewer - shared >= max(1.0, DISTINCT_SHARE * fewer)

"""A model's cost of legs and tours, a batch at a time.

Tours are compared in the measure of `tours.spending`, which orders them as their final mass does.
"""

from collections import Counter
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from gpushape.backends.base import Backend
from gpushape.costing.costs import Results, cost
from gpushape.errors import GpushapeError
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.mission.tour import Tour
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.tours.spending import mass_after, spent_on

KIND = "estimated"
# What a tour is charged for each leg that it does not complete. No leg costs nearly as much.
FAILED_KM_S = 1e6


@dataclass(frozen=True, eq=False)
class Costing:
    """An itinerary under one model, on one backend."""

    itinerary: Tour
    model: Model
    backend: Backend

    def legs(
        self, leg: int, before: np.ndarray, after: np.ndarray, spent: np.ndarray, launch: np.ndarray
    ) -> tuple[Results, np.ndarray]:
        """One leg's results, and what it spends, or infinity. All the arrays broadcast.

        They are the epochs of its two visits, what was spent before it, and the epoch of launch.
        """
        craft = self.itinerary.spacecraft
        mass = mass_after(craft, spent)
        legs = self.itinerary.legs_at(leg, before, after, mass, launch_mjd=launch)
        results = cost(self.backend, self.model, legs)
        own = spent_on(craft, mass, results)
        return results, np.where(results["status"] == Status.OK, own, np.inf)

    def tours(self, epochs: np.ndarray) -> np.ndarray:
        """What each row of epochs spends. One that fails earlier is charged more."""
        spent, live = np.zeros(len(epochs)), np.arange(len(epochs))
        for leg in range(self.itinerary.legs):
            before, after = epochs[live, leg : leg + 2].T
            _, own = self.legs(leg, before, after, spent[live], epochs[live, 0])
            spent[live] += np.minimum(own, FAILED_KM_S * (len(epochs.T) - 1 - leg))
            if not len(live := live[np.isfinite(own)]):
                break
        return spent

    def solutions(self, epochs: np.ndarray) -> list[Solution]:
        """The legs of one tour, as far as the first that fails."""
        plan, spent = self.itinerary, np.zeros(1)

        def solve(number: int, leg: Leg) -> Solution:
            # From the very numbers that `tours` has, as the best may lie at the edge of failure.
            nonlocal spent
            before, after = epochs[number : number + 2, None]
            results, own = self.legs(number, before, after, spent, epochs[:1])
            spent = spent + own
            return estimate_of(leg, results)

        return solve_in_turn((plan.leg(number, epochs) for number in range(plan.legs)), solve)


def estimate_of(leg: Leg, results: Results) -> Solution:
    """A model's results for this one leg."""
    row = {name: float(array[0]) for name, array in results.items()}
    status, revs = Status(int(row.pop("status"))), int(row.pop("revs"))
    return Solution(KIND, leg, status, revs, row)


def epochs_of(tour: list[Solution]) -> np.ndarray:
    """The launch, and then each arrival."""
    return np.array([tour[0].leg.depart_mjd, *(item.leg.arrive_mjd for item in tour)])


def refuse_leg(itinerary: Tour, leg: int, statuses: Counter[int]) -> NoReturn:
    """End a search in which no tour got past this leg, and say what stopped most of them."""
    flown = {status: n for status, n in statuses.items() if status != Status.NO_FLIGHT_TIME}
    status = Status(max(flown or statuses, key=statuses.__getitem__))
    raise GpushapeError(
        f"No tour in these windows gets through leg {leg + 1}, {itinerary.name(leg)}. Its usual "
        f"status is {status.label}: {status.advice}. Wider windows may help too."
    )

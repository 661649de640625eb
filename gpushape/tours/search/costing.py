"""A model's cost of legs and tours, a batch at a time.

Tours are compared by their summed ΔV, which at one specific impulse orders them as propellant does.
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
from gpushape.solve.solution import Solution
from gpushape.status import Status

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
        self, leg: int, before: np.ndarray, after: np.ndarray, spent: np.ndarray, *, crossed: bool
    ) -> dict[str, np.ndarray]:
        """One leg between epochs of its two visits, with the ΔV `spent` by each of the first.

        `crossed` pairs every one of the first with every one of the second.
        """
        mass = self._mass_after(spent)
        if crossed:
            before, mass = before[:, None], None if mass is None else mass[:, None]
        return cost(self.backend, self.model, self.itinerary.legs_at(leg, before, after, mass))

    def tours(self, epochs: np.ndarray) -> np.ndarray:
        """The ΔV of each row of epochs. One that fails earlier is charged more."""
        spent, live = np.zeros(len(epochs)), np.arange(len(epochs))
        for leg in range(self.itinerary.legs):
            before, after = epochs[live, leg : leg + 2].T
            results = self.legs(leg, before, after, spent[live], crossed=False)
            ok = results["status"] == Status.OK
            spent[live] += np.where(ok, results["dv_km_s"], FAILED_KM_S * (len(epochs.T) - 1 - leg))
            if not len(live := live[ok]):
                break
        return spent

    def _mass_after(self, spent: np.ndarray) -> np.ndarray | None:
        craft = self.itinerary.spacecraft
        return craft.mass_kg - craft.propellant_kg(spent) if craft.burns_mass else None

    def solutions(self, epochs: np.ndarray) -> list[Solution]:
        """The legs of one tour, as far as the first that fails."""
        plan, spent, items = self.itinerary, np.zeros(1), []
        for number in range(plan.legs):
            mass = self._mass_after(spent[0]) if number else plan.spacecraft.mass_kg
            leg = plan.leg(number, epochs, None if mass is None else float(mass))
            before, after = epochs[number : number + 2, None]
            results = self.legs(number, before, after, spent, crossed=False)
            items.append(estimate_of(leg, results))
            if items[-1].status != Status.OK:
                break
            spent = spent + results["dv_km_s"]
        return items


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

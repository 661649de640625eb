"""A model's cost of legs and tours, a batch at a time.

Tours are compared by their summed ΔV, which at one specific impulse orders them as propellant does.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from gpushape.astro import rocket
from gpushape.backends.base import Backend
from gpushape.backends.batch import Batch, Rows, setup_rows
from gpushape.errors import GpushapeError
from gpushape.kernels.models import Model
from gpushape.scanning.costs import add_propellant
from gpushape.scanning.node_sets import run_model
from gpushape.solve.search.itinerary import Itinerary
from gpushape.solve.solution import Solution
from gpushape.status import Status

KIND = "estimated"
# What a tour is charged for each leg that it does not complete. No leg costs nearly as much.
FAILED_KM_S = 1e6


@dataclass(frozen=True, eq=False)
class Costing:
    """An itinerary under one model, on one backend."""

    itinerary: Itinerary
    model: Model
    backend: Backend

    def legs(
        self, leg: int, before: np.ndarray, after: np.ndarray, spent: np.ndarray, *, crossed: bool
    ) -> dict[str, np.ndarray]:
        """One leg between epochs of its two visits, with the ΔV `spent` by each of the first.

        `crossed` pairs every one of the first with every one of the second.
        """
        plan, craft = self.itinerary, self.itinerary.craft
        start, end = (
            np.column_stack([plan.bodies.elements(visit, mjd), mjd])
            for visit, mjd in ((leg, before + plan.stays[leg]), (leg + 1, after))
        )
        setup = setup_rows(
            mu_km3_s2=craft.mu_km3_s2,
            revs_min=craft.revs_min,
            revs_max=craft.revs_max,
            mass_kg=self.mass_after(spent),
            thrust_n=craft.thrust_n,
            isp_s=craft.isp_s,
        )
        shape, strides = ((len(start), len(end)), (0, 1)) if crossed else ((len(start),), (1,))
        batch = Batch(shape, Rows(start, (1,)), Rows(end, strides), Rows(setup, (1,)))
        return run_model(self.backend, replace(self.model, operations=plan.operations(leg)), batch)

    def mass_after(self, spent: np.ndarray) -> np.ndarray:
        """The mass once this ΔV is spent, or NaN if it cannot be known."""
        craft = self.itinerary.craft
        return craft.mass_kg - rocket.propellant_kg(spent, craft.mass_kg, craft.isp_s)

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

    def solutions(self, epochs: np.ndarray) -> list[Solution]:
        """The legs of one tour, as far as the first that fails."""
        plan, spent, items = self.itinerary, np.zeros(1), []
        for number in range(plan.legs):
            mass = float(self.mass_after(spent)[0]) if number else plan.craft.mass_kg
            leg = plan.leg(number, epochs, mass)
            before, after = epochs[number : number + 2, None]
            results = self.legs(number, before, after, spent, crossed=False)
            known = not np.isnan(leg.mass_kg + leg.isp_s)
            results = add_propellant(results, mass if known else None, leg.isp_s, None)
            row = {name: float(array[0]) for name, array in results.items()}
            status, revs = Status(int(row.pop("status"))), int(row.pop("revs"))
            items.append(Solution(KIND, leg, status, revs, row))
            if status != Status.OK:
                break
            spent = spent + row["dv_km_s"]
        return items


def refuse_leg(itinerary: Itinerary, leg: int, statuses: Counter[int]) -> NoReturn:
    """End a search in which no tour got past this leg, and say what stopped most of them."""
    flown = {status: n for status, n in statuses.items() if status != Status.NO_FLIGHT_TIME}
    status = Status(max(flown or statuses, key=statuses.__getitem__))
    raise GpushapeError(
        f"No tour in these windows gets through leg {leg + 1}, {itinerary.name(leg)}. Its usual "
        f"status is {status.label}: {status.advice}. Wider windows may help too."
    )

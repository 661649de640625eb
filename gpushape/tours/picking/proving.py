"""From the routes that a search found to tours whose every leg has been flown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gpushape.costing.costs import cost
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.mission.legs import Legs, end_rows
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.tours.picking.routes import RouteSet
from gpushape.tours.picking.timing import retimed
from gpushape.tours.picking.workshop import Workshop
from gpushape.tours.search.costing import KIND

MODEL = Model("fuel", 2.0)
# A leg that fails is planned again with less of the thrust, which takes it off the edge.
EASING, MOST_EASINGS = 0.98, 6
LEG_LIMIT_S = 10.0


@dataclass(frozen=True, eq=False)
class Proof:
    """One route at its final epochs, and its legs as far as the first that fails."""

    route: RouteSet
    legs: list[Solution]

    @property
    def holds(self) -> bool:
        """Whether all its legs have a cost."""
        return self.legs[-1].status == Status.OK


def proved(workshop: Workshop, route: RouteSet, exactly: bool) -> Proof:
    """A route polished and flown: by the indirect method if `exactly`, else by the model."""
    duty, plan = np.ones(route.legs), route
    proof = None
    for _ in range(MOST_EASINGS):
        plan = retimed(workshop, plan, MODEL.accuracy, duty)
        if not plan.mass_kg[0]:
            break
        proof = flown_proof(workshop, plan, exactly)
        if proof.holds or proof.legs[-1].status == Status.TOO_LITTLE_PROPELLANT:
            break
        duty[len(proof.legs) - 1] *= EASING
    return proof or flown_proof(workshop, route, exactly)


def flown_proof(workshop: Workshop, route: RouteSet, exactly: bool) -> Proof:
    """A route flown at its own epochs."""

    def solve(_: int, leg: Leg) -> Solution:
        item = _estimate(workshop, leg)
        if exactly:
            from gpushape.solve.indirect import solve_leg

            item = solve_leg(leg, hint_revs=item.revs, time_limit_s=LEG_LIMIT_S, seed=workshop.seed)
        return item.within_tanks()

    legs = solve_in_turn(_legs(workshop, route), solve)
    return Proof(replace(route, mass_kg=np.array([legs[-1].final_mass_kg])), legs)


def _legs(workshop: Workshop, route: RouteSet) -> Iterator[Leg]:
    tour = workshop.quest.tour(route.bodies[0], route.epochs[0])
    return (tour.leg(number, route.epochs[0]) for number in range(route.legs))


def _estimate(workshop: Workshop, leg: Leg) -> Solution:
    start, end = end_rows(leg.orbits, np.array([0.0, leg.tof_days]))
    results = cost(workshop.backend.host, MODEL, Legs(start, end, leg.spacecraft, leg.mu_km3_s2))
    row = {name: float(value) for name, value in results.items()}
    return Solution(KIND, leg, Status(int(row.pop("status"))), int(row.pop("revs")), row)

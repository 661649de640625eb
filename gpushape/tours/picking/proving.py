"""From the routes that a search found to tours whose every leg has been flown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gpushape.costing.costs import cost
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.mission.link import Meeting
from gpushape.solve.chains import solve_in_turn
from gpushape.solve.solution import Solution
from gpushape.status import Status
from gpushape.tours.picking.chain import Chain
from gpushape.tours.picking.mending import mended
from gpushape.tours.picking.quest import Quest
from gpushape.tours.picking.routes import RouteSet
from gpushape.tours.picking.timing import retimed
from gpushape.tours.picking.workshop import Workshop
from gpushape.tours.search.costing import KIND

MODEL = Model("fuel", 2.0)
# A leg that fails is planned again with less of the thrust, which takes it off the edge.
EASING, MOST_EASINGS = 0.98, 6
LEG_LIMIT_S = 10.0
LEGS_REOPENED = 5


@dataclass(frozen=True, eq=False)
class Proof:
    """One route at its final epochs, and its legs as far as the first that fails."""

    route: RouteSet
    legs: list[Solution]

    @property
    def holds(self) -> bool:
        """Whether all its legs have a cost."""
        return self.legs[-1].status == Status.OK


def proved(workshop: Workshop, route: RouteSet, exactly: bool, polish: bool = True) -> Proof | None:
    """A route polished and flown: by the indirect method if `exactly`, else by the model.

    It is None for a route of flybys that has no chain to fly.
    """
    if workshop.quest.meeting is Meeting.FLYBY:
        return _of_flybys(workshop, Chain.of(workshop.quest, route), exactly)
    duty, plan, proof = np.ones(route.legs), route, None
    for _ in range(MOST_EASINGS * polish):
        plan = retimed(workshop, plan, MODEL.accuracy, duty)
        if not plan.mass_kg[0]:
            break
        proof = _flown(workshop, plan, exactly, [])
        if proof.holds or proof.legs[-1].status == Status.TOO_LITTLE_PROPELLANT:
            break
        duty[len(proof.legs) - 1] *= EASING
    return proof or _flown(workshop, route, exactly, [])


def _of_flybys(workshop: Workshop, chain: Chain, exactly: bool) -> Proof | None:
    """After a failure the legs well before it stand, and the rest is planned from their mass."""
    proof, done = None, list[Solution]()
    for _ in range(MOST_EASINGS + chain.route.legs // 2):
        if (sound := mended(chain)) is None or chain.quest.legs not in (None, sound.route.legs):
            break
        proof = _flown(workshop, sound.route, exactly, done)
        if proof.holds:
            break
        failed, duty, reserve = len(proof.legs) - 1, sound.duty.copy(), sound.reserve
        if proof.legs[-1].status == Status.TOO_LITTLE_PROPELLANT:
            reserve *= 2
        else:
            duty[failed] *= EASING
        done = proof.legs[: max(failed - LEGS_REOPENED, sound.first)]
        mass = done[-1].final_mass_kg if done else np.nan
        chain = sound.changed(duty=duty, first=len(done), first_mass_kg=mass, reserve=reserve)
    return proof


def _flown(workshop: Workshop, route: RouteSet, exactly: bool, done: list[Solution]) -> Proof:
    """A route flown at its own epochs, after those of its legs that are `done`."""

    def solve(number: int, leg: Leg) -> Solution:
        if number < len(done):
            return done[number]
        item = _estimate(workshop, leg)
        if exactly:
            from gpushape.solve.indirect import solve_leg

            item = solve_leg(leg, hint_revs=item.revs, time_limit_s=LEG_LIMIT_S, seed=workshop.seed)
        return item.within_tanks()

    legs = solve_in_turn(_legs(workshop.quest, route), solve)
    return Proof(replace(route, mass_kg=np.array([legs[-1].final_mass_kg])), legs)


def _legs(quest: Quest, route: RouteSet) -> Iterator[Leg]:
    """A flyby that another leg follows has the chain's velocity. The two ends are left free."""
    epochs, excess, passing = route.epochs[0], route.excess_km_s[0], quest.meeting is Meeting.FLYBY
    tour = quest.tour(route.bodies[0], epochs)
    if passing and quest.spacecraft.launcher is not None:  # the later legs count on its mass
        planned = float(quest.launch_mass_kg(np.linalg.norm(excess[0])))
        tour = replace(tour, spacecraft=quest.spacecraft.changed(max_launch_mass_kg=planned))
    for number in range(route.legs):
        arriving = excess[number + 1] if passing and number + 1 < route.legs else None
        yield tour.leg(number, epochs, arriving=arriving)


def _estimate(workshop: Workshop, leg: Leg) -> Solution:
    results = cost(workshop.backend.host, MODEL, leg.as_legs())
    row = {name: float(value[0]) for name, value in results.items()}
    return Solution(KIND, leg, Status(int(row.pop("status"))), int(row.pop("revs")), row)

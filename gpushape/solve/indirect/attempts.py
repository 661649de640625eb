"""The ways of solving one revolution count, from the likeliest to the most desperate."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpushape.solve.fuel_path import FuelPath, fuel_path
from gpushape.solve.indirect.guesses import flown_guess, fuel_guess, random_guess, segmented
from gpushape.solve.indirect.homotopy import (
    Root,
    least_boost,
    polished,
    root_of,
    sharpen,
    weaken,
)
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.leg import Leg

# (smoothing, rounded) of the first problem, in the order tried. The last is that of least energy.
STARTS = ((0.03, True), (0.1, True), (0.01, True), (0.3, True), (0.1, False), (1.0, False))
WARM_STARTS = ((1e-3, True), (0.02, True))
BOOSTS = (1.0, 1.1, 1.3, 1.7, 2.5, 5.0, 20.0)
GUESS_ACCURACY = 2.0
RANDOM_TRIES = 40
ABOVE_ESTIMATE = 1.002


@dataclass(frozen=True, eq=False)
class Lead:
    """What the `fuel` model says of a count, at the least boost that gives it a path."""

    problem: Shooting
    path: FuelPath

    @cached_property
    def guess(self) -> np.ndarray:
        """Its unknowns."""
        return fuel_guess(self.problem, self.path)


def lead_for(leg: Leg, revs: int, boosts: tuple[float, ...] = BOOSTS) -> Lead | None:
    """Ask `fuel`, with more thrust if it must have it."""
    for boost in boosts:
        path = fuel_path(replace(leg, thrust_n=leg.thrust_n * boost), revs, GUESS_ACCURACY)
        if isinstance(path, FuelPath):
            return Lead(segmented(Shooting(leg, revs, boost=boost)), path)
    return None


def from_lead(lead: Lead, budget: Budget) -> Root | float:
    """The optimum at the leg's own thrust, or else the least boost that would do, or NaN."""
    seen: list[Root] = []
    best = None
    for smoothing, rounded in STARTS:
        problem = replace(lead.problem, smoothing=smoothing, rounded=rounded)
        root = root_of(problem, lead.guess, budget)
        if root and root.problem.boost > 1:
            root = weaken(root, 1.0, budget)
            if root.problem.boost > 1 and (needed := least_boost(root, budget)) > 1:
                return needed
        if root and root.problem.boost == 1 and (sharp := sharpen(root, budget)):
            seen.append(sharp)
            best = min(seen, key=lambda root: root.dv)
            if best.dv <= ABOVE_ESTIMATE * lead.path.dv or lead.problem.boost > 1 or len(seen) > 2:
                break
    return best or math.nan


def from_stronger(lead: Lead, budget: Budget) -> Root | float:
    """`from_lead`, coming down from more thrust than the lead's."""
    more = tuple(boost for boost in BOOSTS if boost > 1.15 * lead.problem.boost)
    stronger = lead_for(lead.problem.leg, lead.problem.revs, more)
    return from_lead(stronger, budget) if stronger else math.nan


def from_neighbour(problem: Shooting, unknowns: np.ndarray, budget: Budget) -> Root | None:
    """The optimum on the branch of a nearby leg's, whose smoothing `problem` has."""
    if (root := root_of(problem, unknowns, budget, 8)) and (root := polished(root, budget)):
        return root
    for smoothing, rounded in WARM_STARTS:
        root = root_of(replace(problem, smoothing=smoothing, rounded=rounded), unknowns, budget, 12)
        if root and (root := sharpen(root, budget)):
            return root
    return None


def from_random(problem: Shooting, random: np.random.Generator, budget: Budget) -> Root | None:
    """One random guess, at the problem of least energy, and the homotopy from there."""
    root = root_of(replace(problem, smoothing=1.0), random_guess(problem, random), budget)
    if root is None:
        return None
    problem = segmented(root.problem)
    return sharpen(Root(problem, flown_guess(problem, root.unknowns)), budget)

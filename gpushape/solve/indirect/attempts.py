"""The ways of solving one revolution count, from the likeliest to the most desperate."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpushape.kernels.fuel.settle import NO_DV
from gpushape.solve.fuel_path import FuelPath, fuel_path
from gpushape.solve.indirect.guesses import flown_guess, fuel_guess, random_guess, segmented
from gpushape.solve.indirect.homotopy import (
    SHARP,
    Root,
    descend,
    least_boost,
    root_of,
    sharpen,
    smoothed,
    strengthen,
    weaken,
)
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.shooting import PRICE, Shooting
from gpushape.solve.leg import Leg
from gpushape.status import Status


class Start(NamedTuple):
    """A first problem, and the thrust of the `fuel` path that gives its guess, over its own."""

    smoothing: float
    rounded: bool = True
    thrust: float = 1.0


# The constants of this package were chosen on the reference optima and checked on the seeded
# transfers of the benchmark. The last start is the problem of least energy.
STARTS = (
    Start(0.03),
    Start(0.03, thrust=1.5),
    Start(0.1),
    Start(0.01),
    Start(0.3),
    Start(0.1, rounded=False),
    Start(1.0, rounded=False),
)
# From this many revolutions the burns can be shared among them in several locally best ways, so
# the first few starts are all tried.
MANY_REVS, OPINIONS = 4, 3
SAME_ROOT = 1e-3  # in every unknown
BOOSTS = (1.0, 1.1, 1.3, 1.7, 2.5, 5.0, 20.0)
GUESS_ACCURACY = 2.0
DIRECT_ITERATIONS = 15
LEAST_STRIDES = (0.03, 2e-3, 1e-5)  # of the thrust, before looking for its lower limit
COAST_MISS = 1e-7  # 15 km at 1 au, which leaves room for the rounding of states in a file
WEAKER_BUSY = (0.25, 0.1)  # shares of the flight for which a weaker engine should burn
RANDOM_TRIES = 40


@dataclass(frozen=True, eq=False)
class Lead:
    """What the `fuel` model says of a count, at the least boost that gives it a path."""

    problem: Shooting
    path: FuelPath
    shortfall: float  # the largest boost at which it said that the thrust is too little, or 0

    @property
    def busy(self) -> float:
        """Roughly, the share of the flight time for which the engine burns."""
        leg, radius = self.problem.leg, self.path.orbits[:, 0] ** 2
        return max(self.path.dv, NO_DV) / (leg.most_force(radius) @ self.path.durations)


def lead_for(leg: Leg, revs: int, boosts: tuple[float, ...] = BOOSTS) -> Lead | None:
    """Ask `fuel`, with more thrust if it must have it."""
    shortfall = 0.0
    for boost in boosts:
        path = fuel_path(replace(leg, thrust_n=leg.thrust_n * boost), revs, GUESS_ACCURACY)
        if isinstance(path, FuelPath):
            return Lead(segmented(Shooting(leg, revs, boost=boost)), path, shortfall)
        shortfall = boost if path == Status.TOO_LITTLE_THRUST else shortfall
    return None


def from_lead(lead: Lead, budget: Budget) -> Root | float:
    """The optimum at the leg's own thrust, or else the least boost that would do, or NaN."""
    opinions = OPINIONS if lead.problem.revs >= MANY_REVS and lead.problem.boost == 1 else 1
    seen, optima = list[Root](), list[Root]()
    for number, start in enumerate(STARTS):
        if optima and number >= opinions:
            break
        try:
            root = _first_root(lead, start, budget)
            if root is None or any(_same(root, other, budget) for other in seen):
                continue
            seen.append(root)
            found = root if root.problem.boost == 1 else _at_own_thrust(root, budget)
            if isinstance(found, Root):
                optima += filter(None, [sharpen(found, budget)])
            elif found > 1:
                return found
        except OutOfTime:
            if not optima:
                raise
    return min(optima, key=lambda root: root.dv) if optima else math.nan


def _first_root(lead: Lead, start: Start, budget: Budget) -> Root | None:
    problem = replace(lead.problem, smoothing=start.smoothing, rounded=start.rounded)
    boosts = (problem.boost * start.thrust,)
    source = lead if start.thrust == 1 else lead_for(problem.leg, problem.revs, boosts)
    if source is None:
        return None
    guess = fuel_guess(problem, source.path)
    return root_of(problem, guess, budget, DIRECT_ITERATIONS) or descend(problem, guess, budget)


def _same(root: Root, other: Root, budget: Budget) -> bool:
    """Whether a root lies on the branch of one that was followed already."""
    if root.problem.rounded != other.problem.rounded:
        return False
    root = smoothed(root, other.problem.smoothing, budget)
    return np.allclose(root.unknowns, other.unknowns, SAME_ROOT, SAME_ROOT)


def _at_own_thrust(root: Root, budget: Budget) -> Root | float:
    """Come down from a boosted engine, or find the boost at which the solutions end."""
    needed = math.nan
    for least_stride in LEAST_STRIDES:
        root = weaken(root, least_stride, budget)
        if root.problem.boost == 1:
            return root
        if (needed := least_boost(root, budget)) > 1:
            break
    return needed


def from_weaker(lead: Lead, budget: Budget) -> Root | float:
    """`from_lead` with an engine that must burn for longer, and then up to the leg's own."""
    shares = (lead.busy / busy for busy in WEAKER_BUSY if lead.busy < busy)
    for share in shares:
        weak = lead_for(lead.problem.leg, lead.problem.revs, (share,))
        root = weak and _first_root(weak, STARTS[0], budget)
        root = root and strengthen(root, budget)
        if root and (root := sharpen(root, budget)):
            return root
    return math.nan


def from_stronger(lead: Lead, budget: Budget) -> Root | float:
    """`from_lead`, coming down from more thrust than the lead's."""
    more = tuple(boost for boost in BOOSTS if boost > 1.15 * lead.problem.boost)
    stronger = lead_for(lead.problem.leg, lead.problem.revs, more)
    return from_lead(stronger, budget) if stronger else math.nan


def from_random(problem: Shooting, random: np.random.Generator, budget: Budget) -> Root | None:
    """One random guess, at the problem of least energy, and the homotopy from there."""
    root = root_of(replace(problem, smoothing=1.0), random_guess(problem, random), budget)
    if root is None:
        return None
    problem = segmented(root.problem)
    return sharpen(Root(problem, flown_guess(problem, root.unknowns)), budget)


def coasting(problem: Shooting) -> Root | None:
    """The path with no thrust and no costates, if it arrives."""
    problem, unknowns = replace(problem, smoothing=SHARP), np.zeros(problem.head)
    unknowns[PRICE] = 1.0
    arrives = np.abs(problem.misses(unknowns[None])).max() < COAST_MISS
    return Root(problem, unknowns) if arrives else None

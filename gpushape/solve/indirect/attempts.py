"""The ways of solving one revolution count, from the likeliest to the most desperate."""

from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from gpushape.solve.indirect.guesses import (
    blend_guess,
    flown_guess,
    fuel_guess,
    random_guess,
    segmented,
)
from gpushape.solve.indirect.homotopy import descend
from gpushape.solve.indirect.leads import Lead, lead_for
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.roots import FIRST_ITERATIONS, SHARP, Root, root_of
from gpushape.solve.indirect.sharpening import LOOSE_MISS, sharpen, smoothed
from gpushape.solve.indirect.shooting import PRICE, Shooting
from gpushape.solve.indirect.sizing import HOPELESS, Shortfall, at_own_thrust, strengthen

Outcome: TypeAlias = Root | Shortfall | None


class Guess(NamedTuple):
    """A first problem, and the thrust of the `fuel` path that gives its guess, over its own."""

    smoothing: float
    rounded: bool = True
    thrust: float = 1.0


# The constants of this package were chosen on the reference optima and checked on the seeded
# transfers of the benchmark. The last start is the problem of least energy.
STARTS = (
    Guess(0.03),
    Guess(0.03, thrust=1.5),
    Guess(0.1),
    Guess(0.01),
    Guess(0.3),
    Guess(0.1, rounded=False),
    Guess(1.0, rounded=False),
)
# From this many revolutions the burns can be shared among them in several locally best ways, so
# the first few starts are all tried.
MANY_REVS, OPINIONS = 4, 3
SAME_ROOT = 1e-3  # in every unknown
DIRECT_ITERATIONS = 15
WEAKER_BUSY = (0.25, 0.1)  # shares of the flight for which a weaker engine should burn
BLEND_BOOSTS, BRIEF_ITERATIONS = (3.0, 30.0, 1000.0), 10
SUNNIER = 20.0  # an engine that cuts off starts on this many arrays, or it may have no say at all
RANDOM_TRIES = 40


def from_lead(lead: Lead, budget: Budget, hopeless: float = HOPELESS) -> Outcome:
    """The best path at the leg's own thrust, or else the boost that the lead's branch needs."""
    opinions = OPINIONS if lead.problem.revs >= MANY_REVS and lead.problem.boost == 1 else 1
    seen, paths = list[Root](), list[Root]()
    for number, start in enumerate(STARTS):
        if number >= opinions and any(map(lead.is_met_by, paths)):
            break
        try:
            root = _first_root(lead, start, budget)
            if root is None or any(_same(root, other, budget) for other in seen):
                continue
            seen.append(root)
            found = finished(root, hopeless, budget)
        except OutOfTime:
            if not paths:
                raise
            break
        if isinstance(found, Root):
            paths.append(found)
        elif found and not paths:
            return found
    return min(paths, key=lambda root: root.rank, default=None)


def finished(root: Root, hopeless: float, budget: Budget) -> Outcome:
    """From a smooth path, which may be boosted, to an optimum or a shortfall."""
    found = root if root.problem.boost == 1 else at_own_thrust(root, hopeless, budget)
    return sharpen(found, budget) if isinstance(found, Root) else found


def _first_root(lead: Lead, start: Guess, budget: Budget) -> Root | None:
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


def from_weaker(lead: Lead, budget: Budget, hopeless: float) -> Outcome:
    """`from_lead` with an engine that must burn for longer, and then up to the leg's own."""
    shares = (lead.busy / busy for busy in WEAKER_BUSY if lead.busy < busy)
    for share in shares:
        weak = lead_for(lead.problem.leg, lead.problem.revs, (share,))
        root = weak and _first_root(weak, STARTS[0], budget)
        if root := root and strengthen(root, budget):
            return finished(root, hopeless, budget)
    return None


def least_energy(problem: Shooting, budget: Budget, briefly: bool = False) -> Root | None:
    """With no help from `fuel`: least energy for a stronger engine, from a blend of the orbits.

    While the throttle is under its limit, that problem is almost linear in the costates.
    """
    problem = segmented(problem)
    guess, iterations = blend_guess(problem), BRIEF_ITERATIONS if briefly else FIRST_ITERATIONS
    for boost in BLEND_BOOSTS[:1] if briefly else BLEND_BOOSTS:
        strong = replace(problem, boost=boost, sunnier=SUNNIER if problem.drive.cuts_off else 1.0)
        if root := root_of(strong, guess, budget, iterations):
            return root
    return None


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
    arrives = np.abs(problem.misses(unknowns[None])).max() < LOOSE_MISS
    return Root(problem, unknowns) if arrives else None

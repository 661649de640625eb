"""The ways of solving one revolution count, from the likeliest to the most desperate."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from gpushape.solve.indirect.aims import aimed_states, coasting_states
from gpushape.solve.indirect.guesses import (
    blend_guess,
    flown_guess,
    fuel_guess,
    idle_head,
    random_guess,
    segmented,
)
from gpushape.solve.indirect.homotopy import descend
from gpushape.solve.indirect.leads import Lead, lead_for
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.roots import FIRST_ITERATIONS, SHARP, Root, polished, root_of
from gpushape.solve.indirect.sharpening import rounded_off, sharpen, smoothed
from gpushape.solve.indirect.shooting import Shooting
from gpushape.solve.indirect.sizing import Hope, Shortfall, at_own_thrust, strengthen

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
ENOUGH_REPEATS = 2  # starts that find nothing new
DIRECT_ITERATIONS = 15
IMPULSIVE = 0.04  # an engine that burns for less of the time is approached from a weaker one
WEAKER_BUSY = (0.25, 0.1)  # shares of the flight for which a weaker engine should burn
BLEND_BOOSTS, BRIEF_ITERATIONS = (3.0, 30.0, 1000.0), 10
SUNNIER = 20.0  # an engine that cuts off starts on this many arrays, or it may have no say at all
RANDOM_TRIES = 40


def from_lead(lead: Lead, budget: Budget, hope: Hope) -> Outcome:
    """The best path at the leg's own thrust, or else the boost that the lead's branch needs."""
    opinions = OPINIONS if lead.problem.revs >= MANY_REVS and lead.problem.boost == 1 else 1
    seen, paths, repeats = list[Root](), list[Root](), 0
    for number, start in enumerate(STARTS):
        agreed = repeats >= ENOUGH_REPEATS and any(path.is_settled for path in paths)
        if number >= opinions and (agreed or any(map(lead.is_met_by, paths))):
            break
        try:
            root = _first_root(lead, start, budget)
            if root is None:
                continue
            if any(_same(root, other, budget) for other in seen):
                repeats += 1
                continue
            seen.append(root)
            found = finished(root, hope, budget)
        except OutOfTime:
            if not paths:
                raise
            break
        if isinstance(found, Root):
            paths.append(found)
        elif found and not paths:
            return found
    return min(paths, key=lambda root: root.rank, default=None)


def finished(root: Root, hope: Hope, budget: Budget) -> Outcome:
    """From a smooth path, which may be boosted, to an optimum or a shortfall."""
    found = root if root.problem.boost <= 1 else at_own_thrust(root, hope, budget)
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


def from_weaker(lead: Lead, budget: Budget, hope: Hope) -> Outcome:
    """`from_lead` with an engine that must burn for longer, and then up to the leg's own."""
    shares = (lead.busy / busy for busy in WEAKER_BUSY if lead.busy < busy)
    weak = (lead_for(lead.problem.leg, lead.problem.revs, (share,)) for share in shares)
    return _strengthened((_first_root(x, STARTS[0], budget) for x in weak if x), budget)


def from_energy(root: Root, hope: Hope, budget: Budget) -> Outcome:
    """`finished` for a path of least energy, by way of a weaker engine if its burns are brief."""
    if root.busy < IMPULSIVE and (root := polished(root, budget) or root).busy > 0:
        weak = (_weakened(root, root.busy / busy, budget) for busy in WEAKER_BUSY)
        if (found := _strengthened(weak, budget)) and found.is_settled:
            return found
    return finished(root, hope, budget)


def _weakened(root: Root, boost: float, budget: Budget) -> Root | None:
    """A path of least energy with a weaker engine, and then a rounded throttle."""
    problem = replace(root.problem, boost=boost)
    guess = problem.with_costates_scaled(root.unknowns, root.problem.boost / boost)
    weak = root_of(problem, guess, budget)
    weak = weak and rounded_off(weak, budget)
    return weak and smoothed(weak, STARTS[0].smoothing, budget)


def _strengthened(weak: Iterable[Root | None], budget: Budget) -> Root | None:
    """The first that settles as its engine grows, or else the best."""
    paths = []
    for root in weak:
        if path := root and sharpen(strengthen(root, budget), budget):
            paths.append(path)
            if path.is_settled:
                break
    return min(paths, key=lambda root: root.rank, default=None)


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


def coasting(problem: Shooting) -> tuple[Root, float]:
    """The path with no thrust and no costates, and its miss. It is a root only if that is none."""
    problem, states = replace(problem, smoothing=SHARP), coasting_states(problem.leg, problem.revs)
    unknowns = idle_head(problem, aimed_states(problem.leg) if states is None else states)
    return Root(problem, unknowns), float(np.abs(problem.misses(unknowns[None])).max())

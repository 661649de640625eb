"""Following a solution as the engine shrinks or grows, and the least thrust that has one."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpushape.kernels.extremal import settings as at
from gpushape.solve.indirect.homotopy import follow
from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.roots import NEGLIGIBLE_DV, STEP_ITERATIONS, Root, root_of
from gpushape.solve.indirect.shooting import JOINT, PRICE, Shooting

SIZING_RAMP = 2e-3
FAR_WEAKER = 0.1  # a stronger engine than this is always brought up to the leg's own
LEAST_STRIDES = (0.03, 2e-3, 1e-5)  # of the thrust, before looking for its lower limit
# A count is hopeless if it needs this many times the leg's thrust, or what another count needs.
HOPELESS = 1.25


class Shortfall(NamedTuple):
    """The multiple of the leg's thrust that a branch needs, or a lower bound on it."""

    boost: float
    exact: bool


class Hope(NamedTuple):
    """A branch is of no interest once it is seen to need a greater boost, or to cost more."""

    boost: float = HOPELESS
    dv: float = math.inf


def at_own_thrust(root: Root, hope: Hope, budget: Budget) -> Root | Shortfall | None:
    """Come down from a boosted engine and array, or find the boost at which the solutions end."""

    def given_up(root: Root) -> bool:
        return hope.dv < root.dv or (
            hope.boost < root.problem.boost and hope.boost < root.thrust_bound
        )

    def array_at(sunnier: float) -> Shooting:
        return replace(root.problem, sunnier=sunnier)

    def problem_at(boost: float) -> Shooting:
        return replace(root.problem, boost=boost)

    root = follow(root, array_at, root.problem.sunnier, 1.0, 0.7, 0.02, budget, given_up)
    for least in LEAST_STRIDES if root.problem.sunnier == 1 else ():
        stride = min(0.3, 10 * least)
        root = follow(root, problem_at, root.problem.boost, 1.0, stride, least, budget, given_up)
        if root.problem.boost == 1:
            return root
        if given_up(root):
            break
        if not root.problem.launch and (needed := least_boost(root, budget)) > 1:
            return Shortfall(needed, True)
    return Shortfall(root.thrust_bound, False) if root.thrust_bound > 1 else None


def strengthen(root: Root, budget: Budget) -> Root:
    """Raise the thrust towards the leg's own, for as long as that saves anything.

    The smoothing falls, so that the coasts stay coasts.
    """
    now = root.problem

    def problem_at(share: float) -> Shooting:
        return replace(now, boost=now.boost / share, smoothing=now.smoothing * share)

    def enough(root: Root) -> bool:
        return root.problem.boost < FAR_WEAKER and root.dv * root.weakness < 0.3 * NEGLIGIBLE_DV

    return follow(root, problem_at, 1.0, now.boost, 0.7, 0.02, budget, enough)


def least_boost(root: Root, budget: Budget) -> float:
    """The least multiple of the leg's thrust on this root's branch, or NaN if it is not found.

    The root should be near that limit.
    """
    problem, kept = root.problem, root.kept
    scale = float(1 / np.linalg.norm(root.unknowns[:PRICE]))
    guess = problem.with_costates_scaled(root.unknowns, scale)
    # At full throttle, any multiple of 1/mass may be added to the price. This one ends it at zero.
    joints = guess[problem.head :].reshape(-1, JOINT)
    joints[:, at.PRICE] = scale * (joints[:, at.PRICE] - kept / joints[:, at.MASS])
    price = min(scale * (guess[PRICE] - kept), -1e-3 * (1 - kept))
    guess[PRICE] = math.log(problem.boost)
    sizing = replace(problem, fixed_price=price, smoothing=SIZING_RAMP, rounded=False)
    found = root_of(sizing, guess, budget, 2 * STEP_ITERATIONS)
    return math.exp(found.unknowns[PRICE]) if found else math.nan

"""Following a solution as its problem changes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpushape.solve.indirect.newton import Budget
from gpushape.solve.indirect.roots import STEP_ITERATIONS, Root, root_of
from gpushape.solve.indirect.shooting import Shooting, Tether

MOST_STEPS = 40
FIRST_STIFFNESS, MOST_STIFFNESS, TETHERED_ITERATIONS = 1.0, 100.0, 12
SLACK = 2e-3  # a tether that pulls less than this on every costate may be let go
TANGENT_SHARE = 1e-3  # of a parameter, for the equations' slope in it


def descend(problem: Shooting, guess: np.ndarray, budget: Budget) -> Root | None:
    """Solve from a guess by the proximal point method, which goes downhill in cost.

    Over many revolutions the cost has flat, curved valleys, in which Newton's method alone jumps
    too far or heads for a saddle. A tether to the last path makes each step's problem convex.
    """
    stiffness, unknowns = FIRST_STIFFNESS, guess
    for _ in range(MOST_STEPS):
        tied = replace(problem, tether=Tether(stiffness, unknowns))
        found = root_of(tied, unknowns, budget, TETHERED_ITERATIONS)
        if found is None:
            stiffness *= 4
            if stiffness > MOST_STIFFNESS:
                return None
            continue
        pull = stiffness * np.abs(found.unknowns - unknowns)[problem.tethered[0]].max(initial=0.0)
        unknowns, stiffness = found.unknowns, stiffness / 2.5
        if pull < SLACK and (free := root_of(problem, unknowns, budget, 5)):
            return free
    return None


def follow(
    root: Root,
    problem_at: Callable[[float], Shooting],
    first: float,
    last: float,
    stride: float,
    least_stride: float,
    budget: Budget,
    enough: Callable[[Root], bool] = lambda _: False,
) -> Root:
    """The furthest root reached as a positive parameter falls. Strides are in its logarithm."""
    value, slope = first, None
    for _ in range(MOST_STEPS):
        if value <= last or stride < least_stride or enough(root):
            break
        if slope is None:
            slope = _tangent(root, problem_at, value)
        aim = last if value * math.exp(-1.2 * stride) < last else value * math.exp(-stride)
        guess = root.unknowns + slope * (aim - value)
        if found := root_of(problem_at(aim), guess, budget, STEP_ITERATIONS):
            root, value, stride, slope = found, aim, 1.6 * stride, None
        else:
            stride = 0.4 * math.log(value / aim)
    return root


def _tangent(root: Root, problem_at: Callable[[float], Shooting], value: float) -> np.ndarray:
    """The unknowns' derivative by the parameter."""
    if root.factors is None:
        return np.zeros_like(root.unknowns)
    nudge, unknowns = TANGENT_SHARE * value, root.unknowns[None]
    change = problem_at(value - nudge).misses(unknowns) - root.problem.misses(unknowns)
    return np.nan_to_num(root.factors.solve(change[0])) / nudge

"""Following a solution as the throttle sharpens or the engine shrinks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpushape.kernels.extremal import settings as at
from gpushape.solve.indirect.newton import AT_THE_END, Budget, newton
from gpushape.solve.indirect.shooting import FINE_SMOOTHING, JOINT, PRICE, Shooting

FIRST_ITERATIONS, STEP_ITERATIONS = 40, 8
MOST_STEPS = 60
SHARP = 1e-8  # a switch then takes seconds
# A path with a singular arc has no bang-bang form. It is accepted from this smoothing down, where
# ΔV is within half this share of the least.
SHARP_ENOUGH = 2e-4


@dataclass(frozen=True, eq=False)
class Root:
    """A problem with the unknowns that solve it."""

    problem: Shooting
    unknowns: np.ndarray

    @cached_property
    def starts(self) -> np.ndarray:
        """The kernel's row at the start of each segment."""
        return self.problem.starts(self.unknowns[None])[0][:, 0]

    @cached_property
    def ends(self) -> np.ndarray:
        """The same, at the end of each."""
        return self.problem.dynamics.fly(self.starts)

    @property
    def dv(self) -> float:
        """In canonical units."""
        return abs(math.log(self.ends[-1, at.MASS])) / self.problem.dynamics.over_exhaust

    def trace(self) -> np.ndarray:
        """The same, after each of the integrator's steps."""
        return self.problem.dynamics.trace(self.starts)


def root_of(
    problem: Shooting, guess: np.ndarray, budget: Budget, iterations: int = FIRST_ITERATIONS
) -> Root | None:
    """Solve from a guess."""
    unknowns = newton(problem, guess, budget, iterations)
    return None if unknowns is None else Root(problem, unknowns)


def follow(
    root: Root,
    problem_at: Callable[[float], Shooting],
    first: float,
    last: float,
    stride: float,
    least_stride: float,
    budget: Budget,
) -> Root:
    """The furthest root reached as a positive parameter falls. Strides are in its logarithm."""
    value, slope = first, np.zeros_like(root.unknowns)
    for _ in range(MOST_STEPS):
        if value <= last or stride < least_stride:
            break
        aim = max(value * math.exp(-stride), last)
        guess = root.unknowns + slope * (aim - value)
        if found := root_of(problem_at(aim), guess, budget, STEP_ITERATIONS):
            slope = (found.unknowns - root.unknowns) / (aim - value)
            root, value, stride = found, aim, 1.6 * stride
        else:
            stride = 0.4 * math.log(value / aim)
    return root


def sharpen(root: Root, budget: Budget) -> Root | None:
    """From a smooth throttle to one that is on or off, solved to the last digits."""
    problem = root.problem

    def down_to(root: Root, last: float, stride: float) -> Root:
        now = root.problem
        return follow(
            root, lambda e: replace(now, smoothing=e), now.smoothing, last, stride, 0.03, budget
        )

    if problem.rounded:
        # A rounded throttle is never quite off, so the last steps are taken with the ramp.
        for last in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
            root = down_to(root, last, 1.2)
            ramped = root_of(replace(root.problem, rounded=False), root.unknowns, budget, 12)
            if ramped and (sharp := sharpen(ramped, budget)):
                return sharp
            if root.problem.smoothing > last:
                break
        return None
    root = down_to(root, SHARP, 0.7 if problem.smoothing > 0.01 else 6.0)
    return polished(root, budget) if root.problem.smoothing <= SHARP_ENOUGH else None


def polished(root: Root, budget: Budget) -> Root | None:
    """The same root, to the last digits."""
    unknowns = newton(root.problem, root.unknowns, budget, STEP_ITERATIONS, AT_THE_END)
    return None if unknowns is None else Root(root.problem, unknowns)


def weaken(root: Root, boost: float, budget: Budget) -> Root:
    """Lower the thrust towards `boost`, as far as there are solutions."""
    now = root.problem
    return follow(root, lambda b: replace(now, boost=b), now.boost, boost, 0.15, 0.004, budget)


def least_boost(root: Root, budget: Budget) -> float:
    """The least multiple of the leg's thrust on this root's branch, or NaN if it is not found.

    The root should be near that limit.
    """
    problem, guess = root.problem, root.unknowns.copy()
    scale, kept = np.linalg.norm(guess[:PRICE]), root.ends[-1, at.MASS]
    # At full throttle, any multiple of 1/mass may be added to the price. This one ends it at zero.
    joints = guess[problem.head :].reshape(-1, JOINT)
    joints[:, at.PRICE] -= kept / joints[:, at.MASS]
    joints[:, at.COSTATES :] /= scale
    price = min((guess[PRICE] - kept) / scale, -1e-3 * (1 - kept))
    guess[:PRICE] /= scale
    guess[PRICE] = math.log(problem.boost)
    for _, q, _ in problem.free_ends:
        if (size := np.linalg.norm(guess[q])) > 1:
            guess[q] *= (1 + (size - 1) / scale) / size
    sizing = replace(problem, fixed_price=price, smoothing=FINE_SMOOTHING, rounded=False)
    found = root_of(sizing, guess, budget)
    return math.exp(found.unknowns[PRICE]) if found else math.nan

"""Following a solution as the throttle sharpens or the engine shrinks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpushape.kernels.extremal import settings as at
from gpushape.kernels.extremal.dynamics import throttle_at
from gpushape.solve.indirect.newton import GOAL_RANGE, Budget, newton
from gpushape.solve.indirect.shooting import FINE_SMOOTHING, JOINT, PRICE, Shooting, Tether

FIRST_ITERATIONS, STEP_ITERATIONS = 40, 8
MOST_STEPS, MOST_FOLDS = 40, 4
RAMP_FROM, RAMP_ITERATIONS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7), 12
WIDER_RAMPS = np.geomspace(2, 1000, 40)
FIRST_STIFFNESS, MOST_STIFFNESS, TETHERED_ITERATIONS = 1.0, 100.0, 12
SLACK = 2e-3  # a tether that pulls less than this on every costate may be let go
SHARP = 1e-8  # a switch then takes seconds
# A path with a singular arc has no bang-bang form. It is accepted from this smoothing down, where
# ΔV is within about this share of the least.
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
    if not root.problem.rounded:
        if root.problem.smoothing > SHARP_ENOUGH:
            stride = 0.7 if root.problem.smoothing > 0.01 else 6.0
            root = smoothed(root, 0.1 * SHARP_ENOUGH, budget, stride)
        if root.problem.smoothing > SHARP_ENOUGH:
            return None
        return polished(smoothed(root, SHARP, budget, 8.0, 0.5), budget) or polished(root, budget)
    # A rounded throttle is never quite off, so the last steps are taken with the ramp. That fails
    # while some short burn has yet to rise out of the rounding.
    for last in RAMP_FROM:
        if root.problem.smoothing < 0.1 * last:
            continue
        root = smoothed(root, last, budget)
        if (ramped := _ramped(root, budget)) and (sharp := sharpen(ramped, budget)):
            return sharp
        if root.problem.smoothing > last:
            break
    return None


def _ramped(root: Root, budget: Budget) -> Root | None:
    """The root with a ramp for its rounded throttle: as narrow, or else one that burns as much."""
    problem = replace(root.problem, rounded=False)
    if found := root_of(problem, root.unknowns, budget, RAMP_ITERATIONS):
        return found
    rows = root.trace()
    control, steps = root.problem.dynamics.control(rows), np.gradient(rows[:, at.TIME])
    bands = problem.smoothing * WIDER_RAMPS
    burning = throttle_at(control.switching, bands[:, None], 0.0)[0] @ steps
    band = float(bands[np.argmax(burning >= control.throttle @ steps)])
    return root_of(replace(problem, smoothing=band), root.unknowns, budget, RAMP_ITERATIONS)


def smoothed(
    root: Root, last: float, budget: Budget, stride: float = 1.3, least_stride: float = 0.1
) -> Root:
    """Lower the smoothing towards `last`. Where the branch folds back, descend to another."""
    problem = root.problem

    def problem_at(smoothing: float) -> Shooting:
        return replace(problem, smoothing=smoothing)

    for _ in range(MOST_FOLDS):
        root = follow(root, problem_at, root.problem.smoothing, last, stride, least_stride, budget)
        if root.problem.smoothing <= max(last, SHARP_ENOUGH):
            break
        beyond = descend(problem_at(0.7 * root.problem.smoothing), root.unknowns, budget)
        if beyond is None:
            break
        root = beyond
    return root


def polished(root: Root, budget: Budget) -> Root | None:
    """The same root, to the last digits."""
    unknowns = newton(root.problem, root.unknowns, budget, STEP_ITERATIONS, GOAL_RANGE[0])
    return None if unknowns is None else Root(root.problem, unknowns)


def weaken(root: Root, least_stride: float, budget: Budget) -> Root:
    """Lower the thrust towards the leg's own, as far as there are solutions."""
    now, stride = root.problem, min(0.15, 10 * least_stride)
    return follow(
        root, lambda b: replace(now, boost=b), now.boost, 1.0, stride, least_stride, budget
    )


def strengthen(root: Root, budget: Budget) -> Root | None:
    """Raise the thrust to the leg's own. The smoothing falls, so that the coasts stay coasts."""
    now = root.problem

    def problem_at(share: float) -> Shooting:
        return replace(now, boost=now.boost / share, smoothing=now.smoothing * share)

    root = follow(root, problem_at, 1.0, now.boost, 0.7, 0.02, budget)
    return root if root.problem.boost == 1 else None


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
    found = root_of(sizing, guess, budget, 2 * STEP_ITERATIONS)
    return math.exp(found.unknowns[PRICE]) if found else math.nan

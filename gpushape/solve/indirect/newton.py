"""Newton's method on the shooting equations, with a vector of trial steps in each call."""

import time
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from gpushape.solve.indirect.jacobian import linearise
from gpushape.solve.indirect.shooting import PRICE, Shooting

LENGTHS = np.array([1.0, 0.7, 0.45, 0.25, 0.12, 0.05, 0.015, 0.004])
# The largest error that counts as solved is this share of the smoothing, within this range.
GOAL, GOAL_RANGE = 1e-3, (2e-11, 1e-5)
USUAL_CAPACITY = 0.05  # the goal falls in step with that of a feebler engine
NOISE = 5e-9  # the same, once the integrator's own error stops all progress
REUSE = 0.1  # a Jacobian serves again while each step is under this share of the last


class OutOfTime(Exception):
    """The leg's time limit has passed."""


class Budget:
    """Counts this thread's CPU time inside Newton's method, which other work does not change."""

    def __init__(self, seconds: float) -> None:
        self._left_s = seconds
        self._since = 0.0

    def __enter__(self) -> None:
        if self._left_s <= 0:
            raise OutOfTime
        self._since = time.thread_time()

    def __exit__(self, *_: object) -> None:
        self._left_s -= time.thread_time() - self._since


class Converged(NamedTuple):
    """The unknowns that solve a problem, and the last Jacobian's factors, if it had any."""

    unknowns: np.ndarray
    factors: SuperLU | None


def newton(
    problem: Shooting,
    guess: np.ndarray,
    budget: Budget,
    iterations: int,
    goal: float | None = None,
    noise: float = NOISE,
) -> Converged | None:
    """Iterate until the largest error is under the goal, or stands still under the noise."""
    unknowns, error, factors = guess, np.inf, None
    if goal is None:
        feeble = min(problem.capacity / USUAL_CAPACITY, 1.0)
        goal = max(min(GOAL * problem.smoothing, GOAL_RANGE[1]) * feeble, GOAL_RANGE[0])
    for _ in range(iterations):
        with budget, np.errstate(all="ignore"):
            miss, jacobian = linearise(problem, unknowns)
            error, factors = float(_errors(unknowns, miss)), _factored(jacobian)
            if error < goal or factors is None or not np.isfinite(error):
                break
            better, after = _step(problem, unknowns, miss, factors, goal)
        if better is None or (error < NOISE and after > max(0.5 * error, goal)):
            break
        unknowns, error = better, after
        if error < goal:
            break
    return Converged(unknowns, factors) if error < max(goal, noise) else None


def _errors(unknowns: np.ndarray, misses: np.ndarray) -> np.ndarray:
    # Near the least thrust the costates grow without bound, and their rounding errors with them.
    scale = min(max(1.0, 0.1 * np.abs(unknowns[:PRICE]).max()), 100.0)
    return np.fmin(np.abs(misses).max(axis=-1), np.inf) / scale


def _factored(jacobian: csc_array) -> SuperLU | None:
    try:
        return splu(jacobian) if np.isfinite(jacobian.data).all() else None
    except RuntimeError:  # singular, as when the engine is never on
        return None


def _step(
    problem: Shooting, unknowns: np.ndarray, miss: np.ndarray, factors: SuperLU, goal: float
) -> tuple[np.ndarray | None, float]:
    """As far as one Jacobian leads: better unknowns and their error, or None.

    A step is judged by the next Newton step that it would leave (Deuflhard's natural monotonicity
    test), which does not depend on how the equations are scaled.
    """
    step = -factors.solve(miss)
    trials = unknowns + LENGTHS[:, None] * step
    misses = problem.misses(trials)
    errors = _errors(unknowns, misses)
    if errors.min() < goal:
        return trials[errors.argmin()], errors.min()
    steps = -factors.solve(misses.T).T
    left = np.linalg.norm(steps, axis=1) / np.linalg.norm(step)
    left = np.where(left < 1 - 0.25 * LENGTHS, left, np.inf)
    if np.isinf(left).all():
        return None, np.inf
    best = left.argmin()
    unknowns, error, step, shrinking = trials[best], errors[best], steps[best], left[best]
    while shrinking < REUSE and error >= goal:
        miss = problem.misses((unknowns + step)[None])[0]
        onward = -factors.solve(miss)
        shrinking = np.linalg.norm(onward) / np.linalg.norm(step)
        if shrinking < 1:
            unknowns, error, step = unknowns + step, _errors(unknowns, miss), onward
    return unknowns, error

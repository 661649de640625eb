"""Newton's method on the shooting equations, with a vector of trial steps in each call."""

import time

import numpy as np
from scipy.sparse.linalg import splu

from gpushape.solve.indirect.jacobian import linearise
from gpushape.solve.indirect.shooting import PRICE, Shooting

LENGTHS = np.array([1.0, 0.7, 0.45, 0.25, 0.12, 0.05, 0.015, 0.004])
# The largest error that counts as solved is this share of the smoothing, within this range.
GOAL, GOAL_RANGE = 1e-3, (2e-11, 1e-5)
NOISE = 5e-9  # the same, once the integrator's own error stops all progress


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


def newton(
    problem: Shooting, guess: np.ndarray, budget: Budget, iterations: int, goal: float | None = None
) -> np.ndarray | None:
    """The unknowns that solve the problem, or None."""
    unknowns, error = guess, np.inf
    goal = np.clip(GOAL * problem.smoothing, *GOAL_RANGE) if goal is None else goal
    for _ in range(iterations):
        with budget, np.errstate(all="ignore"):
            better, error = _step(problem, unknowns, goal)
        if better is None:
            break
        unknowns = better
        if error < goal:
            return unknowns
    return unknowns if error < NOISE else None


def _step(problem: Shooting, unknowns: np.ndarray, goal: float) -> tuple[np.ndarray | None, float]:
    """Better unknowns and their error, or None and the error as it stands.

    A step is judged by the next Newton step that it would leave (Deuflhard's natural monotonicity
    test), which does not depend on how the equations are scaled.
    """
    miss, jacobian = linearise(problem, unknowns)
    # Near the least thrust the costates grow without bound, and their rounding errors with them.
    scale = min(max(1.0, 0.1 * np.abs(unknowns[:PRICE]).max()), 100.0)
    error = np.abs(miss).max() / scale
    if error < goal:
        return unknowns, error
    if not np.isfinite(error) or not np.isfinite(jacobian.data).all():
        return None, error
    try:
        factors = splu(jacobian)
    except RuntimeError:  # singular, as when the engine is never on
        return None, error
    step = -factors.solve(miss)
    trials = unknowns + LENGTHS[:, None] * step
    misses = problem.misses(trials)
    errors = np.nan_to_num(np.abs(misses).max(axis=1), nan=np.inf) / scale
    if errors.min() < goal:
        return trials[errors.argmin()], errors.min()
    left = np.linalg.norm(factors.solve(misses.T), axis=0) / np.linalg.norm(step)
    left = np.where(left < 1 - 0.25 * LENGTHS, left, np.inf)
    if np.isinf(left).all() or (error < NOISE and errors.min() > 0.5 * error):
        return None, error
    return trials[left.argmin()], errors[left.argmin()]

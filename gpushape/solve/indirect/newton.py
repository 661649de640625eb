"""Newton's method on the shooting equations, with a vector of flights in each call."""

import time

import numpy as np

from gpushape.solve.indirect.shooting import FREE, Shooting

LENGTHS = np.array([1.0, 0.7, 0.45, 0.25, 0.12, 0.05, 0.015, 0.004])  # one vector of trial steps
ON_THE_WAY, AT_THE_END = 1e-6, 1e-10  # the largest error that counts as solved
NOISE = 2e-8  # the same, once the integrator's own error stops all progress


class OutOfTime(Exception):
    """The leg's time limit has passed."""


class Budget:
    """Counts this thread's CPU time inside Newton's method, which other work does not change."""

    def __init__(self, seconds: float) -> None:
        self.left_s = seconds

    def misses(self, problem: Shooting, unknowns: np.ndarray) -> np.ndarray:
        """`problem.misses`, if there is time left."""
        if self.left_s <= 0:
            raise OutOfTime
        begun = time.thread_time()
        misses = problem.misses(unknowns)
        self.left_s -= time.thread_time() - begun
        return misses


def newton(
    problem: Shooting, guess: np.ndarray, budget: Budget, iterations: int, goal: float = ON_THE_WAY
) -> np.ndarray | None:
    """The unknowns that solve the problem, or None.

    A step is judged by the next Newton step that it would leave (Deuflhard's natural monotonicity
    test), which does not depend on how the equations are scaled.
    """
    unknowns, error = guess, np.inf
    for _ in range(iterations):
        miss, jacobian = _linearise(problem, unknowns, budget)
        error = np.abs(miss).max()
        if error < goal:
            return unknowns
        if not np.isfinite(jacobian).all() or not np.isfinite(error):
            return None
        inverse = np.linalg.pinv(jacobian, 1e-13)
        step = -inverse @ miss
        trials = unknowns + LENGTHS[:, None] * step
        misses = budget.misses(problem, trials)
        errors = np.nan_to_num(np.abs(misses).max(axis=1), nan=np.inf)
        if errors.min() < goal:
            return trials[errors.argmin()]
        with np.errstate(all="ignore"):
            left = np.linalg.norm(misses @ inverse.T, axis=1) / np.linalg.norm(step)
        left = np.where(left < 1 - 0.25 * LENGTHS, left, np.inf)
        if error < NOISE and errors.min() > 0.5 * error:
            return unknowns
        if np.isinf(left).all():
            break
        unknowns, error = trials[left.argmin()], errors[left.argmin()]
    return unknowns if error < NOISE else None


def _linearise(
    problem: Shooting, unknowns: np.ndarray, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    """The errors and their Jacobian, by central differences."""
    nudge = 1e-6 if problem.smoothing > 1e-3 else 1e-7
    sizes = np.maximum(np.abs(unknowns), 1.0)
    sizes[:FREE] = max(np.abs(unknowns[:FREE]).max(), 1.0)
    nudges = np.diag(nudge * sizes)
    misses = budget.misses(problem, np.vstack([unknowns, unknowns + nudges, unknowns - nudges]))
    ahead, behind = np.split(misses[1:], 2)
    return misses[0], (ahead - behind).T / (2 * nudge * sizes)

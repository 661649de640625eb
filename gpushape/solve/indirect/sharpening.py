"""From a smooth throttle to one that is on or off."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpushape.kernels.extremal import settings as at
from gpushape.kernels.extremal.dynamics import Control
from gpushape.kernels.extremal.throttle import throttle_at
from gpushape.solve.indirect.homotopy import descend, follow
from gpushape.solve.indirect.newton import Budget, OutOfTime
from gpushape.solve.indirect.roots import SHARP, SMALL_GAP, Root, polished, root_of
from gpushape.solve.indirect.shooting import Shooting

MOST_FOLDS = 4
RAMP_FROM, RAMP_ITERATIONS = (1e-3, 1e-4, 1e-5, 1e-6), 12
WIDER_RAMPS = np.geomspace(2, 1000, 40)
# A rounding's width, over the root of the share of the time that the engine burns.
ROUNDINGS, SCALES = (0.3, 0.1), np.geomspace(0.5, 20, 200)
WIDE_RAMP, NARROW_RAMP = 0.01, 2e-5
LOOSE_MISS = 1e-7  # 15 km at 1 au, which leaves room for the rounding of states in a file


def sharpen(root: Root, budget: Budget) -> Root | None:
    """The sharpest path that can be reached in the time, solved to the last digits."""
    reached = [root]
    with contextlib.suppress(OutOfTime):
        for path in _sharper(root, budget):
            if path.problem.smoothing <= SHARP and (sharp := polished(path, budget)):
                return sharp
            reached.append(path)
    # A ramp is off between its burns, so it is preferred where it is as good.
    reached.sort(key=lambda x: (max(x.gap, SMALL_GAP), x.problem.rounded, x.problem.smoothing))
    return next(filter(None, (polished(x, Budget(math.inf), LOOSE_MISS) for x in reached)), None)


def smoothed(
    root: Root, last: float, budget: Budget, stride: float = 1.3, least_stride: float = 0.1
) -> Root:
    """Lower the smoothing towards `last`. Where the branch folds back, descend to another."""
    problem = root.problem

    def problem_at(smoothing: float) -> Shooting:
        return replace(problem, smoothing=smoothing)

    for _ in range(MOST_FOLDS):
        if root.problem.smoothing > last:
            root = follow(root, problem_at, root.problem.smoothing, last, stride, 0.5, budget)
        if root.problem.smoothing <= last or root.gap < SMALL_GAP:
            break
        root = follow(root, problem_at, root.problem.smoothing, last, 0.4, least_stride, budget)
        if root.problem.smoothing <= last or root.gap < SMALL_GAP:
            break
        beyond = descend(problem_at(0.7 * root.problem.smoothing), root.unknowns, budget)
        if beyond is None:
            break
        root = beyond
    return root


def _sharper(root: Root, budget: Budget) -> Iterator[Root]:
    if not root.problem.rounded:
        yield (root := _narrowed(root, budget))
        if not (rounded := rounded_off(root, budget)):
            return
        root = rounded
    # A rounded throttle is never quite off, so the last steps are taken with the ramp. That fails
    # while some short burn has yet to rise out of the rounding.
    for last in RAMP_FROM:
        if root.problem.smoothing < 0.1 * last:
            continue
        yield (root := smoothed(root, last, budget))
        if ramped := _ramped(root, budget):
            yield _narrowed(ramped, budget)
        if root.problem.smoothing > last or (last < RAMP_FROM[0] and root.gap < SMALL_GAP):
            return


def _narrowed(root: Root, budget: Budget) -> Root:
    """A ramp, as narrow as it will go."""
    if root.problem.smoothing > WIDE_RAMP:
        root = smoothed(root, WIDE_RAMP, budget, 0.7)
    if root.problem.smoothing > WIDE_RAMP:
        return root
    if sharp := root_of(replace(root.problem, smoothing=SHARP), root.unknowns, budget, 3):
        return sharp
    root = smoothed(root, NARROW_RAMP, budget, 6.0)
    return root if root.problem.smoothing > NARROW_RAMP else smoothed(root, SHARP, budget, 8.0)


def rounded_off(root: Root, budget: Budget) -> Root | None:
    """The root with a rounded throttle for its ramp, from costates scaled to burn as much."""
    now, steps, burnt = _burning(root)
    if not burnt > 0:
        return None
    primers = np.linalg.norm(now.primer, axis=0)
    prices = primers - now.use.switching
    scales = SCALES / (primers / np.maximum(prices, 1e-3))[steps > 0].max()
    switching = scales[:, None] * primers - prices
    for share in ROUNDINGS:
        band = share * math.sqrt(burnt / steps.sum())
        scale = scales[np.argmax(throttle_at(switching, band, 1.0)[0] @ steps >= burnt)]
        problem = replace(root.problem, smoothing=band, rounded=True)
        guess = problem.with_costates_scaled(root.unknowns, scale)
        if found := root_of(problem, guess, budget) or descend(problem, guess, budget):
            return found
    return None


def _ramped(root: Root, budget: Budget) -> Root | None:
    """The root with a ramp for its rounded throttle: as narrow, or else one that burns as much."""
    problem = replace(root.problem, rounded=False)
    if found := root_of(problem, root.unknowns, budget, RAMP_ITERATIONS):
        return found
    now, steps, burnt = _burning(root)
    bands = problem.smoothing * WIDER_RAMPS
    burning = throttle_at(now.use.switching, bands[:, None], 0.0)[0] @ steps
    band = float(bands[np.argmax(burning >= burnt)])
    return root_of(replace(problem, smoothing=band), root.unknowns, budget, RAMP_ITERATIONS)


def _burning(root: Root) -> tuple[Control, np.ndarray, float]:
    """The control along a path, the time with power at each row, and the time spent burning."""
    problem = root.problem
    now = problem.dynamics.control(root.trace)
    steps = np.gradient(root.trace[:, at.TIME]) * now.use.lit
    throttle, _ = throttle_at(now.use.switching, problem.smoothing, float(problem.rounded))
    return now, steps, throttle @ steps

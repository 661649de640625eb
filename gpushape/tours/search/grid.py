"""A grid over every window, joined across the legs by dynamic programming.

The work grows with the number of legs, and not as a power of it. Each epoch of a visit is left
with the mass, and the age, of the cheapest way to reach it.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.ndimage import minimum_filter

from gpushape.errors import InputError
from gpushape.solve.parallel import Progress
from gpushape.status import Status
from gpushape.tours.search.costing import Costing, refuse_leg

# Points in the shortest period nearby, for a model as quick as a shape. Lambert valleys are
# narrow; `fuel`, whose effort gives it a third as many, has wide ones.
POINTS_A_PERIOD = 128
FEWEST_POINTS = 9
# By default a leg takes no more work than this many shapes: a few seconds.
USUAL_WORK = 4e6
MOST_CELLS = 50_000_000  # all are held in memory


def grid_axes(costing: Costing, step_days: float | None) -> list[np.ndarray]:
    """Equal steps across each window, with both its ends."""
    plan, effort = costing.itinerary, max(costing.model.kernel.effort, 1.0)
    widths = np.diff(plan.windows)[:, 0]
    if step_days is None:
        wanted = widths / plan.periods * POINTS_A_PERIOD / effort**0.25
        points = np.clip(np.ceil(wanted) + 1, FEWEST_POINTS, None)
        points = np.where(widths > 0, points, 1)
        over = np.pad(points[:-1] * points[1:] * effort / USUAL_WORK, 1, constant_values=1)
        thinning = np.sqrt(np.maximum(np.maximum(over[:-1], over[1:]), 1))
        points = np.maximum(np.ceil(points / thinning), np.minimum(points, FEWEST_POINTS))
    else:
        with np.errstate(over="ignore"):
            points = np.ceil(widths / step_days - 1e-9) + 1
            cells = (points[:-1] * points[1:]).sum()
        if cells > MOST_CELLS:
            raise InputError(
                f"--step {step_days:g} makes {cells:.3g} cells, more than the {MOST_CELLS:,} that "
                "a search may have; use a larger one, as the best are polished anyway."
            )
    return [np.linspace(a, b, int(n)) for (a, b), n in zip(plan.windows, points, strict=True)]


def grid_tours(
    costing: Costing, axes: list[np.ndarray], progress: Progress
) -> Iterator[np.ndarray]:
    """The epochs of tours, cheapest first: the best through each valley of each leg."""
    costs, before = _forwards(costing, axes, progress)
    after = [np.zeros(len(axes[-1]))]
    for cost in reversed(costs):
        after.insert(0, (cost + after[0]).min(axis=1))

    valleys = []
    for leg, cost in enumerate(costs):
        through = before[leg][:, None] + cost + after[leg + 1]
        lowest = np.isfinite(through) & (through == minimum_filter(through, 3, mode="nearest"))
        rows, columns = np.nonzero(lowest)
        valleys.append(np.column_stack([through[lowest], np.full(len(rows), leg), rows, columns]))
    table = np.concatenate(valleys)
    for row in np.argsort(table[:, 0], kind="stable"):
        leg, *points = table[row, 1:].astype(int).tolist()
        for earlier in reversed(range(leg)):
            points.insert(0, (before[earlier] + costs[earlier][:, points[0]]).argmin())
        for later in range(leg + 1, len(costs)):
            points.append((costs[later][points[-1]] + after[later + 1]).argmin())
        yield np.array([axis[point] for axis, point in zip(axes, points, strict=True)])


def _forwards(
    costing: Costing, axes: list[np.ndarray], progress: Progress
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """What each leg spends in every cell, and the least by which each epoch can be reached."""
    sizes = [len(axes[leg]) * len(axes[leg + 1]) for leg in range(len(axes) - 1)]
    costs, before = [], [np.zeros(len(axes[0]))]
    launched = axes[0]  # on the cheapest way to each epoch
    progress(0, sum(sizes))
    for leg in range(len(sizes)):
        first, second, statuses = axes[leg], axes[leg + 1], Counter[int]()
        cost = np.full((len(first), len(second)), np.inf)
        reached = np.flatnonzero(np.isfinite(before[leg]))
        blocks = math.ceil(len(reached) * len(second) / costing.backend.block_size(costing.model))
        for rows in np.array_split(reached, min(blocks, len(reached))):
            leaves, spent, launch = (a[rows, None] for a in (first, before[leg], launched))
            results, cost[rows] = costing.legs(leg, leaves, second, spent, launch)
            statuses.update(
                dict(zip(*np.unique(results["status"], return_counts=True), strict=True))
            )
            done = len(first) if rows[-1] == reached[-1] else int(rows[-1]) + 1
            progress(sum(sizes[:leg]) + done * len(second), sum(sizes))
        if not statuses[Status.OK]:
            refuse_leg(costing.itinerary, leg, statuses)
        costs.append(cost)
        through = before[leg][:, None] + cost
        before.append(through.min(axis=0))
        launched = launched[through.argmin(axis=0)]
    return costs, before

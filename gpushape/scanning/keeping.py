"""What is kept of each block: all of it, or the best cell of each pair of bodies."""

import math
from collections.abc import Callable

import numpy as np

from gpushape.scanning.plan import Plan
from gpushape.status import Status
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.writer import Writer

Results = dict[str, np.ndarray]

# A target with no cost anywhere shows the failure that came nearest to success.
_NEAREST_FIRST = (
    Status.TOO_LITTLE_PROPELLANT,
    Status.TOO_LITTLE_THRUST,
    Status.NOT_CONVERGED,
    Status.NO_SHAPE,
    Status.UNSUPPORTED_ORBIT,
)
# Above any ΔV in km/s and any least thrust in newtons, yet a float64 still tells 10 nN apart.
_FAILURE_GAP = 1e7


def kept(plan: Plan, block: Block, results: Results) -> Results:
    """What the keeper needs of a block. It is cut down where it is computed, before it travels."""
    return _best_cells(block, results) if plan.mission.keep == "target" else results


class KeepCells:
    """Stores every cell."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer

    def add(self, block: Block, results: Results) -> None:
        """Take the next block."""
        self._writer.write(block.start, results)
        self._writer.advance(block.stop)


class KeepBestOfTargets:
    """Stores a pair's best cell once all its cells are seen. Of equals, the first is the best.

    When a pair spans several blocks, the best cell so far is the file's bookmark, and a resumed
    run computes that one cell again. Its results, and those of `compute`, come from `kept`.
    """

    def __init__(self, writer: Writer, plan: Plan, compute: Callable[[Block], Results]) -> None:
        self._writer, self._axes = writer, plan.grid.axes
        self._shape_each = plan.shape[len(plan.body_axes) :]
        self._held: Results | None = None
        if writer.bookmark >= 0:
            self._held = compute(next(cut_blocks(plan.shape, 1, writer.bookmark)))

    def add(self, block: Block, best: Results) -> None:
        """Take the next block."""
        each = math.prod(self._shape_each)
        if self._held is not None and _order(self._held)[0] <= _order(best)[0]:
            best = self._held
        if block.stop % each:
            self._held = best
            self._writer.advance(block.stop, bookmark=int(best["cell"][0]))
            return
        self._held = None
        indices = np.unravel_index(best.pop("cell") % each, self._shape_each)
        has_value = best["status"] == Status.OK
        if "min_thrust_n" in best:
            has_value |= np.isfinite(best["min_thrust_n"])
        for (name, axis), index in zip(self._axes.items(), indices, strict=True):
            best[name] = np.where(has_value, axis[index], np.nan)
        self._writer.write(block.start // each, best)
        self._writer.advance(block.stop)


def _best_cells(block: Block, results: Results) -> Results:
    """The results of each pair's best cell in a block, and that cell's number as `cell`."""
    flat = {name: array.reshape(len(array), -1) for name, array in results.items()}
    rows, columns = np.arange(len(flat["status"])), _order(flat).argmin(axis=1)
    best = {name: array[rows, columns] for name, array in flat.items()}
    return {**best, "cell": block.start + rows * flat["status"].shape[1] + columns}


def _order(results: Results) -> np.ndarray:
    """A number for each cell that is lower for a better one: its ΔV, if it has one."""
    failures = np.full(max(Status) + 1, np.inf)
    failures[list(_NEAREST_FIRST)] = _FAILURE_GAP * np.arange(1, len(_NEAREST_FIRST) + 1)
    order = failures[results["status"]]
    if "min_thrust_n" in results:
        order += np.fmin(results["min_thrust_n"].astype(float), _FAILURE_GAP / 2)
    return np.where(results["status"] == Status.OK, results["dv_km_s"], order)

"""Keeping only the best cell of each pair of bodies."""

from collections.abc import Callable

import numpy as np

from gpushape.costing.costs import Results
from gpushape.mission.objective import Objective
from gpushape.scanning.grid import Grid
from gpushape.status import Status
from gpushape.store.blocks import Block, cut_blocks
from gpushape.store.ranking import shortest_of_least
from gpushape.store.variables import TRIP_DAYS
from gpushape.store.writer import Writer

# A target with no cost anywhere shows the failure that came nearest to success.
_NEAREST_FIRST = (
    Status.TOO_LITTLE_PROPELLANT,
    Status.TOO_LITTLE_THRUST,
    Status.NOT_CONVERGED,
    Status.NO_SHAPE,
    Status.UNSUPPORTED_ORBIT,
    Status.NO_TIME_TO_RETURN,
)
# Above any cost and any least thrust in newtons, yet a float64 still tells 10 nN apart.
_FAILURE_GAP = 1e7


class KeepBestOfTargets:
    """Stores a pair's best cell once all its cells are seen. Of equals, the shortest flight wins.

    When a pair spans several blocks, the best cell so far is the file's bookmark, and a resumed
    run computes that one cell again. Its results, and those of `compute`, come from `best_cells`.
    """

    def __init__(
        self,
        writer: Writer,
        grid: Grid,
        shape: tuple[int, ...],
        objective: Objective,
        compute: Callable[[Block], Results],
    ) -> None:
        self._writer, self._grid, self._objective = writer, grid, objective
        self._held: Results | None = None
        if writer.bookmark >= 0:
            self._held = compute(next(cut_blocks(shape, 1, writer.bookmark)))

    def add(self, block: Block, best: Results) -> None:
        """Take the next block."""
        each = self._grid.size
        if self._held is not None and self._place(self._held) <= self._place(best):
            best = self._held
        if block.stop % each:
            self._held = best
            self._writer.advance(block.stop, bookmark=int(best["cell"][0]))
            return
        self._held = None
        indices = np.divmod(best.pop("cell") % each, self._grid.second.count)
        has_value = best["status"] == Status.OK
        if "min_thrust_n" in best:
            has_value |= np.isfinite(best["min_thrust_n"])
        for (name, axis), index in zip(self._grid.axes.items(), indices, strict=True):
            best[name] = np.where(has_value, axis[index], np.nan)
        self._writer.write(block.start // each, best)
        self._writer.advance(block.stop)

    def _place(self, results: Results) -> tuple[float, float]:
        flights = _flights(self._grid, results["cell"], results)
        return _order(results, self._objective)[0], flights[0]


def best_cells(block: Block, results: Results, grid: Grid, objective: Objective) -> Results:
    """The results of each pair's best cell in a block, and that cell's number as `cell`."""
    flat = {name: array.reshape(len(array), -1) for name, array in results.items()}
    order = _order(flat, objective)
    flights = _flights(grid, block.start + np.arange(order.shape[1]), flat)
    rows, columns = np.arange(len(order)), shortest_of_least(order, flights)
    best = {name: array[rows, columns] for name, array in flat.items()}
    return {**best, "cell": block.start + rows * flat["status"].shape[1] + columns}


def failure_order(status: np.ndarray) -> np.ndarray:
    """A number above any cost, which is lower for a failure that came nearer to success."""
    failures = np.full(max(Status) + 1, np.inf)
    failures[list(_NEAREST_FIRST)] = _FAILURE_GAP * np.arange(1, len(_NEAREST_FIRST) + 1)
    return failures[status]


def _flights(grid: Grid, cells: np.ndarray, results: Results) -> np.ndarray:
    if TRIP_DAYS in results:
        return np.nan_to_num(results[TRIP_DAYS])
    window = grid.window(*np.divmod(cells % grid.size, grid.second.count))
    return window.last - window.first


def _order(results: Results, objective: Objective) -> np.ndarray:
    """A number for each cell that is lower for a better one: its cost, if it has one."""
    order = failure_order(results["status"])
    if "min_thrust_n" in results:
        order += np.fmin(results["min_thrust_n"].astype(float), _FAILURE_GAP / 2)
    costs = objective.cost(results[objective.column])
    return np.where(results["status"] == Status.OK, costs, order)

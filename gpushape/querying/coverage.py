"""How many of a scan's targets are in reach, against the budget."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.mission.objective import LEAST_DV, LEAST_PROPELLANT, MOST_MASS, Objective
from gpushape.querying.filters import Filters
from gpushape.querying.pieces import Piece, read_pieces
from gpushape.querying.reductions import cells_per_pair
from gpushape.sampling.study import choose_budgets
from gpushape.sampling.summary import LIMIT_NAMES
from gpushape.scanning.grid import round_step
from gpushape.status import Status
from gpushape.store.layout import pair_axes
from gpushape.store.reader import open_file
from gpushape.store.scans import Scan
from gpushape.store.variables import read_variable

_ROUND_LIMITS = 4  # at the least, and up to 2.5 times as many


@dataclass(frozen=True, eq=False)
class Coverage:
    """Each target's best value of the `objective`'s column, for each spacecraft of a scan.

    `bests[i]` is of the spacecraft `variants[i]`. It holds the targets in reach, best first, so it
    is the curve of their number against the budget. `total` counts the targets that were asked for.
    """

    objective: Objective
    variants: Sequence[Mapping[str, float]]
    bests: Sequence[np.ndarray]
    total: int
    limits: Sequence[float]

    @property
    def limit_name(self) -> str:
        """The key of the `limits` in the `rows`."""
        return LIMIT_NAMES[self.objective.column]

    def rows(self) -> list[dict[str, Any]]:
        """For each spacecraft, the targets within each limit, and last those with any cost."""
        cost, rows = self.objective.cost, []
        for variant, bests in zip(self.variants, self.bests, strict=True):
            counts = np.searchsorted(cost(bests), cost(np.array(self.limits)), side="right")
            for limit, count in [
                *zip(self.limits, counts.tolist(), strict=True),
                (None, len(bests)),
            ]:
                share = count / self.total if self.total else None
                found = {"share_of_targets": share, "count": count, "total": self.total}
                rows.append({**variant, self.limit_name: limit, **found})
        return rows


def coverage_of(
    scan: Scan, filters: Filters, budget_kg: list[float] | None, budget_km_s: list[float] | None
) -> Coverage:
    """With no budgets, the limits are round values of the mass delivered or the propellant."""
    if "draw" in scan.axes:
        raise InputError(
            f"{scan.path} holds random draws; gpushape montecarlo --resume gives their shares."
        )
    burns = "propellant_kg" in scan.variables
    budgets = choose_budgets(burns, budget_kg, budget_km_s)
    goal = LEAST_PROPELLANT if burns and not budget_km_s else LEAST_DV
    goal = MOST_MASS if filters.objective.wants_most and not budgets else goal
    each = replace(filters, objective=goal).for_each(scan.varied)
    bests = [goal.cost(_least_costs(read_pieces(scan, own))) for own in each]
    chosen = (scan.axes[name][filters.pairs[name]].tolist() for name in scan.varied)
    variants = [dict(zip(scan.varied, own, strict=True)) for own in itertools.product(*chosen)]
    limits = budget_kg or budget_km_s or _round_limits(np.concatenate(bests), goal)
    return Coverage(goal, variants, bests, _count_pairs(scan, filters), limits)


def _least_costs(pieces: Iterable[Piece]) -> np.ndarray:
    """Of the pairs that have one, rising."""
    pairs, costs = [np.empty(0, np.int64)], [np.empty(0)]
    for piece in pieces:
        least = piece.costs.min(axis=1)
        (rows,) = np.nonzero(least < np.inf)
        pairs.append(piece.cells(rows, 0 * rows) // piece.cells_per_pair)
        costs.append(least[rows])
    starts = np.flatnonzero(np.diff(np.concatenate(pairs), prepend=-1))
    return np.sort(np.minimum.reduceat(np.concatenate(costs), starts))


def _count_pairs(scan: Scan, filters: Filters) -> int:
    """Those of one spacecraft, less any of a body with itself."""
    masks = [filters.pairs[name] for name in pair_axes(scan.axes)[len(scan.varied) :]]
    count = math.prod(int(mask.sum()) for mask in masks)
    leaving = {name: place for place, name in enumerate(scan.origin.names.tolist())}
    names, cells = scan.axes["target"], []
    for target in np.flatnonzero(masks[-1] & np.isin(names, list(leaving))):
        origin = leaving[names[target]]
        if len(masks) == 1 or masks[0][origin]:
            cells.append((origin * len(names) + target) * cells_per_pair(scan))
    with open_file(scan.path) as file:
        status = read_variable(file, "status", np.array(cells, np.int64))
    return count - int(np.count_nonzero(status == Status.SAME_BODY))


def _round_limits(bests: np.ndarray, goal: Objective) -> list[float]:
    """Inside the range of these values, the strictest first."""
    if not len(bests):
        return []
    low, high = float(bests.min()), float(bests.max())
    step = round_step((high - low) / _ROUND_LIMITS)
    inside = range(math.floor(low / step) + 1, math.ceil(high / step))
    return sorted((float(f"{step * n:.12g}") for n in inside), key=goal.cost)

"""What the draws of a file add up to, read a piece at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gpushape.mission.objective import LEAST_DV, Objective, least, of_column
from gpushape.sampling.intervals import order_statistics, replicate_interval
from gpushape.sampling.streams import REPLICATES
from gpushape.scanning.grid import default_step
from gpushape.status import Status
from gpushape.store import ranking
from gpushape.store.blocks import cut_blocks
from gpushape.store.reader import Header, open_file

Drawn = tuple[int, np.ndarray, np.ndarray]

_READ_DRAWS = 1 << 18
_STEP_SCALE = 30  # which makes `default_step` give 4 to 9 steps in place of 100 to 250


@dataclass(frozen=True, eq=False)
class Shares:
    """For each budget, `count` of `total` within it, and the interval of that share."""

    count: np.ndarray
    total: int
    low: np.ndarray
    high: np.ndarray

    @property
    def share(self) -> np.ndarray:
        """From 0 to 1."""
        return self.count / self.total


@dataclass(frozen=True, eq=False)
class Reach:
    """The draws, and the drawn targets, that `budgets` of the variable `quantity` reach.

    Budgets of `final_mass_kg` are masses to deliver. The share of targets is a lower bound, so its
    interval runs from those found, out of all targets, up to one.

    `found_once` counts the targets that only one draw reached. While it is a large part of those
    found, more draws will find many more.
    """

    quantity: str
    budgets: np.ndarray
    draws: Shares
    targets: Shares
    found_once: np.ndarray


def read_costs(file: Header, objective: Objective) -> Iterator[Drawn]:
    """For each piece of the stored draws: its first draw, its targets, and costs or infinity."""
    with open_file(file.path) as opened:
        for part in _parts(file):
            costs = ranking.read_costs(opened, (part,), objective)
            yield part.start, opened["target_index"][part].astype(np.intp), costs


def count_feasible(file: Header) -> int:
    """How many draws have a cost."""
    return sum(int((costs < np.inf).sum()) for *_, costs in read_costs(file, LEAST_DV))


def reach(
    file: Header, targets: int, quantity: str, budgets: np.ndarray, confidence: float
) -> Reach:
    """Count against budgets, the strictest first. An infinite one takes every draw with a cost."""
    replicates = REPLICATES if file.settings["sampler"] == "sobol" else 1
    # A draw's level is the first budget that holds it. Each target keeps its two lowest.
    goal = of_column(quantity)
    beyond, limits = len(budgets), np.minimum(goal.cost(budgets), np.finfo(float).max)
    tally = np.zeros((beyond + 1) * replicates, np.int64)
    best, second = np.full((2, targets), beyond + 1)
    for start, target, costs in read_costs(file, goal):
        level = np.searchsorted(limits, costs)
        replicate = np.arange(start, start + len(level)) % replicates
        tally += np.bincount(level * replicates + replicate, minlength=len(tally))
        before = best.copy()
        np.minimum.at(best, target, level)
        leads = level == best[target]
        np.minimum.at(second, target[~leads], level[~leads])
        second = np.where(before > best, np.minimum(second, before), second)
        tied = np.bincount(target[leads], minlength=targets) + (before == best) > 1
        second[tied] = best[tied]
    *within, trials = tally.reshape(-1, replicates).cumsum(axis=0)
    hits = np.array(within)
    (*found, drawn), twice = (
        np.bincount(levels, minlength=beyond + 1).cumsum()[: beyond + 1]
        for levels in (best, second)
    )
    return Reach(
        quantity,
        budgets,
        Shares(hits.sum(axis=1), file.done, *replicate_interval(hits, trials, confidence)),
        Shares(np.array(found), int(drawn), np.array(found) / targets, np.ones(beyond)),
        np.array(found) - twice[:beyond],
    )


def percentiles(
    file: Header, quantity: str, percents: Sequence[float], confidence: float
) -> np.ndarray:
    """Rows of (value, low, high) among the draws that have a cost; NaN where too few do.

    The interval is the pair of order statistics that holds for any distribution.
    """
    from scipy.stats import binom

    count, shares = count_feasible(file), np.asarray(percents, dtype=float) / 100
    if not count:
        return np.full((len(shares), 3), np.nan)
    low, high = binom.interval(confidence, count, shares)
    middle = np.maximum(np.ceil(np.multiply(percents, count) / 100), 1)
    ranks = np.column_stack([middle, low, high + 1])
    known = (ranks >= 1) & (ranks <= count)
    found = np.full(ranks.shape, np.nan)
    found[known] = order_statistics(
        lambda: (costs for *_, costs in read_costs(file, least(quantity))), ranks[known]
    )
    return found


def round_budgets(file: Header, quantity: str) -> np.ndarray:
    """A few round budgets, from the best of the first draws to about their median."""
    goal = of_column(quantity)
    costs = next(read_costs(file, goal))[2]
    costs = costs[(costs != 0) & (costs < np.inf)]
    if not len(costs):
        return np.empty(0)
    best, median = float(costs.min()), float(np.median(costs))
    width = (median - best or -median) if goal.wants_most else median
    step = default_step((0.0, _STEP_SCALE * width))
    steps = goal.cost(step * np.arange(np.ceil(best / step), np.ceil(median / step) + 1))
    return steps[steps > 0]


def cheapest(
    pieces: Iterable[Drawn], targets: int, count: int, per_target: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Numbers and costs of the `count` cheapest draws, or of each target's, from `read_costs`."""
    draws, best = np.zeros(targets * per_target, np.int64), np.full(targets * per_target, np.inf)
    for start, index, costs in pieces:
        if per_target:
            before = best.copy()
            np.minimum.at(best, index, costs)
            found = np.flatnonzero((costs == best[index]) & (costs < before[index]))
            improved, first = np.unique(index[found], return_index=True)
            draws[improved] = start + found[first]
        else:
            found = np.flatnonzero(costs < (best[-1] if len(best) == count else np.inf))
            draws, best = np.append(draws, start + found), np.append(best, costs[found])
            draws, best = ranking.ranked(draws, best, count)
    return draws, best


def count_statuses(file: Header, target: int | None) -> dict[Status, int]:
    """How many draws, or stored draws of one target, have each status that occurs."""
    counts = np.zeros(len(Status), np.int64)
    with open_file(file.path) as opened:
        for part in _parts(file):
            own = slice(None) if target is None else opened["target_index"][part] == target
            counts += np.bincount(opened["status"][part][own], minlength=len(Status))
    counts[Status.PENDING] = (file.total - file.done) * (target is None)
    return {status: int(counts[status]) for status in Status if counts[status]}


def _parts(file: Header) -> Iterator[slice]:
    return (block.slices[0] for block in cut_blocks((file.done,), _READ_DRAWS))

"""A run's statistics as rows, and what their intervals mean."""

import math
from typing import Any

import numpy as np

from gpushape.sampling.statistics import Reach
from gpushape.sampling.streams import REPLICATES
from gpushape.sampling.study import BUDGETS, Study

PERCENTS = (1, 5, 25, 50, 75, 95, 99)
# What a limit on each column is called in a row.
LIMIT_NAMES = {column: name for name, column in BUDGETS.items()} | {"final_mass_kg": "delivers_kg"}


def summary_rows(
    reach: Reach, percentiles: np.ndarray, error: float, clones: bool, many_targets: bool
) -> list[dict[str, Any]]:
    """Shares at each budget, where None is any cost, and then the `PERCENTS` of the cost.

    Clones also have the model's `error` in that cost, and their spread.
    """
    keys = ["statistic", LIMIT_NAMES[reach.quantity], "value", "low", "high", "count", "total"]
    keys += ["found_once", "bound"] * many_targets
    tables = {"chance_feasible" if clones else "share_of_draws": reach.draws}
    tables |= {"share_of_targets": reach.targets} if many_targets else {}
    rows: list[tuple[Any, ...]] = []
    for name, shares in tables.items():
        total = np.full(len(reach.budgets), shares.total)
        columns = [reach.budgets, shares.share, shares.low, shares.high, shares.count, total]
        if shares is reach.targets:
            columns += [reach.found_once, np.full(len(total), "lower")]
        rows += [(name, *row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    for percent, row in zip(PERCENTS, percentiles.tolist(), strict=True):
        rows.append((f"{reach.quantity}_p{percent}", None, *row, None, int(reach.draws.count[-1])))
    spread = percentiles[PERCENTS.index(95), 0] - percentiles[PERCENTS.index(5), 0]
    if clones:  # a table's digits may not tell their percentiles apart
        rows += [(f"{reach.quantity}_model_error", None, error)] * bool(error)
        rows.append((f"{reach.quantity}_p95_less_p5", None, float(spread)))
    return [dict.fromkeys(keys) | dict(zip(keys, map(_plain, row), strict=False)) for row in rows]


def explanation(study: Study, many_targets: bool) -> list[str]:
    """Sentences that keep the shares from being over-read."""
    notes = ["The intervals cover the error of sampling, not that of the model."]
    if study.sampler == "sobol":
        notes.append(
            f"For draws they come from {REPLICATES} independent scramblings of the Sobol points."
        )
    if many_targets:
        notes.append(
            "The share of targets is only a lower bound, and the true share may be several times "
            "it, since draws miss narrow windows. For that share, scan with --keep target and ask "
            "query --coverage."
        )
    return notes


def under_noise(spread: float, error: float, unit: str) -> list[str]:
    """A sentence, if the middle 90 % of the costs are closer together than the model's error."""
    if not spread < error:
        return []
    return [
        f"The spread, {spread:.2g} {unit}, is under the model's own noise of about {error:.2g} "
        f"{unit}, so a budget that near the median may be met or missed; check it with optimize."
    ]


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value

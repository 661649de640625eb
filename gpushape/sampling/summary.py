"""A run's statistics as rows, and what their intervals mean."""

import math
from typing import Any

import numpy as np

from gpushape.sampling.statistics import Reach
from gpushape.sampling.streams import REPLICATES
from gpushape.sampling.study import BUDGETS, Study

PERCENTS = (1, 5, 25, 50, 75, 95, 99)


def summary_rows(
    reach: Reach, percentiles: np.ndarray, clones: bool, many_targets: bool
) -> list[dict[str, Any]]:
    """Shares at each budget, where None is any cost, and then the `PERCENTS` of the cost."""
    budget = next(name for name, limited in BUDGETS.items() if limited == reach.quantity)
    keys = ["statistic", budget, "value", "low", "high", "count", "total"]
    keys += ["found_once"] * many_targets
    tables = {"chance_feasible" if clones else "share_of_draws": reach.draws}
    tables |= {"share_of_targets": reach.targets} if many_targets else {}
    rows: list[tuple[Any, ...]] = []
    for name, shares in tables.items():
        once = reach.found_once if shares is reach.targets else reach.budgets * np.nan
        total = np.full(len(once), shares.total)
        columns = (reach.budgets, shares.share, shares.low, shares.high, shares.count, total, once)
        rows += [(name, *row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    for percent, row in zip(PERCENTS, percentiles.tolist(), strict=True):
        rows.append((f"{reach.quantity}_p{percent}", None, *row, None, int(reach.draws.count[-1])))
    spread = percentiles[PERCENTS.index(95), 0] - percentiles[PERCENTS.index(5), 0]
    if clones:  # a table's digits may not tell their percentiles apart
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
            "The share of targets is a lower bound, as more draws would find more of them; its "
            "interval is for what this effort would find among like objects."
        )
    return notes


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value

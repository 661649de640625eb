"""The curves of a trade study and of a scan's coverage, for plots and for the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpushape.output.captions import (
    caption_of,
    cost_column,
    duration_column,
    duration_text,
    variant_text,
)
from gpushape.output.colours import rising_colours, separate_colours
from gpushape.output.text import printable
from gpushape.querying.coverage import Coverage
from gpushape.querying.filters import Filters
from gpushape.querying.pieces import read_pieces
from gpushape.querying.selection import Query
from gpushape.store.layout import BODY_AXES
from gpushape.store.ranking import best_cells

Row = dict[str, Any]

_MOST_TARGETS, _MOST_CURVES, _MOST_STEPS, _MOST_TICKS = 6, 10, 500, 12


@dataclass(frozen=True)
class Series:
    """A value of None is a gap. `notes` say which transfer each point is."""

    name: str
    colour: str
    x: list[float]
    y: list[float | None]
    notes: list[str]


@dataclass(frozen=True)
class Panel:
    """With `steps`, a value holds until the next. `marked` says whether points are drawn."""

    title: str
    across: str
    up: str
    curves: list[Series]
    ticks: list[float] | None = None
    steps: bool = False
    marked: bool = True


def trade_panels(asked: Query) -> list[Panel]:
    """The cost against a varied number, the Pareto fronts and, of many targets, the coverage."""
    found = asked.coverage()
    cost = cost_column(asked.filters.objective, asked.scan.quantities, asked.scan.varied)
    panels = [_against_varied(asked, found, cost), _fronts(asked, found, cost)]
    return panels + [coverage_panel(found)] * (found.total > 1)


def coverage_panel(found: Coverage) -> Panel:
    """The share of targets in reach against the budget, or against the mass to be delivered."""
    goal, shown = found.objective, _spread(len(found.variants), _MOST_CURVES)
    every = np.concatenate(found.bests)
    worst = float(every.min() if goal.wants_most else every.max())
    curves = []
    for place, colour in zip(shown, rising_colours(len(shown)), strict=True):
        bests = found.bests[place]
        ranks = _spread(len(bests), _MOST_STEPS)
        x = [*bests[:1].tolist(), *bests[ranks].tolist(), worst]
        counts = [*[0] * bool(ranks), *(rank + 1 for rank in ranks), len(bests)]
        shares: list[float | None] = [100 * count / found.total for count in counts]
        notes = [f"{count:,} targets" for count in counts]
        curves.append(Series(variant_text(found.variants[place]), colour, x, shares, notes))
    caption = caption_of(goal.column)
    across = (
        "Mass to deliver (kg)" if goal.wants_most else f"{caption.name} budget ({caption.unit})"
    )
    title = f"Targets in reach, of {found.total:,}{_some_of(len(shown), len(found.variants))}"
    return Panel(title, across, "Share of targets (%)", curves, steps=True, marked=False)


def _against_varied(asked: Query, found: Coverage, cost: str) -> Panel:
    """A curve for each of the best targets or, if more was varied, for the best of the others."""
    scan, filters = asked.scan, asked.filters
    values = {name: scan.axes[name][filters.pairs[name]].tolist() for name in scan.varied}
    across = max(values, key=lambda name: len(values[name]))
    lines: dict[str, list[Row]] = {}
    if len(values[across]) == len(found.variants) and found.total > 1:
        title = "The best targets"
        for row in _leaders(asked):
            lines[_pair_text(row)] = _best_rows(asked, _only_pair(asked, row), 1)
    else:
        title = "The best transfer"
        for row in _best_rows(asked, filters, 1):
            others = {name: row[name] for name in values if name != across and values[name][1:]}
            lines.setdefault(variant_text(others), []).append(row)
    names = [list(lines)[place] for place in _spread(len(lines), _MOST_CURVES)]
    curves = []
    for name, colour in zip(names, separate_colours(len(names)), strict=True):
        at = {row[across]: row for row in lines[name]}
        rows = [at.get(value, {}) for value in values[across]]
        costs = [row.get(cost) for row in rows]
        curves.append(Series(name, colour, values[across], costs, [*map(_note, rows)]))
    ticks = values[across] if len(values[across]) <= _MOST_TICKS else None
    title += _some_of(len(names), len(lines))
    return Panel(title, str(caption_of(across)), str(caption_of(cost)), curves, ticks)


def _fronts(asked: Query, found: Coverage, cost: str) -> Panel:
    each, fronts = found.variants, asked.pareto().rows()
    shown, curves = _spread(len(each), _MOST_CURVES), []
    for place, colour in zip(shown, rising_colours(len(shown)), strict=True):
        rows = [row for row in fronts if each[place].items() <= row.items()]
        x, y = ([row[name] for row in rows] for name in (duration_column(asked.scan), cost))
        curves.append(Series(variant_text(each[place]), colour, x, y, [*map(_note, rows)]))
    among = "" if "depart_mjd" in asked.scan.axes else " of each target's best"
    title = f"Pareto fronts{among}{_some_of(len(shown), len(each))}"
    return Panel(title, duration_text(asked.scan), str(caption_of(cost)), curves, steps=True)


def _leaders(asked: Query) -> list[Row]:
    """A row for each of a few targets: the winners at some value, then the seconds, and so on."""
    ranks: dict[str, tuple[int, Row]] = {}
    for own in asked.filters.for_each(asked.scan.varied):
        for rank, row in enumerate(_best_rows(asked, own, _MOST_TARGETS)):
            if rank < ranks.get(_pair_text(row), (_MOST_TARGETS,))[0]:
                ranks[_pair_text(row)] = rank, row
    return [row for _, row in sorted(ranks.values(), key=lambda own: own[0])[:_MOST_TARGETS]]


def _best_rows(asked: Query, filters: Filters, count: int) -> list[Row]:
    """Of so many targets, for each spacecraft."""
    scan = asked.scan
    each = filters.for_each(scan.varied)
    cells = [best_cells(read_pieces(scan, own), count, per_pair=True)[0] for own in each]
    return scan.cells(np.concatenate(cells)).rows()


def _only_pair(asked: Query, row: Row) -> Filters:
    axes = asked.scan.axes
    masks = {name: axes[name] == row[name] for name in BODY_AXES if name in axes}
    return replace(asked.filters, pairs={**asked.filters.pairs, **masks})


def _pair_text(row: Mapping[str, Any]) -> str:
    return printable(" to ".join(row[name] for name in BODY_AXES if name in row))


def _note(row: Mapping[str, Any]) -> str:
    if not row:
        return ""
    return f"{_pair_text(row)}, {row['depart_date'].partition('T')[0]}, {row['tof_days']:g} days"


def _spread(count: int, most: int) -> Sequence[int]:
    """Places from the first to the last, evenly."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _some_of(shown: int, count: int) -> str:
    return f" ({shown} of {count:,} curves)" * (shown < count)
